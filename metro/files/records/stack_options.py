"""Coats and layers as `metro fit` and `metro.fit` take them: with a campaign file's keys, and no uncertainties."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from metro.errors import InputError, Key, located, quoted, suggest
from metro.files.text.quantities import CONTACT_RESISTANCE, DIFFUSIVITY, LENGTH, VOLUMETRIC_HEAT_CAPACITY
from metro.flash.stack import Coat, Layer

UNKNOWN = "unknown"
KINDS = {
    "thickness": LENGTH,
    "diffusivity": DIFFUSIVITY,
    "volumetric_heat_capacity": VOLUMETRIC_HEAT_CAPACITY,
    "contact_resistance": CONTACT_RESISTANCE,
}
_OF_ANY_LAYER = ("thickness", "diffusivity", "volumetric_heat_capacity")


def keys_in(text: str) -> dict[str, str]:
    """Of "thickness = 10 um, faces = both". A comma parts two keys only where a key follows it."""
    pairs = [part.partition("=") for part in re.split(r"[,;](?=\s*[A-Za-z_-]+\s*=)", text[:1000])]
    if not all(sign for _, sign, _ in pairs):
        raise InputError(f'{quoted(text)} is no list of keys; write it like "thickness=10 um, diffusivity=1.5 mm^2/s"')
    keys = {key.strip().casefold().replace("-", "_"): value.strip() for key, _, value in pairs}
    if len(keys) < len(pairs):
        raise InputError(f"{quoted(text)} has a key twice")
    return keys


def coat_of(keys: Mapping[str, Any]) -> Coat:
    _check_keys("coating", keys, known=(*_OF_ANY_LAYER, "faces"), needed=_OF_ANY_LAYER)
    thickness, diffusivity, capacity = (_number("coating", name, keys[name]) for name in _OF_ANY_LAYER)
    return Coat(thickness, diffusivity, capacity, str(keys.get("faces", "both")).casefold())


def layers_of(tables: Iterable[Mapping[str, Any]]) -> tuple[Layer, ...]:
    layers = []
    for number, keys in enumerate(tables, start=1):
        place = f"layers[{number}]"
        _check_keys(place, keys, known=KINDS, needed=("volumetric_heat_capacity",))
        values: dict[str, Any] = {}
        for name, value in keys.items():
            unknown = name != "volumetric_heat_capacity" and (value is None or str(value).casefold() == UNKNOWN)
            values[name] = None if unknown else _number(place, name, value)
        layers.append(Layer(**values))
    return tuple(layers)


def _check_keys(place: str, keys: Mapping[str, Any], known: Collection[str], needed: Iterable[str]) -> None:
    if not isinstance(keys, Mapping):
        raise InputError("give its keys and values, such as thickness", Key(place))
    for name in keys:
        if name not in known:
            raise InputError(f"unknown key {quoted(name)}; {suggest(str(name), known)}", Key(place))
    for name in needed:
        if name not in keys:
            raise InputError("it is missing", Key(f"{place}.{name}"))


def _number(place: str, name: str, value: Any) -> float:
    """Text has its unit, and a number is SI."""
    with located(f"{place}.{name}"):
        return KINDS[name].parse(value) if isinstance(value, str) else float(value)
