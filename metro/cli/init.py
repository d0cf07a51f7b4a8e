"""metro init"""

from pathlib import Path
from typing import Annotated

import typer

from metro.cli.terminal import warn


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder for the new files.")],
    source: Annotated[
        Path | None,
        typer.Option("--from", metavar="FOLDER", help="Draft them from the instrument files in this folder."),
    ] = None,
    kind: Annotated[
        str, typer.Option("--kind", metavar="KIND", help="reference-material, calibration, or test for a test report.")
    ] = "reference-material",
) -> None:
    """Write commented campaign, instrument and shots files to fill in.

    Example: metro init graphite --from exports/2026-11
    """
    from metro.files.campaign.drafting.draft import draft_campaign
    from metro.files.campaign.drafting.starter_files import write_starters

    draft = draft_campaign(folder, source, kind) if source else None
    paths = draft.paths if draft else write_starters(folder, kind)
    for path in paths:
        typer.echo(f"Wrote {path}")
    if draft:
        for why in draft.skipped:
            warn(f"left out {why}")
        typer.echo(f"Shots: {draft.shots}. Specimens: {draft.specimens}. Still to be filled in:")
        typer.echo("\n".join(f"  - {item}" for item in draft.to_do))
    if any(path.name == "register.json" for path in paths):
        typer.echo("This register guards this campaign only. Later ones share a register.json in the folder above.")
    typer.echo(f"Fill them in, then run: metro certify {paths[0]}")
