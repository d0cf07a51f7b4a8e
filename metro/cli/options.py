"""Options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from metro.errors import located

if TYPE_CHECKING:
    from metro.files.text.quantities import Kind

Campaign = Annotated[Path, typer.Argument(metavar="CAMPAIGN.toml", help="The campaign file.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The output folder.")]
Json = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
MonteCarlo = Annotated[
    bool, typer.Option("--monte-carlo", help="Also propagate the distributions, and validate the linear result.")
]
Trials = Annotated[
    int | None, typer.Option(metavar="N", help="Monte Carlo with so many trials. Default: until stable.")
]
Seed = Annotated[int | None, typer.Option(metavar="N", min=0, help="The seed of the random numbers. Default: 1.")]


def option(metavar: str, help_: str) -> Any:
    return typer.Option(metavar=metavar, help=help_)


def quantities(kind: "Kind", **options: str | None) -> dict[str, float]:
    """The options that were given, in SI units."""
    parsed = {}
    for name, text in options.items():
        if text is not None:
            with located("--" + name.replace("_", "-")):
                parsed[name] = kind.parse(text)
    return parsed
