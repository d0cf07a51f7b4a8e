"""metro simulate, metro validate and metro demo"""

from pathlib import Path
from typing import Annotated

import typer

from metro.cli.certify import certify
from metro.cli.options import Campaign, Json, Out, Seed, option
from metro.cli.terminal import progress_bar, show_table
from metro.errors import InputError, quoted

_RUNS = 200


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
    fault: Annotated[
        list[str] | None, option("KIND=SIZE", "Add a fault that the files do not declare, such as coat=20um.")
    ] = None,
    seed: Seed = None,
) -> None:
    """Write a campaign from the virtual instrument, with its true values.

    Example: metro simulate --material ceramic --out trial
    """
    from metro.api import simulate as api

    campaign = api.simulate(
        out, material, seed=1 if seed is None else seed, shots=shots, exact=exact, faults=fault or ()
    )
    typer.echo(f"Wrote {campaign}, with its shots and {campaign.with_name('truth.csv')}")


def validate(
    campaign: Campaign,
    kinds: Annotated[
        list[str] | None, typer.Argument(metavar="[KIND]...", help="With --faults, only these kinds.")
    ] = None,
    runs: Annotated[
        int | None, option("N", f"How many campaigns to simulate. Default: {_RUNS}, or with --faults 3 for a size.")
    ] = None,
    seed: Seed = None,
    omit: Annotated[
        list[str] | None, option("ID", "Leave a contribution out of the budget, to see the test fail.")
    ] = None,
    actual: Annotated[
        Path | None, option("INSTRUMENT.toml", "Simulate this instrument, and analyse with the campaign's.")
    ] = None,
    faults: Annotated[
        bool, typer.Option("--faults", help="Find instead how large an undeclared fault would go unnoticed.")
    ] = False,
    all_shots: Annotated[
        bool, typer.Option("--all-shots", help="With --faults, do not shorten a large campaign.")
    ] = False,
    json: Json = False,
) -> None:
    """Test the budget on simulated campaigns like this one, and exit with 1 if it under-covers.

    Example: metro validate graphite/campaign.toml --runs 200
    """
    seed = 1 if seed is None else seed
    if faults:
        if omit or actual:
            raise InputError("--omit and --actual belong to the coverage test; leave them out, or --faults")
        _find_unnoticed_faults(campaign, kinds or [], runs, seed, all_shots, json)
    elif kinds:
        raise InputError(f"{quoted(kinds[0])} is one argument too many; give one campaign, and kinds after --faults")
    elif all_shots:
        raise InputError("--all-shots needs --faults; the coverage test always simulates every shot")
    else:
        _test_coverage(campaign, _RUNS if runs is None else runs, seed, omit or [], actual, json)


def _find_unnoticed_faults(
    campaign: Path, kinds: list[str], runs: int | None, seed: int, all_shots: bool, json: bool
) -> None:
    from metro.api import simulate as api
    from metro.api.campaign.evaluation import evaluate, one_sample
    from metro.api.parallel import processes
    from metro.files.campaign.campaign_file import load_campaign
    from metro.report.review.faults import faults_json, faults_table, faults_verdict
    from metro.report.typesetting.json_text import dump

    runs = api.FAULT_RUNS if runs is None else runs
    with processes() as executor:
        result = one_sample(evaluate(load_campaign(campaign), executor=executor))
        with progress_bar("Simulating faults") as progress:
            test = api.validate_faults(
                result, kinds, runs, seed, all_shots=all_shots, executor=executor, progress=progress
            )
    if json:
        typer.echo(dump(faults_json(test)), nl=False)
    else:
        show_table(*faults_table(test), align="lrrrll")
        typer.echo("\n".join(faults_verdict(test)))


def _test_coverage(campaign: Path, runs: int, seed: int, omit: list[str], actual: Path | None, json: bool) -> None:
    from metro.api import simulate as api
    from metro.api.campaign.evaluation import evaluate, one_sample
    from metro.api.parallel import processes
    from metro.files.campaign.campaign_file import load_campaign
    from metro.report.certificate.coverage_test import coverage_json, coverage_table, coverage_verdict
    from metro.report.typesetting.json_text import dump

    with processes() as executor:
        result = one_sample(evaluate(load_campaign(campaign), executor=executor))
        with progress_bar("Simulating campaigns") as progress:
            found = api.validate(
                result,
                runs,
                seed,
                omitted=omit,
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
