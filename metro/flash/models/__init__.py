"""The heat-flow models, by name. Each is built from a Setup."""

from collections.abc import Callable

from metro.errors import InputError, suggest
from metro.flash.models.disc import Disc
from metro.flash.models.protocol import Model, Traits
from metro.flash.models.slab import Slab
from metro.flash.models.sphere import Sphere
from metro.flash.models.transparent import Transparent
from metro.flash.records import Setup
from metro.phrase import Phrase

MODELS: dict[str, Callable[[Setup], Model]] = {
    "slab": lambda setup: Slab(),
    "disc": Disc.of,
    "transparent": lambda setup: Transparent(),
    "sphere": Sphere.of,
}

TRAITS = {
    "slab": Traits(Phrase("model.slab", "slab"), conducts_as="slab"),
    "disc": Traits(Phrase("model.disc", "disc"), conducts_as="disc", radial_flow=True),
    "transparent": Traits(Phrase("model.transparent", "transparent slab"), conducts_as="slab", opaque=False),
    "sphere": Traits(Phrase("model.sphere", "sphere"), conducts_as="sphere", flat=False, records=2),
}
RADIAL_MODEL = "disc"  # The model against which a one-dimensional fit of a disc is judged.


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
