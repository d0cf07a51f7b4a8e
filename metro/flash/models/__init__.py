"""The heat-flow models, by name. To add one, write its file to the `Model` protocol and list its class here."""

from collections.abc import Callable

from metro.errors import InputError, suggest
from metro.flash.models.disc import Disc
from metro.flash.models.protocol import Model, ModelClass, Traits
from metro.flash.models.slab import Slab
from metro.flash.models.sphere import Sphere
from metro.flash.models.transparent import Transparent
from metro.flash.records import Setup

_CLASSES: tuple[ModelClass, ...] = (
    Slab,
    Disc,
    Transparent,
    Sphere,
)

MODELS: dict[str, Callable[[Setup], Model]] = {model.name: model.of for model in _CLASSES}
TRAITS: dict[str, Traits] = {model.name: model.traits for model in _CLASSES}

PLAIN_MODEL = Slab.name  # The model that needs nothing but the thickness.
RADIAL_MODEL = Disc.name  # The model against which a one-dimensional fit of a disc is judged.
JUMP_MODEL = Transparent.name  # The simplest model of a record that starts with a jump.


def build_model(name: str | None, setup: Setup) -> Model:
    """The named model; with no name, the disc where a diameter is known and else the slab."""
    if not name:
        name = PLAIN_MODEL if setup.diameter is None else RADIAL_MODEL
    name = name.casefold()
    if name not in MODELS:
        raise InputError(f"unknown model '{name}'; {suggest(name, MODELS)}")
    if setup.beam and not TRAITS[name].measured_beam:
        raise InputError("a measured beam profile needs the disc model, and so the specimen's diameter")
    if setup.beam_profile != "uniform" and not TRAITS[name].gaussian_beam:
        raise InputError(
            f"a {setup.beam_profile} beam is modelled on spheres only; for a disc, give a measured profile"
        )
    model = MODELS[name](setup)
    if "radial_biot" in setup.free and "radial_biot" not in model.parameters:
        raise InputError(f"the {name} model has no radial Biot number to free; use the disc model")
    return model


def traits_of(name: str | None) -> Traits:
    """Of a model as a user names it. With no name, or one that `build_model` will refuse, the plain model's."""
    return TRAITS.get((name or PLAIN_MODEL).casefold(), TRAITS[PLAIN_MODEL])


def record_count(name: str | None) -> int:
    """How many records make one shot."""
    return traits_of(name).records


def compared_models() -> list[str]:
    """Those that a comparison tries on one record, the most natural first."""
    ranks = {name: traits.comparison_rank for name, traits in TRAITS.items() if traits.comparison_rank is not None}
    return sorted(ranks, key=lambda name: ranks[name])
