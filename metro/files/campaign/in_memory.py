"""A `Campaign` in Python, to and from files. One that has no file is archived as campaign.json, with its arrays."""

import io
import json
import os
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import replace
from datetime import date
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from metro.arguments import checked
from metro.errors import InputError, located
from metro.files.campaign.campaign_file import CampaignFiles, load, load_campaign
from metro.files.campaign.campaign_keys import Campaign
from metro.files.campaign.instrument_file import Instrument
from metro.files.campaign.shot import Shot, shot_of
from metro.files.disk.paths import MEBIBYTE, read_bytes, resolve
from metro.files.disk.read_log import Access, watched
from metro.files.records.reading import MAX_RECORD_BYTES
from metro.files.records.stack_options import UNKNOWN
from metro.files.text.quantities import numbers_in_si
from metro.files.text.toml import Section, read_toml
from metro.files.text.toml_values import NamedFile, StatementTable
from metro.gum.budget import Budget

STORED = "campaign.json"
_ARRAY = "array"  # In that file, {"array": name} stands for the array in a NumPy file.
_SHARED_IF_EQUAL = ("specimens.mass", "specimens.density", "samples.density", "samples.heat_capacity")
_WORDS = {"coating": "none", "expansion": "none", "contact_resistance": UNKNOWN}  # For a table with no keys.


@checked
def read_campaign(path: Path) -> Campaign:
    """Read a campaign's file, its instrument record and its shots table. The records are read when it is evaluated.

    Args:
        path: campaign.toml, or its folder.

    Returns:
        A `metro.Campaign`. The files that it names have their whole paths.

    Example:
        >>> import metro
        >>> campaign = metro.read_campaign("campaign.toml")
        >>> campaign.shots[0].specimen, campaign.specimens[0].id
        ('A', 'A')
    """
    files = load_campaign(path.absolute())
    with watched(files.access):
        keys = _keys(read_toml(files.path, Campaign), lambda name: str(resolve(files.folder, name)))
        instrument = read_toml(files.instrument, Instrument)
        keys["instrument"] = _keys(instrument, lambda name: str(resolve(files.instrument.parent, name)))
    if files.register:
        keys["certificate"]["register"] = str(files.register)
    campaign = Campaign(**keys | {"shots": list(map(shot_of, files.rows))})
    campaign._as_read = (_keys(campaign, str, keep=Shot), files)
    return campaign


def files_of(campaign: Campaign) -> CampaignFiles:
    """A campaign that is as it was read has its own files, and their archive. Any other is loaded from its keys."""
    if campaign._as_read and campaign._as_read[0] == _keys(campaign, str, keep=Shot):
        files: CampaignFiles = campaign._as_read[1]
        return replace(files, access=deepcopy(files.access))
    _require_independent_inputs(campaign)
    paths: dict[str, Path] = {}
    _keys(campaign, lambda name: str(paths.setdefault(name, Path(os.path.abspath(resolve(Path.cwd(), name))))))  # noqa: PTH100
    folder = _common_folder(list(paths.values()))

    def seen_from_folder(name: str) -> str:
        return (paths[name].relative_to(folder) if paths[name].is_relative_to(folder) else paths[name]).as_posix()

    keys = _keys(campaign, seen_from_folder)
    register = keys.get("certificate", {}).pop("register", None)  # It is no input.
    files = _loaded(keys, folder, Access())
    return replace(files, keys=keys, register=register and Path(register).absolute())


def stored_files(files: CampaignFiles) -> dict[Path, bytes]:
    """What the archive holds in place of the files that a campaign in memory does not have."""
    if files.keys is None:
        return {}
    stored: dict[Path, bytes] = {}

    def as_json(value: date | np.ndarray) -> object:
        if isinstance(value, date):
            return value.isoformat()
        name = f"_arrays/{len(stored) + 1}.npy"
        np.save(stream := io.BytesIO(), value, allow_pickle=False)
        stored[files.folder / name] = stream.getvalue()
        return {_ARRAY: name}

    text = json.dumps(files.keys, default=as_json, indent=1)
    return stored | {files.folder / STORED: text.encode()}


def load_stored(path: Path, access: Access) -> CampaignFiles:
    """From an archive that is unpacked."""

    def with_arrays(table: dict[str, Any]) -> Any:
        if not isinstance(name := table.get(_ARRAY), str):
            return table
        return np.lib.format.read_array(io.BytesIO(read_bytes(resolve(path.parent, name), MAX_RECORD_BYTES)))

    with watched(access), located(STORED):
        try:
            keys = dict(json.loads(read_bytes(path, 256 * MEBIBYTE), object_hook=with_arrays))
        except (ValueError, TypeError, RecursionError, MemoryError) as error:
            raise InputError(f"it is damaged: {error}") from None
    return _loaded(keys, path.parent, access)


def _loaded(keys: dict[str, Any], folder: Path, access: Access) -> CampaignFiles:
    """Evaluating and verifying both start from the keys, and so cannot differ."""
    with watched(access), numbers_in_si():
        return load(Campaign(**keys), Path("campaign"), folder, access)


def _keys(value: Any, renamed: Callable[[str], str], keep: type | tuple[()] = ()) -> Any:
    """What was stated, as plain tables and lists, with each file's name `renamed`."""
    if isinstance(value, Section) and not isinstance(value, keep):
        stated = value.stated_keys().items()
        return {key: _WORDS[key] if _is_a_word(key, part) else _keys(part, renamed, keep) for key, part in stated}
    if isinstance(value, dict):
        return {key: _keys(part, renamed, keep) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_keys(part, renamed, keep) for part in value]
    return renamed(value) if isinstance(value, NamedFile) else value


def _is_a_word(key: str, value: Any) -> bool:
    return key in _WORDS and isinstance(value, Section) and not value.model_fields_set


def _common_folder(paths: list[Path]) -> Path:
    """The archive names the files from here, and so does not disclose where they lie."""
    on_one_drive = [path.parent for path in paths if path.anchor == paths[0].anchor]
    return Path(os.path.commonpath(on_one_drive)) if paths else Path.cwd()


def _require_independent_inputs(campaign: Campaign) -> None:
    """A statement keeps an input's distribution, and not its correlations. Equal ones for discs are one error."""
    for (place, one), (other_place, other) in combinations(_inputs_in(campaign, ""), 2):
        is_one_error = (
            place == other_place in _SHARED_IF_EQUAL and one.standard_uncertainty == other.standard_uncertainty
        )
        if not is_one_error and one.correlation(other):
            raise InputError(
                f"{place} and {other_place} are correlated, and statements would lose that; "
                "state it once under material, or write both in one budget file, "
                'and cite it as {"budget": file, "measurand": name}'
            )


def _inputs_in(value: Any, place: str) -> Iterator[tuple[str, Budget]]:
    if isinstance(value, StatementTable) and value.made_from:
        yield place.lstrip("."), value.made_from
    elif isinstance(value, dict) or (isinstance(value, Section) and not isinstance(value, Shot)):
        for key, part in (value.stated_keys() if isinstance(value, Section) else value).items():
            yield from _inputs_in(part, f"{place}.{key}")
    elif isinstance(value, list):
        for part in value:
            yield from _inputs_in(part, place)
