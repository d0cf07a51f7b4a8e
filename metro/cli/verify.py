"""metro verify"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from metro.cli.options import Json, option
from metro.cli.terminal import progress_bar, show_lines

_ORIGIN = "Agreement shows that the file is consistent. Only a signature that you trust proves who issued it."
_LEAST_SHOWN = 0.0001


def verify(
    certificate: Annotated[Path, typer.Argument(metavar="CERTIFICATE.pdf", show_default=False)],
    data: Annotated[Path | None, option("DIR", "A folder that holds the raw data, if they are not attached.")] = None,
    trust: Annotated[list[Path] | None, option("FILE", "Require a signature under this X.509 certificate.")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Also fail if anything could not be checked.")] = False,
    json: Json = False,
) -> None:
    """Recompute a certificate from its PDF alone, and exit with 1 if anything differs.

    Example: metro verify reports/certificate.pdf
    """
    from metro.api import verify as api
    from metro.api.parallel import processes
    from metro.evidence.signatures.checking import signature_lines
    from metro.report.typesetting.json_text import dump

    with processes() as executor, progress_bar("Recomputing") as progress:
        found = api.verify(certificate, data, trust or (), executor, progress)
    if json:
        typer.echo(dump({"verified": found.passes(strict), **asdict(found), "origin": _ORIGIN}), nl=False)
    else:
        reasons = [item.why for item in found.unchecked]
        show_lines(
            [
                found.headline(strict),
                *(f"  {difference}" for difference in found.differences),
                *(f"  Not checked: {item.what}. {item.why}" for item in found.unchecked),
                *_agreement(found.largest_difference),
                *(f"Second opinion: {opinion}" for opinion in found.second_opinion),
                *(note for note in found.notes if note not in reasons),
                *signature_lines(found.signatures),
                _ORIGIN,
            ]
        )
    if not found.passes(strict):
        raise typer.Exit(1)


def _agreement(largest: float | None) -> list[str]:
    from metro.evidence.results_check import AGREEMENT

    if largest is None:
        return []
    size = f"at most {largest:.2g} U" if largest >= _LEAST_SHOWN else f"less than {_LEAST_SHOWN} U"
    return [f"The recomputed values and their U differ from the stored ones by {size}. Below {AGREEMENT} U they agree."]
