"""The heat-flow models, by name. Each is built from a Setup."""

from collections.abc import Callable

from metro._errors import InputError, suggest
from metro.flash._models.disc import Disc
from metro.flash._models.slab import Slab
from metro.flash._models.sphere import Sphere
from metro.flash._models.transparent import Transparent
from metro.flash._modes import Model
from metro.flash._records import Setup

MODELS: dict[str, Callable[[Setup], Model]] = {
    "slab": lambda setup: Slab(),
    "disc": Disc.of,
    "transparent": lambda setup: Transparent(),
    "sphere": Sphere.of,
}


def build_model(name: str | None, setup: Setup) -> Model:
    """The named model; with no name, the disc where a diameter is known and else the slab."""
    name = (name or ("slab" if setup.diameter is None else "disc")).casefold()
    if name not in MODELS:
        raise InputError(f"unknown model '{name}'; {suggest(name, MODELS)}")
    if setup.beam and name != "disc":
        raise InputError("a measured beam profile needs the disc model, and so the specimen's diameter")
    if setup.beam_profile != "uniform" and name != "sphere":
        raise InputError(
            f"a {setup.beam_profile} beam is modelled on spheres only; for a disc, give a measured profile"
        )
    model = MODELS[name](setup)
    if "radial_biot" in setup.free and "radial_biot" not in model.parameters:
        raise InputError(f"the {name} model has no radial Biot number to free; use the disc model")
    return model


def record_count(name: str | None) -> int:
    """How many records make one shot."""
    return 2 if name and name.casefold() == "sphere" else 1
