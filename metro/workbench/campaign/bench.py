"""The open campaign, which follows its files. One thread does all work on them, so that the page never waits."""

import asyncio
import logging
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from metro.errors import InputError, Keys
from metro.files.disk.confinement import OutsideFolders, confined, is_inside
from metro.files.disk.read_log import Access
from metro.workbench.campaign.evaluation import Evaluation, collected_warnings, evaluation_of
from metro.workbench.campaign.faults import Fault
from metro.workbench.campaign.issuing import PDF, changed_since_issue, output_folder
from metro.workbench.campaign.shot_edits import CellEdit, save_cells
from metro.workbench.campaign.shot_memory import ShotMemory, Stamp, stamp
from metro.workbench.campaign.texts import Texts, read_texts
from metro.workbench.campaign.unsaved import Unsaved, try_to_save

_Result = TypeVar("_Result")
_LOOK_EVERY = 1.0  # Seconds between two looks for changes made outside.


class _GiveWay(Exception):
    """Fitting stops for a job that waits. The shots that are fitted by then are kept."""


class Bench:
    def __init__(self, path: Path, others: Sequence[Path] = ()) -> None:
        self.path = path
        self.folders = [path.parent, *others]
        self.texts = Texts(path)
        self.evaluation = Evaluation(self.texts, Access())
        self.is_started = path.exists()
        self.is_outdated = True  # The evaluation is not of the files as they are.
        self.progress: tuple[int, int] | None = None
        self.unsaved = Unsaved()
        self.notices: list[str] = []  # Warnings that saving gave, and that no page has shown yet.
        self.listeners: list[Callable[[], None]] = []
        self._memory = ShotMemory()
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="campaign")
        self._stamps: dict[Path, Stamp] = {}
        self._waiting = 0
        self._changes = 0
        self._woken = asyncio.Event()
        self._saving = asyncio.Lock()

    async def work(self, job: Callable[..., _Result], *arguments: Any) -> _Result:
        """A job that changes none of the campaign's files."""
        self._waiting += 1
        try:
            return await self._in_thread(job, *arguments)
        finally:
            self._waiting -= 1

    async def change(self, job: Callable[..., _Result], *arguments: Any) -> _Result:
        """The job's first argument is the texts, fresh from the disk."""
        try:
            return await self.work(self._change, job, *arguments)
        finally:
            self._announce()

    async def save(self, keys: Keys) -> None:
        """Save a form's entry, or note why it cannot be saved."""
        async with self._saving:
            if entry := self.unsaved.entries.get(keys):
                self.unsaved.is_saving = True
                try:
                    attempt = await self.work(self._change, try_to_save, entry.edit, self.unsaved.waiting(but=keys))
                finally:
                    self.unsaved.is_saving = False
                self.unsaved.settle(attempt)
            self._announce()

    async def save_cells(self, edits: Sequence[CellEdit]) -> None:
        try:
            refused = await self.work(self._change, save_cells, edits)
        except InputError as error:
            refused = dict.fromkeys(edits, str(error))
        for edit in edits:
            self.unsaved.cells.pop((edit.row, edit.column), None)
        self.unsaved.cells |= {(edit.row, edit.column): (edit, why) for edit, why in refused.items()}
        self._announce()

    def tell_listeners(self) -> None:
        for listener in list(self.listeners):
            try:
                listener()
            except Exception:  # One page's failure must not stop the others, nor the following of the files.
                logging.getLogger(__name__).exception("A page could not be drawn")

    async def follow(self) -> None:
        """For as long as the workbench runs."""
        while True:
            self._woken.clear()
            if self.is_outdated:
                await self._renew()
                continue
            with suppress(TimeoutError):
                await asyncio.wait_for(self._woken.wait(), _LOOK_EVERY)
            if not self.is_outdated and await self._in_thread(self._stamps_of, self._stamps) != self._stamps:
                self.is_outdated = True
                self.tell_listeners()

    def close(self) -> None:
        """Fitting stops. Writing is finished."""
        self._waiting += 1
        self._thread.shutdown(cancel_futures=True)

    def _announce(self) -> None:
        self._woken.set()
        self.tell_listeners()

    async def _in_thread(self, job: Callable[..., _Result], *arguments: Any) -> _Result:
        def within_the_folders() -> _Result:
            try:
                with confined(self.folders):
                    return job(*arguments)
            except (OutsideFolders, OSError) as error:
                raise InputError(str(error)) from None

        return await asyncio.get_running_loop().run_in_executor(self._thread, within_the_folders)

    def _change(self, job: Callable[..., _Result], *arguments: Any) -> _Result:
        before = read_texts(self.path, self.texts)
        try:
            with collected_warnings() as messages:
                outcome = job(before, *arguments)
            self.notices += [message for message in messages if message not in self.evaluation.warnings]
            return outcome
        finally:
            self.texts = read_texts(self.path, before)
            self.is_started = self.path.exists()
            if self.texts != self.evaluation.texts:
                self._changes += 1
                self.is_outdated = True

    async def _renew(self) -> None:
        try:
            if await self._in_thread(self._read):  # The forms and the grid need not wait for the fits.
                self.tell_listeners()
            changes, self.evaluation = await self._in_thread(self._evaluate)
        except _GiveWay:
            return
        except Exception as error:  # A fault of metro's own. Earlier values must not stand as if they were current.
            logging.getLogger(__name__).exception("The evaluation failed")
            fault = Fault((), f"metro failed on this campaign, and the terminal has the details: {error!r}")
            changes, self.evaluation = self._changes, Evaluation(self.texts, Access(), faults=(fault,))
        self.progress = None
        self.is_outdated = changes != self._changes
        self.tell_listeners()

    def _read(self) -> bool:
        """Whether the texts are new. Files are stamped before they are read, so that a later change is seen."""
        self._stamps = self._stamps_of([self.path, self.path.parent, *self._stamps])
        self.is_started = self.path.exists()
        before, self.texts = self.texts, read_texts(self.path, self.texts)
        self._watch(part.file.path for part in (self.texts.instrument, self.texts.shots) if part)
        return self.texts != before

    def _evaluate(self) -> tuple[int, Evaluation]:
        if not self.is_started:
            return self._changes, Evaluation(self.texts, Access())
        evaluation = evaluation_of(self.texts, self._memory, self._note_progress)
        inputs = [*evaluation.access.digests, *evaluation.access.names.values()]
        self._watch([*inputs, *{path.parent for path in inputs}])
        if evaluation.files and self.texts.status == "issued":
            self._watch([output_folder(evaluation.files) / PDF])
            evaluation = replace(evaluation, changed_since_issue=changed_since_issue(evaluation.files))
        return self._changes, evaluation

    def _watch(self, paths: Iterable[Path]) -> None:
        self._stamps |= self._stamps_of([path for path in paths if path not in self._stamps and is_inside(path)])

    @staticmethod
    def _stamps_of(paths: Iterable[Path]) -> dict[Path, Stamp]:
        return {path: stamp(path) for path in paths}

    def _note_progress(self, done: int, count: int) -> None:
        self.progress = (done, count)
        if self._waiting:
            raise _GiveWay
