"""What a campaign's files give, by the calls that `metro certify` makes."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from uuid import uuid4

from metro.api.campaign.evaluation import evaluate
from metro.api.campaign.shots import judge_files
from metro.api.parallel import Progress
from metro.certification.results import Certification
from metro.certification.steps.shots import JudgedShot
from metro.certification.steps.values import CertifiedValue
from metro.errors import InputError, MetroWarning
from metro.files.campaign.campaign_file import CampaignFiles, load_campaign
from metro.files.disk.confinement import OutsideFolders
from metro.files.disk.read_log import Access
from metro.flash.shot.trace import Trace
from metro.measurement.campaign import ShotEntry
from metro.measurement.finding import Finding
from metro.workbench.campaign.faults import Fault, faults_in
from metro.workbench.campaign.shot_memory import ShotMemory
from metro.workbench.campaign.texts import Texts

_DRAWN_IN_FULL = 10_000  # Samples. More would slow the zooming.


@dataclass(frozen=True, eq=False)
class Level:
    """A value, the sample's result that it is part of, and the places of its shots in the campaign."""

    sample: Certification
    value: CertifiedValue
    shots: list[int]


@dataclass(frozen=True, eq=False)
class Evaluation:
    """With `faults` there is no result. The shots may be judged all the same."""

    texts: Texts
    access: Access
    files: CampaignFiles | None = None
    entries: tuple[ShotEntry, ...] = ()
    shots: tuple[JudgedShot, ...] = ()
    result: Certification | None = None
    faults: tuple[Fault, ...] = ()
    warnings: tuple[str, ...] = ()
    changed_since_issue: tuple[str, ...] = ()  # The names of such files.

    @property
    def holds(self) -> list[Finding]:
        return [finding for finding in self.result.findings if finding.blocks] if self.result else []

    @cached_property
    def places(self) -> dict[int, int]:
        """By the id of a shot's entry."""
        return {id(entry): place for place, entry in enumerate(self.entries)}

    @cached_property
    def levels(self) -> list[Level]:
        """A shot that is not used is listed with the nearest level of its sample."""
        levels: list[Level] = []
        for sample in (self.result.samples or (self.result,)) if self.result else ():
            own = [Level(sample, value, []) for value in sample.certified]
            by_entry = {id(shot.entry): level for level in own for shot in level.value.combination.level.shots}
            for entry in sample.campaign.shots:
                level = by_entry.get(id(entry)) or _nearest(own, entry.temperature)
                level.shots.append(self.places[id(entry)])
            levels += own
        return levels

    def level_of(self, shot: int) -> Level | None:
        return next((level for level in self.levels if shot in level.shots), None)

    def trace_in_full(self, shot: int) -> Trace | None:
        """The shot is fitted again, since only a few hundred of its samples were kept."""
        assert self.files
        entry = self.entries[shot]
        rows = [row for row in self.files.rows if row.line == entry.line]
        judged, _ = judge_files(replace(self.files, rows=()), uuid4().hex, [rows], _DRAWN_IN_FULL)
        return next((one.shot.trace for one in judged if one.entry.file == entry.file), None)


def _nearest(levels: list[Level], temperature: float) -> Level:
    return min(levels, key=lambda level: abs(level.value.temperature - temperature))


def evaluation_of(texts: Texts, memory: ShotMemory, progress: Progress | None = None) -> Evaluation:
    access = Access()
    files = result = None
    faults = []
    memory.latest = ((), ())
    with collected_warnings() as messages:
        try:
            files = load_campaign(texts.path, access)
            result = evaluate(files, judge=partial(memory.judge, progress=progress))
        except (InputError, OutsideFolders, OSError) as error:
            faults = faults_in(error, texts)
    entries, shots = memory.latest
    return Evaluation(
        texts, access, files, entries, result.shots if result else shots, result, tuple(faults), tuple(messages)
    )


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """The list is filled when the block ends."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MetroWarning)
        yield messages
    messages += dict.fromkeys(str(warning.message) for warning in caught if warning.category is MetroWarning)
