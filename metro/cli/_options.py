"""Options that several commands share."""

from typing import Annotated

import typer

Json = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
MonteCarlo = Annotated[
    bool, typer.Option("--monte-carlo", help="Also propagate the distributions, and validate the linear result.")
]
Trials = Annotated[
    int | None, typer.Option(metavar="N", help="Monte Carlo with so many trials. Default: until stable.")
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="The seed of the Monte Carlo trials. Default: 1.")]
