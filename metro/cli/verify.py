"""metro verify"""

from pathlib import Path
from typing import Annotated

import typer

from metro.cli.options import Json, option
from metro.cli.terminal import progress_bar, show_lines


def verify(
    certificate: Annotated[Path, typer.Argument(metavar="CERTIFICATE.pdf", show_default=False)],
    data: Annotated[
        list[Path] | None, option("PATH", "The evidence.zip, or a folder that holds it. Repeatable.")
    ] = None,
    trust: Annotated[list[Path] | None, option("FILE", "Require a signature under this X.509 certificate.")] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Also fail if it is not recomputed, or anything is not checked.")
    ] = False,
    json: Json = False,
) -> None:
    """Check that a certificate is intact, and recompute it from its archive. Exit with 1 if either fails.

    Example: metro verify reports/certificate.pdf
    """
    from metro.api import verify as api
    from metro.api.parallel import processes
    from metro.evidence.verdict_text import verdict_json, verdict_lines
    from metro.report.typesetting.json_text import dump

    with processes() as executor, progress_bar("Recomputing") as progress:
        found = api.verify(certificate, data or (), trust or (), executor, progress)
    if json:
        typer.echo(dump(verdict_json(found, strict)), nl=False)
    else:
        show_lines(verdict_lines(found, strict))
    if not found.passes(strict):
        raise typer.Exit(1)
