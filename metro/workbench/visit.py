"""One open page: where it stands, and the means by which its screens ask, tell and lead on."""

import os
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Protocol, TypeVar

from nicegui import ui

from metro.errors import InputError, Keys
from metro.files.campaign.drafting.draft import relative_name
from metro.workbench.campaign.bench import Bench
from metro.workbench.campaign.evaluation import Evaluation
from metro.workbench.campaign.faults import faults_in
from metro.workbench.campaign.importing import contents
from metro.workbench.campaign.issuing import Preview
from metro.workbench.campaign.texts import is_of_the_instrument
from metro.workbench.widgets import FIELD, box, button, heading, printable, text
from metro.workbench.wording.messages import fault_in_words, finding_in_words, sentence

ScreenName = Literal["shots", "setup", "review", "budget", "issue", "checks"]
_Result = TypeVar("_Result")
_MOST_OFFERED = 200


@dataclass(frozen=True)
class Target:
    """A screen, and what to show on it: a field, a level, a shot, or a group of shots."""

    screen: ScreenName
    keys: Keys = ()
    level: int | None = None
    shot: int | None = None
    group: str | None = None


class Screen(Protocol):
    def follow(self) -> None:
        """Show the campaign as it now is."""

    def reveal(self, target: Target) -> None: ...


class Visit:
    def __init__(self, bench: Bench, go: Callable[[Target], None]) -> None:
        self.bench = bench
        self.go = go
        self.client = ui.context.client
        self.section = 0
        self.level = 0
        self.shot = (0, "")  # Its place in the campaign, and its name.
        self.preview: tuple[Evaluation, Preview] | None = None
        self.new_names: set[Keys] = set()  # Statements that are added to a form, and hold nothing yet.
        self._needed: tuple[Evaluation, set[Keys]] | None = None
        self._contents: tuple[Evaluation, dict[Path, list[str]]] | None = None

    def needed(self) -> set[Keys]:
        """The fields that the holds name."""
        evaluation = self.bench.evaluation
        if not self._needed or self._needed[0] is not evaluation:
            self._needed = evaluation, {keys for hold in evaluation.holds for keys in finding_in_words(hold).fields[:1]}
        return self._needed[1]

    def contents(self, *, afresh: bool = False) -> dict[Path, list[str]]:
        if afresh or not self._contents or self._contents[0] is not self.bench.evaluation:
            self._contents = self.bench.evaluation, contents(self.bench.folders)
        return self._contents[1]

    def file_names(self, keys: Keys, endings: tuple[str, ...]) -> list[str]:
        """As the file that holds these keys would name them. Records of shots are left out."""
        texts = self.bench.texts
        home = texts.instrument.file.path if texts.instrument and is_of_the_instrument(keys) else texts.path
        files = self.bench.evaluation.files
        records = {row.path for row in files.rows} if files else set()
        paths = (folder / name for folder, names in self.contents().items() for name in names)
        fitting = [path for path in paths if path.suffix.casefold() in endings and path not in records]
        return [printable(relative_name(path, home.parent)) for path in fitting[:_MOST_OFFERED]]

    def worded(self, message: object) -> str:
        """An error, or a warning, whose paths are then given from the campaign's folder."""
        texts = self.bench.texts
        if isinstance(message, InputError):
            return printable(" ".join(fault_in_words(fault, texts).text for fault in faults_in(message, texts)))
        return printable(sentence(str(message).replace(f"{texts.path.parent}{os.sep}", "")))

    def tell(self, message: str, tone: Literal["positive", "info", "negative", "warning"] = "positive") -> None:
        with self.client:
            lasts = {} if tone in ("positive", "info") else {"timeout": 0, "close_button": "Close"}
            ui.notify(printable(message), type=tone, **lasts)  # type: ignore[arg-type]

    async def attempt(self, job: Awaitable[_Result]) -> _Result | None:
        """None if it is refused, which the user is then told."""
        try:
            return await job
        except InputError as error:
            self.tell(self.worded(error), "negative")
            return None

    def download(self, content: bytes, name: str) -> None:
        with self.client:
            ui.download.content(content, name)

    def dialog(self) -> ui.dialog:
        """It belongs to the page, so that it outlives the part from which it was opened."""
        with self.client.content, box() as holder:
            dialog = ui.dialog(value=True).props("transition-duration=0")
        dialog.on("hide", holder.delete, []).on("hide", dialog.delete, [])
        return dialog

    async def confirm(self, question: str, verb: str, guidance: str = "") -> bool:
        with self.dialog() as dialog, box("card dialog"):
            heading(question)
            text(guidance, "help")
            with box("line end"):
                button("Cancel", lambda: dialog.submit(False))
                button(verb, lambda: dialog.submit(True), main=True)
        return bool(await dialog)

    def ask_reason(
        self, question: str, guidance: str, verb: str, act: Callable[[str], Awaitable[Any]], given: str = ""
    ) -> None:
        """The dialog stays open, with its text, for as long as `act` refuses."""

        async def submit() -> None:
            if not go_on.enabled:
                return
            go_on.disable()
            try:
                await act(reason.value or "")
            except InputError as error:
                fault.set_text(self.worded(error))
                go_on.enable()
            else:
                dialog.close()

        with self.dialog().props("no-backdrop-dismiss") as dialog, box("card dialog"):
            heading(question)
            text(guidance, "help")
            reason = ui.input("Reason", value=given).props(f"{FIELD} autofocus").on("keydown.enter", submit, [])
            fault = text("", "fault").props("role=alert")
            with box("line end"):
                button("Cancel", dialog.close)
                go_on = button(verb, submit, main=True)
