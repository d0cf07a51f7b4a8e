"""The message of an InputError, parted into the key that it concerns and its cause."""

import re
from dataclasses import dataclass

from metro.files.campaign.campaign_keys import Campaign
from metro.files.campaign.instrument_file import Instrument
from metro.files.editing.toml_edit import Keys
from metro.workbench.campaign.texts import Texts

_FIRST_KEYS = "|".join({*Campaign.model_fields, *Instrument.model_fields})
_PLACE = re.compile(rf"((?:{_FIRST_KEYS})(?:[.\[][^:]*)?): ")
_SECTION_AND_KEY = re.compile(rf"\[({_FIRST_KEYS})\] (\w+): ")
_WITHIN_A_SPECIMEN = re.compile(r"(?:specimens\.)?((?:thickness|mass|density|heat_capacity|coating|layers)[^: ]*): ")


@dataclass(frozen=True)
class Fault:
    """`keys` are empty if the message names none."""

    keys: Keys
    cause: str
    in_shots_table: bool = False

    def concerns(self, keys: Keys) -> bool:
        return bool(self.keys) and all(own == other for own, other in zip(self.keys, keys, strict=False))


def faults_in(error: Exception, texts: Texts) -> list[Fault]:
    """A fault of each key starts a line with its file's name. Other lines carry on the one before."""
    files = [texts.path, *([texts.instrument.file.path] if texts.instrument else [])]
    starts = "|".join(re.escape(f"{path}: ") for path in files)
    faults = []
    for message in re.split(rf"\n(?={starts})", str(error)):
        if match := re.match(starts, message):
            faults.append(_at_its_key(message[match.end() :]))
        else:
            in_table = bool(texts.shots) and message.startswith(f"{texts.shots and texts.shots.file.path}: ")
            faults.append(Fault((), message, in_table))
    return faults


def _at_its_key(message: str) -> Fault:
    if match := _SECTION_AND_KEY.match(message):
        return Fault(match.groups(), message[match.end() :])
    if not (match := _PLACE.match(message)):
        return Fault((), message)
    keys = _keys(match[1])
    cause = message[match.end() :]
    if keys[0] == "specimens" and len(keys) == 2:
        if match := _WITHIN_A_SPECIMEN.match(cause):
            return Fault((*keys, *_keys(match[1])), cause[match.end() :])
        if _PLACE.match(cause):  # It was found with this specimen, and lies elsewhere.
            return _at_its_key(cause)
    return Fault(keys, cause)


def _keys(place: str) -> Keys:
    """Messages count the blocks of a list from 1."""
    return tuple(int(number) - 1 if number else key for number, key in re.findall(r"\[(\d+)\]|([^.\[]+)", place))
