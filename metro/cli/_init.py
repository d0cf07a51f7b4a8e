"""metro init"""

from pathlib import Path
from typing import Annotated

import typer


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder for the new files.")]) -> None:
    """Write commented campaign, instrument and shots files to fill in.

    Example: metro init graphite
    """
    from metro.files._starters import write_starters

    paths = write_starters(folder)
    for path in paths:
        typer.echo(f"Wrote {path}")
    typer.echo(f"Fill them in, then run: metro certify {paths[0]}")
