"""Issue: the PDF's preview, what still blocks it, and then issuing and verifying."""

import asyncio
from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import background_tasks, ui

from metro.api.campaign.documents import attached_inputs
from metro.errors import InputError
from metro.evidence.verdict import Verification
from metro.evidence.verdict_text import verdict_lines
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.report.attached_files import attached_files
from metro.report.typesetting.templates import data_url
from metro.workbench.campaign import issuing
from metro.workbench.campaign.evaluation import Evaluation
from metro.workbench.campaign.shot_memory import Stamp, stamp
from metro.workbench.screens.findings import draw_findings
from metro.workbench.visit import Target, Visit
from metro.workbench.widgets import FIELD, Redrawn, box, button, chip, counted, heading, printable, small_button, text
from metro.workbench.wording.messages import place_in_words

_LARGEST_DOWNLOAD = 1024 * MEBIBYTE
_PAUSE = 0.7  # Seconds before the pages are laid out, which would keep a further change waiting.
_KEY_ENDINGS = (".p12", ".pfx")


class Issue:
    def __init__(self, visit: Visit) -> None:
        self.visit = visit
        self.bench = visit.bench
        self.working = ""  # What is being done.
        self.verification: Verification | None = None
        self._verified: Stamp = None  # The PDF as it was when it was verified.
        self.pdf: Path | None = None  # The issued one.
        self.obstacle = ""  # Why the register or the output folder cannot be used.
        self._previewed: Evaluation | None = None
        with box("columns"):
            with box("stack sticky"):
                self._blocking = Redrawn("card findings follows")
                self._actions = Redrawn("card issuing")
            self._preview = box("preview follows")
        self._show_in_preview("Laying out the pages…")

    def reveal(self, target: Target) -> None:
        """The whole screen is in sight."""

    def follow(self) -> None:
        bench = self.bench
        evaluation = bench.evaluation
        if not bench.is_outdated and evaluation is not self._previewed:
            self._previewed = evaluation
            background_tasks.create(self._load(evaluation))
        unsaved = (*bench.unsaved.entries, len(bench.unsaved.cells), self.obstacle)
        self._blocking.show(
            (evaluation.holds, evaluation.faults, evaluation.texts.status, unsaved), self._draw_blocking
        )
        state = (evaluation, unsaved, bench.is_outdated, self.working, self.pdf, self.verification)
        self._actions.show(state, self._draw_actions)

    async def _load(self, evaluation: Evaluation) -> None:
        if not (evaluation.files and evaluation.result):
            self._show_in_preview("There is no preview until the campaign can be evaluated.")
            return
        self._preview.classes("stale")
        try:
            self.obstacle = ""
            self.pdf = await self.bench.work(issuing.issued_pdf, evaluation.files)
            if not self.pdf or stamp(self.pdf) != self._verified:
                self.verification = None
            await self.bench.work(issuing.require_register, evaluation.files)
        except InputError as error:
            self.obstacle = self.visit.worded(error)
        if not self._preview.is_deleted:
            self.follow()
        if self.visit.preview and self.visit.preview[0] is evaluation:
            self._draw_pages(self.visit.preview[1])
            return
        await asyncio.sleep(_PAUSE)
        if self._preview.is_deleted or evaluation is not self.bench.evaluation or self.bench.is_outdated:
            return
        try:
            self.visit.preview = evaluation, await self.bench.work(issuing.preview, evaluation, self.bench.folders)
        except InputError as error:
            self._show_in_preview(self.visit.worded(error))
            return
        if evaluation is self._previewed:
            self._draw_pages(self.visit.preview[1])

    def _draw_pages(self, preview: issuing.Preview) -> None:
        if self._preview.is_deleted:
            return
        with self._preview.classes(remove="stale").clear():
            for number, page in enumerate(preview.pages, start=1):
                picture = {"src": data_url(page, "image/png"), "alt": f"Page {number} of {preview.count}"}
                ui.element("img").classes("page").props.update(picture)
            if preview.count > len(preview.pages):
                text(f"The PDF has {preview.count} pages.", "empty")

    def _show_in_preview(self, words: str) -> None:
        if not self._preview.is_deleted:
            with self._preview.classes(remove="stale").clear():
                text(words, "empty")

    def _draw_blocking(self) -> None:
        evaluation, unsaved = self.bench.evaluation, self.bench.unsaved
        self._blocking.element.set_visibility(evaluation.texts.status != "issued")
        heading("What still blocks it")
        for keys in unsaved.entries:
            _draw_unsaved(place_in_words(keys, self.bench.texts), partial(self.visit.go, Target("setup", keys)))
        if unsaved.cells:
            _draw_unsaved(
                f"{counted(len(unsaved.cells), 'cell')} of the shots", partial(self.visit.go, Target("shots"))
            )
        text(self.obstacle, "fault")
        draw_findings(self.visit, evaluation.holds)
        if not evaluation.result:
            text("The campaign cannot be evaluated yet.")
        elif not (evaluation.holds or unsaved or self.obstacle):
            with box("line"):
                chip("Ready", "good")
                text("Nothing. Read the preview, and the notes on the screen Review, before you issue.")

    def _draw_actions(self) -> None:
        evaluation = self.bench.evaluation
        status = evaluation.texts.status
        if self.working:
            with box("line"):
                ui.spinner(size="sm")
                text(self.working)
        elif status == "issued" and self.pdf:
            self._draw_issued(self.pdf)
        elif status == "issued":
            heading("Marked as issued")
            text(
                "Its documents are not in the usual folder. The register refuses other content under the same number.",
                "help",
            )
            with box("line"):
                button("Write the documents", self._ask_to_issue, "description").set_enabled(bool(evaluation.result))
                button("Start a new version…", self._ask_for_version, "edit")
                button("Make it a draft", self._make_draft)
        else:
            self._draw_unissued(evaluation)
        if evaluation.files and not self.working:
            _draw_attached(attached_inputs(evaluation.files))

    def _draw_unissued(self, evaluation: Evaluation) -> None:
        is_demonstration = evaluation.texts.status == "demonstration"
        is_current = bool(evaluation.result) and not self.bench.is_outdated
        heading("Issue")
        if is_demonstration:
            text("This campaign is marked as a demonstration, and only a draft can be issued.", "help")
        elif evaluation.files:
            text(f"The documents go into {self._shown(issuing.output_folder(evaluation.files))}.", "help")
        with box("line"):
            if is_demonstration:
                button("Make it a draft", self._make_draft)
            else:
                is_free = is_current and not (evaluation.holds or self.bench.unsaved or self.obstacle)
                button("Issue…", self._ask_to_issue, "verified", main=True).set_enabled(is_free)
            button("Write it for checking", self._write_draft, "description").set_enabled(is_current)

    def _draw_issued(self, pdf: Path) -> None:
        with box("line"):
            heading("Issued")
            chip(f"No. {self.bench.texts.value('certificate', 'number')}", "good")
        text(f"The documents are in {self._shown(pdf.parent)}, and are never overwritten.", "help")
        text("The customer gets the PDF. Keep the other files, with evidence.zip, in the laboratory.", "help")
        with box("line"):
            button("Download the PDF", partial(self._download, pdf), "download", main=True)
            button("Verify", self._verify, "fact_check")
            button("Start a new version…", self._ask_for_version, "edit")
        if self.verification:
            verdict, *details = verdict_lines(self.verification, strict=False)
            text(verdict, "verdict good" if self.verification.passes(strict=False) else "verdict hold")
            for detail in details:
                text(detail, "help")

    def _shown(self, path: Path) -> str:
        return path.relative_to(self.bench.path.parent).as_posix()

    def _set_working(self, words: str) -> None:
        self.working = words
        if not self._preview.is_deleted:
            self.follow()

    def _ask_to_issue(self) -> None:
        seen = self.bench.evaluation
        texts = seen.texts
        contents = self.visit.contents(afresh=True)
        keys = [
            folder / name
            for folder, names in contents.items()
            for name in names
            if name.casefold().endswith(_KEY_ENDINGS)
        ]

        async def issue() -> None:
            if dialog.value:
                dialog.close()
                await self._issue(seen, None if key.value is None else keys[key.value], passphrase.value or "")

        with self.visit.dialog() as dialog, box("card dialog"):
            heading(f"Issue No. {texts.value('certificate', 'number')}?")
            text("It is entered in the register, and can afterwards be changed only by a new version.", "help")
            with box("stack") as signing:
                key = ui.select(
                    {at: printable(path.name) for at, path in enumerate(keys)}, label="Sign with", clearable=True
                )
                key.props(FIELD)
                passphrase = ui.input("Passphrase", password=True).props(FIELD)
            signing.set_visibility(bool(keys))
            with box("line end"):
                button("Cancel", dialog.close)
                button("Issue", issue, main=True)

    async def _issue(self, seen: Evaluation, key: Path | None, passphrase: str) -> None:
        self._set_working("Fitting every shot anew, and writing the documents…")
        written = await self.visit.attempt(self.bench.change(issuing.issue, seen, key, passphrase))
        if written and written.missing:
            self.visit.tell(self.visit.worded(written.missing), "warning")
        elif written and seen.files:
            self.pdf = issuing.output_folder(seen.files) / issuing.PDF
            await self._verify()
        self._set_working("")

    async def _verify(self) -> None:
        self._set_working("Checking the PDF, and recomputing it from its archive…")
        self._verified = stamp(self.pdf) if self.pdf else None
        self.verification = await self.visit.attempt(
            self.bench.work(issuing.verified, self.bench.evaluation.files, self.bench.folders)
        )
        self._set_working("")

    async def _write_draft(self) -> None:
        self._set_working("Writing the documents…")
        if written := await self.visit.attempt(self.bench.change(issuing.write_unissued, self.bench.evaluation)):
            if written.missing:
                self.visit.tell(self.visit.worded(written.missing), "warning")
            else:
                self.visit.tell(f"The documents are in {self._shown(written.paths[0].parent)}.")
                await self._download(written.paths[0].parent / issuing.PDF)
        self._set_working("")

    async def _download(self, pdf: Path) -> None:
        if content := await self.visit.attempt(self.bench.work(read_bytes, pdf, _LARGEST_DOWNLOAD)):
            self.visit.download(content, f"{pdf.parent.name}.pdf")

    async def _make_draft(self) -> None:
        await self.visit.attempt(self.bench.change(issuing.make_draft))

    def _ask_for_version(self) -> None:
        self.verification = None
        self.visit.ask_reason(
            "Start a new version?",
            "The issued documents stay as they are. The new version replaces them, and prints your reason.",
            "Start",
            partial(self.bench.change, issuing.start_new_version),
        )


def _draw_attached(places: list[str]) -> None:
    if places:
        warning, *groups = attached_files(places)
        text(warning, "verdict hold")
        for group in groups:
            text(group, "help")


def _draw_unsaved(what: str, show: Callable[[], None]) -> None:
    with box("finding"):
        chip("Not saved", "hold")
        text(what, "grow")
        small_button("Show", show, icon="edit")
