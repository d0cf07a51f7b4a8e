"""An InputError, with the field of the forms that it concerns."""

from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from metro.errors import InputError, Key, Keys, key_among
from metro.files.campaign.drafting.draft import relative_name
from metro.workbench.campaign.texts import Texts


@dataclass(frozen=True)
class Fault:
    """`keys` are empty if it concerns no field. `cause` starts with any place that lies beyond the field."""

    keys: Keys
    cause: str
    in_shots_table: bool = False

    def concerns(self, keys: Keys) -> bool:
        return bool(self.keys) and all(own == other for own, other in zip(self.keys, keys, strict=False))


def faults_in(error: Exception, texts: Texts) -> list[Fault]:
    if not isinstance(error, InputError):
        return [Fault((), str(error))]
    return [_fault(fault, texts) for fault in error.faults]


def _fault(error: InputError, texts: Texts) -> Fault:
    with_forms = (texts.path, texts.instrument and texts.instrument.file.path)
    places = error.places
    keys: Keys = ()
    if places and places[0] in with_forms:
        own = list(takewhile(lambda place: not isinstance(place, Path), places[1:]))
        keys = key_among(own)
        places = [place for place in own if not isinstance(place, Key)] + places[1 + len(own) :]
    names = [relative_name(place, texts.path.parent) if isinstance(place, Path) else str(place) for place in places]
    in_shots_table = bool(texts.shots and error.file == texts.shots.file.path)
    return Fault(keys, ": ".join([*names, error.cause]), in_shots_table)
