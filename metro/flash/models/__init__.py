"""The heat-flow models, by name. To add one, write its file to the `Model` protocol and list its class here."""

from collections.abc import Callable

from metro.errors import InputError, Key, suggest
from metro.flash.models.coated import Coated
from metro.flash.models.disc import Disc
from metro.flash.models.in_plane import InPlane
from metro.flash.models.layers import Layers
from metro.flash.models.optical.participating import Participating
from metro.flash.models.optical.penetration import Penetration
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
    Layers,
    InPlane,
    Penetration,
    Participating,
)

MODELS: dict[str, Callable[[Setup], Model]] = {model.name: model.of for model in _CLASSES}
TRAITS: dict[str, Traits] = {model.name: model.traits for model in _CLASSES}

PLAIN_MODEL = Slab.name  # The model that needs nothing but the thickness.
RADIAL_MODEL = Disc.name  # The model against which a one-dimensional fit of a disc is judged.
JUMP_MODEL = Transparent.name  # The simplest model of a record that starts with a jump.
LARGE_JUMP_MODELS = (Penetration.name, Participating.name)  # Those of a jump that is most of the rise.


def build_model(name: str | None, setup: Setup) -> Model:
    """The named model, with any coats; with no name, the one that the setup calls for."""
    name = (name or _default_model(setup)).casefold()
    if name not in MODELS:
        raise InputError(f"unknown model '{name}'; {suggest(name, MODELS)}")
    if setup.has_ring and not TRAITS[name].in_plane:
        raise InputError(
            f"ring_inner_diameter, ring_outer_diameter: the {name} model takes no ring; "
            "use the in-plane model, or leave them out"
        )
    if setup.beam and TRAITS[name].in_plane:
        raise InputError(
            "the in-plane model takes an evenly lit spot; state only the beam’s diameter", Key("beam.profile")
        )
    if setup.beam and not TRAITS[name].measured_beam:
        raise InputError("a measured beam profile needs the disc model, and so the specimen's diameter")
    if setup.beam_profile != "uniform" and not TRAITS[name].gaussian_beam:
        raise InputError(
            f"a {setup.beam_profile} beam is modelled on spheres only; for a disc, give a measured profile"
        )
    if setup.layers and TRAITS[name].uniform:
        raise InputError(f"the {name} model takes none; use the layers model, or leave them out", Key(".layers"))
    if setup.coating and not TRAITS[name].takes_coat:
        raise InputError(f"the {name} model takes none; use the slab, disc or layers model", Key(".coating"))
    for key, value in (("emissivity", setup.emissivity), ("albedo", setup.albedo)):
        if value is not None and not TRAITS[name].participating:
            raise InputError(f"the {name} model takes none; use the participating model, or leave it out", Key(key))
    model = MODELS[name](setup)
    if setup.coating and not model.traits.known_parts:
        model = Coated.over(model, setup)
    if "radial_biot" in setup.free and "radial_biot" not in model.parameters:
        raise InputError(f"the {name} model has no radial Biot number to free; use the disc model, with no coat")
    return model


def _default_model(setup: Setup) -> str:
    if setup.layers:
        return Layers.name
    if setup.has_ring:
        return InPlane.name
    return PLAIN_MODEL if setup.diameter is None else RADIAL_MODEL


def traits_of(name: str | None) -> Traits:
    """Of a model as a user names it. With no name, or one that `build_model` will refuse, the plain model's."""
    return TRAITS.get((name or PLAIN_MODEL).casefold(), TRAITS[PLAIN_MODEL])


def record_count(name: str | None) -> int:
    """How many records make one shot."""
    return traits_of(name).records


def compared_models(setup: Setup) -> list[str]:
    """Those that a comparison tries on one record, the most natural first."""
    ranks = {name: traits.comparison_rank for name, traits in TRAITS.items() if traits.comparison_rank is not None}
    if not setup.layers:
        del ranks[Layers.name]
    if not setup.has_ring:
        del ranks[InPlane.name]
    return sorted(ranks, key=lambda name: ranks[name])
