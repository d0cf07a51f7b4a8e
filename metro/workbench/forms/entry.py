"""One entry of a form. It is saved when the user leaves it, and otherwise keeps what was typed and says why."""

from collections.abc import Callable
from datetime import date
from typing import Any

from metro.errors import Keys
from metro.files.editing.toml_edit import value_at, with_value_in
from metro.workbench.forms.controls import control
from metro.workbench.forms.lapsing import lapse_of
from metro.workbench.forms.schema import shape_of
from metro.workbench.visit import Visit
from metro.workbench.widgets import box, chip, small_button, text
from metro.workbench.wording.fields import Words
from metro.workbench.wording.messages import fault_in_words

_ON_LEAVING = """(event) => {
    const to = event.relatedTarget;
    if (document.hasFocus() && !event.currentTarget.contains(to) && !to?.closest(".q-menu")) emit();
}"""


class EntryEditor:
    def __init__(self, visit: Visit, keys: Keys, words: Words, *, removable: bool = False) -> None:
        self.visit = visit
        self.bench = visit.bench
        self.keys = keys
        self.words = words
        self.shape = shape_of(keys)
        self.choices: dict[tuple[str, Keys], Any] = {}
        self.tidying: list[Callable[[], object]] = []
        self.value = self._current()
        self._texts = self.bench.texts  # As the user sees them.
        self._remarks_shown: object = None
        is_wide = not self.shape.is_simple or bool(words.word)
        with box("entry wide" if is_wide else "entry") as self.element:
            with box("line"):
                text(words.label, "label")
                self._marks = box("line grow")
                if removable:
                    small_button("Remove", self._remove)
            if is_wide:
                text(words.help, "help")
            self._controls = box("controls")
            self._fault = box("fault")
            if not is_wide:
                text(words.help, "help")
        self.element.props["data-entry"] = ".".join(map(str, keys))
        self.element.on("focusout", self.commit, js_handler=_ON_LEAVING)
        self.draw()

    def _current(self) -> Any:
        entry = self.bench.unsaved.entries.get(self.keys)
        value = entry.edit.value if entry else self.bench.texts.value(*self.keys)
        if self.shape.kind == "blocks" and value is not None and not isinstance(value, list):
            return [value if isinstance(value, dict) else {"expanded": value}]  # A CMC may be written in short.
        return value

    def get(self, inner: Keys) -> Any:
        return value_at(self.value, inner)

    def put(self, inner: Keys, value: Any) -> None:
        if value == self.get(inner):
            return
        has_parts = isinstance(self.value, dict | list)
        content = {"entry": self.value} if has_parts or (self.value is not None and not inner) else {}
        content = with_value_in(content, ("entry", *inner), value)
        for length in reversed(range(len(inner))):  # A table that is left empty goes too, unless it is a block.
            if value_at(content, keys := ("entry", *inner[:length])) == {} and isinstance(keys[-1], str):
                content = with_value_in(content, keys, None)
        self.value = content.get("entry")
        self.bench.unsaved.enter(self._texts, self.keys, self.value)

    def files(self, endings: tuple[str, ...]) -> list[str]:
        return self.visit.file_names(self.keys, endings)

    def draw(self) -> None:
        self.tidying.clear()
        with self._controls.clear():
            control(self, (), self.shape, self.words)
        self._show_remarks()

    async def commit(self) -> None:
        is_edited = self.keys in self.bench.unsaved.entries
        await self.bench.save(self.keys)
        if is_edited and self.keys not in self.bench.unsaved.entries and not self.element.is_deleted:
            for tidy in self.tidying:
                tidy()

    def follow(self) -> None:
        """The controls are drawn again only if the value is no longer theirs, so that typing is not disturbed."""
        self._texts = self.bench.texts
        if self._current() != self.value:
            self.value = self._current()
            self.draw()
        self._show_remarks()

    async def _remove(self) -> None:
        if self.bench.texts.value(*self.keys) is None or await self.visit.confirm(
            f"Remove “{self.words.label}”?", "Remove"
        ):
            self.put((), None)
            self.visit.new_names.discard(self.keys)
            await self.commit()

    def _discard(self) -> None:
        self.bench.unsaved.entries.pop(self.keys, None)
        self.bench.tell_listeners()

    async def _insist(self) -> None:
        if self.keys in self.bench.unsaved.entries:
            self.bench.unsaved.insist(self._texts, self.keys)
            await self.commit()

    def _show_remarks(self) -> None:
        texts = self.bench.texts
        entry = self.bench.unsaved.entries.get(self.keys)
        refusal = entry and entry.fault
        standing = next(
            (fault for fault in self.bench.evaluation.faults if fault.keys[: len(self.keys)] == self.keys), None
        )
        fault = refusal or (None if self.bench.is_outdated else standing)
        lapse = lapse_of(self.value, texts, date.today())
        is_needed = self.keys in self.visit.needed()
        if self._remarks_shown == (remarks := (refusal, fault, lapse, is_needed)):
            return
        self._remarks_shown = remarks
        self.element.classes(**{"add" if fault else "remove": "faulty"})
        with self._marks.clear():
            if lapse:
                chip(*lapse)
            elif is_needed:
                chip("Needed to issue", "hold")
        with self._fault.clear():
            if fault:
                prefix = "Not saved. " if refusal else ""
                text(prefix + fault_in_words(fault, texts, self.keys).text).props("role=alert")
            if entry and entry.conflicts:
                small_button("Save mine", self._insist)
            if refusal:
                small_button("Discard mine" if entry and entry.conflicts else "Discard", self._discard)


def named_editor(visit: Visit, keys: Keys, of_the_table: Words) -> EntryEditor:
    name = str(keys[-1]).replace("_", " ")
    words = Words(name[:1].upper() + name[1:], example=of_the_table.example, shows=of_the_table.shows)
    return EntryEditor(visit, keys, words, removable=True)
