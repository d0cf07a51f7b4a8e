"""metro fit"""

from pathlib import Path
from typing import Annotated

import typer

from metro._errors import InputError, located
from metro.cli._terminal import show_table, warn


def fit(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Records of single shots.")],
    thickness: Annotated[str | None, typer.Option(metavar="LENGTH", help='Such as "2 mm".')] = None,
    diameter: Annotated[str | None, typer.Option(metavar="LENGTH", help="The specimen's diameter.")] = None,
    pulse_width: Annotated[str | None, typer.Option(metavar="TIME", help='Such as "1 ms". Default: none.')] = None,
    detector_lag: Annotated[str | None, typer.Option(metavar="TIME", help="The detector's response time.")] = None,
    beam_diameter: Annotated[str | None, typer.Option(metavar="LENGTH", help="Default: the whole face.")] = None,
    spot_diameter: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="What the detector sees. Default: half the diameter.")
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="slab or disc. Default: disc if there is a diameter.")
    ] = None,
    time_unit: Annotated[str | None, typer.Option(metavar="UNIT", help="For a file that states none.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print only JSON, in SI units.")] = False,
) -> None:
    """Fit single shots for their apparent diffusivity.

    Example: metro fit shot.csv --thickness "2 mm" --diameter "10 mm" --pulse-width "1 ms"
    """
    from metro._api.shots import judge_file
    from metro.files._quantities import LENGTH, TIME
    from metro.flash._records import Setup
    from metro.report._json import shots_json
    from metro.report._tables import shots_table

    stated = {}
    for name, text, kind in (
        ("thickness", thickness, LENGTH),
        ("diameter", diameter, LENGTH),
        ("pulse_width", pulse_width, TIME),
        ("detector_lag", detector_lag, TIME),
        ("beam_diameter", beam_diameter, LENGTH),
        ("spot_diameter", spot_diameter, LENGTH),
    ):
        if text is not None:
            with located("--" + name.replace("_", "-")):
                stated[name] = kind.parse(text)
    if thickness is None:
        raise InputError(f'{files[0]}: the file holds no thickness; give it, such as --thickness "2 mm"')
    shots = [judge_file(str(path), path, Setup(**stated), model, time_unit) for path in files]
    if json:
        typer.echo(shots_json(shots), nl=False)
    else:
        show_table(*shots_table(shots), align="lrrrrl")
    for shot in shots:
        for flag in shot.flags:
            warn(f"{shot.file}: {flag.message}")
    if not any(shot.used for shot in shots) or any(shot.flags[0].name == "unreadable" for shot in shots if shot.flags):
        raise typer.Exit(2)
