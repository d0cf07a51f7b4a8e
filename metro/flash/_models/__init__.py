"""The heat-flow models, by name. Each is built from a Setup."""

from collections.abc import Callable

from metro._errors import InputError, suggest
from metro.flash._models.disc import Disc
from metro.flash._models.slab import Slab
from metro.flash._modes import Model
from metro.flash._records import Setup

MODELS: dict[str, Callable[[Setup], Model]] = {"slab": lambda setup: Slab(), "disc": Disc.of}


def build_model(name: str | None, setup: Setup) -> Model:
    """The named model; with no name, the disc where a diameter is known and else the slab."""
    name = (name or ("slab" if setup.diameter is None else "disc")).casefold()
    if name not in MODELS:
        raise InputError(f"unknown model '{name}'; {suggest(name, MODELS)}")
    return MODELS[name](setup)
