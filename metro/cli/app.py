"""The `metro` command. Each subcommand imports what it needs when it runs, so that --help is quick."""

import atexit
import gc
import io
import os
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from typing import Annotated, TextIO, cast

import typer

from metro.cli.budget import audit, budget, cmc, selftest
from metro.cli.certify import certify
from metro.cli.check import check
from metro.cli.compare import compare, consensus
from metro.cli.fit import fit, with_plot_path
from metro.cli.init import init
from metro.cli.plan import plan
from metro.cli.simulate import demo, simulate, validate
from metro.cli.spelling import SpellingStream, is_narrow
from metro.cli.verify import verify
from metro.cli.wildcards import with_wildcards_expanded
from metro.cli.workbench import open_workbench
from metro.errors import InputError, MetroWarning
from metro.files.disk.scratch import temporary_files
from metro.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command("open", short_help="Work on a campaign in the browser.")(open_workbench)
for _command, _summary in (
    (demo, "Simulate a graphite set and certify it."),
    (init, "Write or draft a campaign's files."),
    (certify, "Fit the shots and write the certificate."),
    (verify, "Check that a certificate is intact, and recompute it."),
    (fit, "Fit single shots."),
    (plan, "Choose a thickness and predict the budget."),
    (simulate, "Write a campaign from the virtual instrument."),
    (validate, "Test the budget's coverage by simulation."),
    (check, "Check the instrument with a reference material."),
    (compare, "Check results against a certificate or limits."),
    (consensus, "Combine several laboratories' values."),
    (budget, "Evaluate the budget of any measurand."),
    (cmc, "Derive the CMC from a good campaign."),
    (audit, "Recompute a printed budget."),
    (selftest, "Write a software-validation record."),
):
    app.command(short_help=_summary)(_command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"metro {__version__}")
        raise typer.Exit


@app.callback()
def _metro(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Uncertainty budgets and certificates for laser-flash thermal diffusivity.

    Example: metro demo
    """


def main() -> None:
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):  # The matrices are small; processes share the cores.
        os.environ.setdefault(name, "1")
    gc.set_threshold(50_000)  # Loading libraries and laying out pages make many objects, and little garbage.
    atexit.register(gc.freeze)  # Else Python would search them all for garbage several times more as it ends.
    arguments = with_plot_path(with_wildcards_expanded(sys.argv[1:]))
    with redirect_stdout(_readable(sys.stdout)), redirect_stderr(_readable(sys.stderr)), warnings.catch_warnings():
        warnings.simplefilter("always", MetroWarning)
        show_once = cache(lambda text: typer.echo(f"Warning: {text}", err=True))
        warnings.showwarning = lambda message, *_, **__: show_once(str(message))
        try:
            with temporary_files():
                app(arguments, prog_name="metro")
        except (InputError, OSError) as error:  # An OSError is a fault of the machine, and a traceback would not help.
            typer.echo(f"Error: {error}", err=True)
            sys.exit(2)


def _readable(stream: TextIO) -> TextIO:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors="backslashreplace")  # A file name need not be valid text.
    return cast(TextIO, SpellingStream(stream)) if is_narrow(stream.encoding) else stream
