"""metro plan"""

from pathlib import Path
from typing import Annotated

import typer

from metro.cli.options import Json, Out, Seed, option, quantities
from metro.cli.terminal import show_table, show_written
from metro.errors import InputError

# In SI units, every setting of a real measurement lies between these.
_SMALLEST = 1e-13
_LARGEST = 1e7


def plan(
    instrument: Annotated[Path, typer.Argument(metavar="INSTRUMENT.toml", help="The instrument record.")],
    diffusivity: Annotated[str, option("VALUE", 'Roughly, such as "100 mm2/s".')],
    density: Annotated[str | None, option("VALUE", 'Such as "1.76 g/cm3". With --heat-capacity.')] = None,
    heat_capacity: Annotated[str | None, option("VALUE", 'Such as "710 J/(kg K)".')] = None,
    conductivity: Annotated[str | None, option("VALUE", "In place of density and heat capacity.")] = None,
    temperature: Annotated[str, option("VALUE", "Of the measurement.")] = "25 °C",
    diameter: Annotated[str, option("LENGTH", "The disc's.")] = "10 mm",
    thickness: Annotated[str | None, option("LENGTH", "To study. Default: the one with the smallest U.")] = None,
    energy: Annotated[str, option("VALUE", "What the disc absorbs of the strongest pulse.")] = "1 J",
    noise: Annotated[str, option("VALUE", "Of one sample, as a temperature.")] = "0.01 K",
    emissivity: Annotated[float, typer.Option(metavar="N", min=0, max=1, help="Of the disc's surface.")] = 0.9,
    convection: Annotated[str, option("VALUE", "Heat transfer besides radiation.")] = "10 W/(m2 K)",
    temperature_coefficient: Annotated[str | None, option("VALUE", "d ln α/dT. Default: −1/T.")] = None,
    seed: Seed = None,
    out: Out = Path("reports"),
    json: Json = False,
) -> None:
    """Find the usable thicknesses, and predict the record and its budget.

    Example: metro plan instrument.toml --diffusivity "100 mm2/s" --conductivity "125 W/(m K)"
    """
    from metro.api.written import publish_with_pdf, try_layout
    from metro.files.budgets.budget_file import Library
    from metro.files.campaign.instrument_file import read_instrument
    from metro.files.text import quantities as kinds
    from metro.report.review.plan import plan_json, plan_pdf, plan_summary, plan_table
    from metro.simulation import planning

    given = quantities(kinds.DIFFUSIVITY, diffusivity=diffusivity)
    given |= quantities(kinds.DENSITY, density=density)
    given |= quantities(kinds.HEAT_CAPACITY, heat_capacity=heat_capacity)
    given |= quantities(kinds.CONDUCTIVITY, conductivity=conductivity)
    given |= quantities(kinds.TEMPERATURE, temperature=temperature)
    given |= quantities(kinds.ENERGY, energy=energy)
    given |= quantities(kinds.LENGTH, diameter=diameter, thickness=thickness)
    given["noise"] = kinds.TEMPERATURE.parse(noise, difference=True)
    transfer = quantities(kinds.HEAT_TRANSFER, convection=convection)["convection"]
    for name, value in (given | {"convection": transfer + 1e-12}).items():  # Convection alone may be zero.
        if not _SMALLEST < value < _LARGEST:
            raise InputError(f"--{name.replace('_', '-')}: this must be positive, and of a real material's size")
    if (conductivity is None) == (density is None or heat_capacity is None):
        raise InputError("give either --conductivity, or --density and --heat-capacity")
    slope = quantities(kinds.PER_KELVIN, temperature_coefficient=temperature_coefficient)
    if conductivity:
        capacity = given["conductivity"] / given["diffusivity"]
    else:
        capacity = given["density"] * given["heat_capacity"]
    request = planning.Request(
        diffusivity=given["diffusivity"],
        capacity=capacity,
        temperature=given["temperature"],
        diameter=given["diameter"],
        energy=given["energy"],
        noise=given["noise"],
        emissivity=emissivity,
        convection=transfer,
        temperature_coefficient=slope.get("temperature_coefficient", -1 / given["temperature"]),
        instrument=read_instrument(instrument, Library()),
        thickness=given.get("thickness"),
        seed=1 if seed is None else abs(seed),
    )
    result = planning.plan(request)
    pdf = try_layout(plan_pdf, result)
    written = publish_with_pdf(out, "plan.pdf", pdf, {"plan.json": plan_json(result).encode()}, [instrument])
    if json:
        typer.echo(plan_json(result), nl=False)
    else:
        show_table(*plan_table(result), align="rrrrrrl")
        typer.echo("\n".join(plan_summary(result)))
    show_written(written, json=json)
