"""metro simulate, metro validate and metro demo"""

from pathlib import Path
from typing import Annotated

import typer

from metro.cli.certify import certify
from metro.cli.options import Campaign, Json, Out, Seed, option
from metro.cli.terminal import progress_bar, show_table


def demo(out: Out = Path("reports")) -> None:
    """Simulate a set of graphite discs and certify it.

    Example: metro demo --out reports
    """
    from metro.api import simulate as api
    from metro.files.disk.issued import refuse_issued

    refuse_issued(out)
    campaign = api.simulate(out / "simulated-input", "graphite", exact=True)
    typer.echo(f"Simulated a graphite set in {campaign.parent}", err=True)
    certify(campaign, out)


def simulate(
    out: Out = Path("reports/simulated"),
    material: Annotated[
        str, option("NAME", "graphite, ceramic (heavy heat loss) or copper (thin, long pulse).")
    ] = "graphite",
    shots: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=1000, help="For each specimen and level.")
    ] = None,
    exact: Annotated[bool, typer.Option("--exact", help="Leave out the instrument's systematic errors.")] = False,
    seed: Seed = None,
) -> None:
    """Write a campaign from the virtual instrument, with its true values.

    Example: metro simulate --material ceramic --out trial
    """
    from metro.api import simulate as api

    campaign = api.simulate(out, material, seed=1 if seed is None else seed, shots=shots, exact=exact)
    typer.echo(f"Wrote {campaign}, with its shots and {campaign.with_name('truth.csv')}")


def validate(
    campaign: Campaign,
    runs: Annotated[int, option("N", "How many campaigns to simulate.")] = 200,
    seed: Seed = None,
    omit: Annotated[
        list[str] | None, option("ID", "Leave a contribution out of the budget, to see the test fail.")
    ] = None,
    actual: Annotated[
        Path | None, option("INSTRUMENT.toml", "Simulate this instrument, and analyse with the campaign's.")
    ] = None,
    json: Json = False,
) -> None:
    """Test the budget on simulated campaigns like this one, and exit with 1 if it under-covers.

    Example: metro validate graphite/campaign.toml --runs 200
    """
    from metro.api import simulate as api
    from metro.api.certify import evaluate
    from metro.api.parallel import processes
    from metro.files.campaign.campaign_file import read_campaign
    from metro.report.certificate.coverage_test import coverage_json, coverage_table, coverage_verdict
    from metro.report.typesetting.json_text import dump

    with processes() as executor:
        result = evaluate(read_campaign(campaign), executor=executor)
        with progress_bar("Simulating campaigns") as progress:
            found = api.validate(
                result,
                runs,
                1 if seed is None else seed,
                omitted=omit or (),
                actual=actual,
                executor=executor,
                progress=progress,
            )
    if json:
        typer.echo(dump(coverage_json(found)), nl=False)
    else:
        show_table(*coverage_table(found), align="lrrrrrrl")
        typer.echo("\n".join(coverage_verdict(found)))
    if found.results[0].under_covered:
        raise typer.Exit(1)
