"""metro fit"""

from pathlib import Path
from typing import Annotated

import typer

from metro._errors import located
from metro.cli._options import Json
from metro.cli._terminal import show_table, warn


def fit(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Records, result tables, or folders of them.")],
    thickness: Annotated[
        str | None, typer.Option(metavar="LENGTH", help='Such as "2 mm". Default: from the file.')
    ] = None,
    diameter: Annotated[str | None, typer.Option(metavar="LENGTH", help="The specimen's diameter.")] = None,
    pulse_width: Annotated[
        str | None, typer.Option(metavar="TIME", help='Such as "1 ms". Default: from the file.')
    ] = None,
    detector_lag: Annotated[str | None, typer.Option(metavar="TIME", help="The detector's response time.")] = None,
    beam_diameter: Annotated[str | None, typer.Option(metavar="LENGTH", help="Default: the whole face.")] = None,
    spot_diameter: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="What the detector sees. Default: half the diameter.")
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="slab or disc. Default: disc if there is a diameter.")
    ] = None,
    time_unit: Annotated[str | None, typer.Option(metavar="UNIT", help="For a file that states none.")] = None,
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="[PATH]", help="Draw the fits to a .png, .svg, .pdf or .html file, or a folder. Default: reports."
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Fit single shots for their apparent diffusivity.

    Example: metro fit shot.csv --thickness "2 mm" --diameter "10 mm" --pulse-width "1 ms"
    """
    from metro._api.shots import judge_files
    from metro.files._quantities import LENGTH, TIME
    from metro.files._readers.base import Metadata
    from metro.report._json import shots_json
    from metro.report._tables import shots_table

    stated: dict[str, float] = {}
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
    settings: dict[str, float] = {
        name: stated.pop(name) for name in ("detector_lag", "beam_diameter", "spot_diameter") if name in stated
    }
    about = Metadata(stated.get("thickness"), stated.get("diameter"), pulse_width=stated.get("pulse_width"))
    shots = [
        (shot, found.temperature, found.thickness)
        for shot, found in judge_files(files, about, settings, model, time_unit)
    ]
    if json:
        typer.echo(shots_json(shots), nl=False)
    else:
        show_table(*shots_table(shots), align="lrrrrrl")
    flags = [(shot.file, flag) for shot, _, _ in shots for flag in shot.flags]
    for file, flag in flags:
        if flag.name != "vendor_result":
            warn(f"{file}: {flag}")
    if plot:
        from metro._api.plots import write_plots

        for path in write_plots([shot for shot, _, _ in shots], plot, files):
            typer.echo(f"Wrote {path}", err=True)
    if not any(shot.used for shot, _, _ in shots) or any(flag.name == "unreadable" for _, flag in flags):
        raise typer.Exit(2)


def with_plot_path(arguments: list[str]) -> list[str]:
    """Give a bare --plot its default. Typer has no options whose value may be left out."""
    if arguments[:1] != ["fit"] or "--plot" not in arguments:
        return arguments
    at = arguments.index("--plot") + 1
    following = arguments[at] if at < len(arguments) else "-"
    is_plot = Path(following).suffix.casefold() in (".png", ".svg", ".pdf", ".html")
    if following.startswith("-") or (Path(following).is_file() and not is_plot):
        return [*arguments[:at], "reports", *arguments[at:]]
    return arguments
