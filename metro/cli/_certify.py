"""metro certify, and metro demo"""

import re
from pathlib import Path
from typing import Annotated

import typer

from metro.cli._options import MonteCarlo, Seed, Trials
from metro.cli._terminal import progress_bar, show_table, warn


def certify(
    campaign: Annotated[Path, typer.Argument(metavar="CAMPAIGN.toml", help="The campaign file.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The output folder. Default: reports/<certificate number>.")
    ] = None,
    monte_carlo: MonteCarlo = False,
    trials: Trials = None,
    seed: Seed = None,
) -> None:
    """Fit every shot, build the budgets and write the certificate.

    Example: metro certify graphite/campaign.toml --out reports/graphite
    """
    from metro._api.certify import evaluate, write_documents
    from metro.certification._certify import Sampling
    from metro.files._campaign import read_campaign
    from metro.report._tables import certified_table, indicative_table, monte_carlo_table

    files = read_campaign(campaign / "campaign.toml" if campaign.is_dir() else campaign)
    with progress_bar("Fitting shots") as progress:
        result = evaluate(files, (), Sampling(trials, seed) if monte_carlo or trials is not None else None, progress)
    for shot, entry in zip(result.shots, result._campaign.shots, strict=True):
        if not shot.used:
            warn(f"{files.shots.name}, line {entry.line}: {shot.file} is excluded: {shot._advice}")
    name = files.campaign.details.number or files.path.resolve().parent.name
    paths = write_documents(files, result, out or Path("reports", re.sub(r"[^\w-]+", "-", name)[:100]))
    for warning in result.warnings:
        warn(warning)
    show_table(*certified_table(result), align="rrrrrrl")
    if indicative := indicative_table(result):
        show_table(*indicative, align="lrrrrl")
    if sampled := monte_carlo_table(result):
        show_table(*sampled, align="rrrrrl")
    typer.echo(f"{sum(shot.used for shot in result.shots)} of {len(result.shots)} shots used.")
    for path in paths:
        typer.echo(f"Wrote {path}")


def demo(out: Annotated[Path, typer.Option(metavar="DIR", help="The output folder.")] = Path("reports")) -> None:
    """Simulate a set of graphite discs and certify it.

    Example: metro demo --out reports
    """
    from metro.certification._simulation import simulate_graphite
    from metro.files._starters import write_demonstration

    campaign = write_demonstration(out / "simulated-input", simulate_graphite())
    typer.echo(f"Simulated a graphite set in {campaign.parent}", err=True)
    certify(campaign, out)
