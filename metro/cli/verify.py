"""metro verify"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from metro.cli.options import Json, option
from metro.cli.terminal import progress_bar, show_lines

_ORIGIN = "Agreement shows that the file is consistent. Only a signature that you trust proves who issued it."


def verify(
    certificate: Annotated[Path, typer.Argument(metavar="CERTIFICATE.pdf", show_default=False)],
    data: Annotated[Path | None, option("DIR", "A folder that holds the raw data, if they are not attached.")] = None,
    trust: Annotated[list[Path] | None, option("FILE", "Require a signature under this X.509 certificate.")] = None,
    json: Json = False,
) -> None:
    """Recompute a certificate from its PDF alone, and exit with 1 if anything differs.

    Example: metro verify reports/certificate.pdf
    """
    from metro.api import verify as api
    from metro.api.parallel import processes
    from metro.evidence.signature import signature_lines
    from metro.report.typesetting.json_text import dump

    with processes() as executor, progress_bar("Recomputing") as progress:
        found = api.verify(certificate, data, trust or (), executor, progress)
    if json:
        typer.echo(dump({"verified": not found.differences, **asdict(found), "origin": _ORIGIN}), nl=False)
    else:
        agrees = f"Verified: {found.files} files give the stored results and the printed values."
        verdict = ["Not verified:", *(f"  {each}" for each in found.differences)] if found.differences else [agrees]
        show_lines([*verdict, *found.notes, *signature_lines(found.signatures), _ORIGIN])
    if found.differences:
        raise typer.Exit(1)
