"""metro fit"""

from pathlib import Path
from typing import Annotated, Any

import typer

from metro.cli.options import Json, option, quantities
from metro.cli.terminal import noted_warnings, show_lines, show_table, warn
from metro.errors import located


def fit(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Records, result tables, or folders of them.")],
    thickness: Annotated[str | None, option("LENGTH", 'Such as "2 mm". Default: from the file.')] = None,
    diameter: Annotated[str | None, option("LENGTH", "The disc's or the sphere's.")] = None,
    model: Annotated[
        str | None,
        option(
            "NAME",
            "slab, disc, transparent, sphere, layers, penetration, participating or in-plane. "
            "Default: disc if there is a diameter.",
        ),
    ] = None,
    pulse_width: Annotated[str | None, option("TIME", 'Such as "1 ms". Default: from the file.')] = None,
    pulse_shape: Annotated[
        str | None, option("NAME", "rectangular, triangular, trapezoidal, centroid, trace or lamp.")
    ] = None,
    pulse_rise: Annotated[str | None, option("TIME", "To a triangle's peak or a trapezoid's top.")] = None,
    pulse_fall: Annotated[str | None, option("TIME", "Of a trapezoid. Default: its rise.")] = None,
    pulse_trace: Annotated[Path | None, option("FILE", "The recorded pulse, on the records' time axis.")] = None,
    detector_lag: Annotated[str | None, option("TIME", "The detector's response time.")] = None,
    band: Annotated[
        tuple[str, str] | None,
        option("LENGTH LENGTH", 'Of a photon detector, such as "2 um" "5.5 um". Its signal is then linearised.'),
    ] = None,
    sensitivity: Annotated[str | None, option("AMOUNT", 'For --band, at a gain of 1, such as "1 V/K".')] = None,
    temperature: Annotated[str | None, option("AMOUNT", 'For --band, such as "25 °C". Default: from the file.')] = None,
    beam_diameter: Annotated[str | None, option("LENGTH", "Default: the whole face.")] = None,
    spot_diameter: Annotated[
        str | None, option("LENGTH", "What the detector sees. Default: half the diameter.")
    ] = None,
    ring_inner_diameter: Annotated[
        str | None, option("LENGTH", "Of the ring that the detector sees, for the in-plane model.")
    ] = None,
    ring_outer_diameter: Annotated[str | None, option("LENGTH", "Of that ring.")] = None,
    anisotropy: Annotated[
        float | None, option("NUMBER", "Roughly radial over axial diffusivity, to choose between two in-plane fits.")
    ] = None,
    beam_half_angle: Annotated[str | None, option("ANGLE", "Of the cap that is lit on a sphere.")] = None,
    beam_profile: Annotated[str, option("NAME", "On a sphere: uniform or gaussian.")] = "uniform",
    polar_angle: Annotated[
        list[str] | None, option("ANGLE", "Where a sphere is watched; twice. Default: 90° and 180°.")
    ] = None,
    free: Annotated[
        list[str] | None, option("NAME", "Also fit time_zero, baseline_slope or radial_biot. May be repeated.")
    ] = None,
    coating: Annotated[
        str | None,
        option("KEYS", 'Such as "thickness=10 um, diffusivity=1.5 mm^2/s, volumetric_heat_capacity=1.3 J/(cm^3 K)".'),
    ] = None,
    volumetric_heat_capacity: Annotated[str | None, option("AMOUNT", "The specimen's, which a coating needs.")] = None,
    layer: Annotated[
        list[str] | None,
        option("KEYS", "As for --coating, once for each layer from the heated face, with one unknown."),
    ] = None,
    emissivity: Annotated[float | None, option("NUMBER", "Of a participating medium's coats. Default: 0.85.")] = None,
    albedo: Annotated[float | None, option("NUMBER", "Of a participating medium. Default: 0.")] = None,
    time_unit: Annotated[str | None, option("UNIT", "For a file that states none.")] = None,
    time_column: Annotated[str | None, option("NAME", "Its title, or its number from 1.")] = None,
    signal_column: Annotated[str | None, option("NAME", "Likewise. Default: the column that rises.")] = None,
    pulse_column: Annotated[
        str | None, option("NAME", "The laser's or trigger's column, which gives time zero; or none.")
    ] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Set all models and methods side by side.")] = False,
    plot: Annotated[
        Path | None,
        option("[PATH]", "Draw the fits to a .png, .svg, .pdf or .html file, or a folder. Default: reports."),
    ] = None,
    out: Annotated[
        list[Path] | None,
        option(
            "TABLE", "Write the mean and standard deviation by sample and temperature: .csv, .xlsx, .docx, .tex, .md."
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Fit single shots for their apparent diffusivity.

    Example: metro fit shot.csv --thickness "2 mm" --diameter "10 mm" --pulse-width "1 ms" --compare
    """
    from metro.api.single_shots import Options, judge_files, write_means
    from metro.files.records.reading import Columns, Metadata
    from metro.files.records.stack_options import coat_of, keys_in, layers_of
    from metro.files.text.quantities import ANGLE, LENGTH, SENSITIVITY, TEMPERATURE, TIME, VOLUMETRIC_HEAT_CAPACITY
    from metro.flash.planck import band_of
    from metro.report.shots.json_text import shots_json
    from metro.report.shots.means import known_format
    from metro.report.shots.tables import comparison_table, derived_lines, shots_table

    for path in out or []:
        with located(path):
            known_format(path.suffix)
    lengths = quantities(LENGTH, thickness=thickness, diameter=diameter)
    times = quantities(TIME, pulse_width=pulse_width)
    settings: dict[str, Any] = {
        "pulse_shape": pulse_shape,
        "free": tuple(name.replace("-", "_") for name in free or ()),
        "beam_profile": beam_profile,
        "anisotropy": anisotropy,
        "emissivity": emissivity,
        "albedo": albedo,
    }
    settings |= quantities(TIME, detector_lag=detector_lag, pulse_rise=pulse_rise, pulse_fall=pulse_fall)
    settings |= quantities(LENGTH, beam_diameter=beam_diameter, spot_diameter=spot_diameter)
    settings |= quantities(LENGTH, ring_inner_diameter=ring_inner_diameter, ring_outer_diameter=ring_outer_diameter)
    settings |= quantities(ANGLE, beam_half_angle=beam_half_angle)
    settings |= quantities(VOLUMETRIC_HEAT_CAPACITY, volumetric_heat_capacity=volumetric_heat_capacity)
    settings["coating"] = coat_of(keys_in(coating)) if coating else None
    settings["layers"] = layers_of(map(keys_in, layer or ()))
    if polar_angle:
        with located("--polar-angle"):
            settings["polar_angles"] = tuple(map(ANGLE.parse, polar_angle))
    stated = Metadata(
        thickness=lengths.get("thickness"),
        diameter=lengths.get("diameter"),
        pulse_width=times.get("pulse_width"),
        temperature=quantities(TEMPERATURE, temperature=temperature).get("temperature"),
    )
    with located("--band"):
        edges = band_of([LENGTH.parse(edge) for edge in band]) if band else None
    volts_per_kelvin = quantities(SENSITIVITY, sensitivity=sensitivity).get("sensitivity")
    columns = Columns(time_column, signal_column, pulse_column)
    options = Options(stated, settings, model, time_unit, pulse_trace, compare, edges, volts_per_kelvin, columns)
    with noted_warnings() as warned:
        judged = list(judge_files(files, options))
    shots = [(shot, metadata.temperature, metadata.thickness) for shot, metadata in judged]
    if json:
        typer.echo(shots_json(shots, warned), nl=False)
    else:
        show_table(*shots_table(shots), align="lrrrrrl")
        show_lines(derived_lines([shot for shot, _, _ in shots]))
        for shot in (shot for shot, _, _ in shots if shot.comparison):
            typer.echo(shot.file)
            show_table(*comparison_table(shot), align="lrrrrrrl")
            typer.echo("\n".join(shot.comparison.advice if shot.comparison else ()))
    flags = [(shot.file, flag) for shot, _, _ in shots for flag in shot.flags]
    for file, flag in flags:
        if flag.name != "vendor_result":
            warn(f"{file}: {flag}")
    if out:
        for path in write_means(judged, out, [*files, *filter(None, [pulse_trace])], warned):
            typer.echo(f"Wrote {path}", err=True)
    if plot:
        from metro.api.plots import write_plots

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
