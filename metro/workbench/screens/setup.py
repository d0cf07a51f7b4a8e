"""Instrument and specimens: the forms, one section at a time."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from functools import partial

from nicegui import ui

from metro.errors import Keys
from metro.workbench.campaign.setting_edits import add_specimen, remove_specimen
from metro.workbench.forms.entry import EntryEditor, named_editor
from metro.workbench.forms.lapsing import lapsing
from metro.workbench.forms.schema import shape_of, shapes
from metro.workbench.forms.sections import (
    NOT_IN_FORMS,
    SAVED_WHOLE,
    SECTIONS,
    Section,
    entry_of,
    name_as_key,
    section_of,
)
from metro.workbench.visit import Target, Visit
from metro.workbench.widgets import FIELD, Redrawn, box, card, chip, counted, scroll_to, small_button, text
from metro.workbench.wording.fields import words_of

_OWN_TO_A_SPECIMEN = ("id", "thickness", "diameter")  # Its other keys take the place of the material's.


class Setup:
    def __init__(self, visit: Visit) -> None:
        self.visit = visit
        self.bench = visit.bench
        self.editors: dict[Keys, EntryEditor] = {}
        self.places: dict[Keys, ui.element] = {}
        self.opened: set[Keys] = set()  # Tables whose rare keys are shown.
        self._items: dict[Section, tuple[ui.element, Redrawn]] = {}
        with box("setup"):
            with box("menu sticky"):
                self._draw_menu()
            self._form = Redrawn("stack form")

    @property
    def section(self) -> Section:
        return SECTIONS[self.visit.section]

    def follow(self) -> None:
        self._mark_menu()
        self._form.show(self._outline(), self._draw_form)
        if (is_locked := self.bench.texts.status == "issued") != self._form.element.props.get("inert"):
            self._form.element.props["inert"] = is_locked
        for editor in self.editors.values():
            editor.follow()

    def reveal(self, target: Target) -> None:
        if not (section := section_of(target.keys)):
            return
        keys = entry_of(target.keys)
        self.visit.section = SECTIONS.index(section)
        self.opened.add(keys[:-1])
        if shapes()[str(keys[0])].kind == "named" and len(keys) == 2:
            self.visit.new_names.add(keys)
        self.follow()
        place = next((self.places[keys[:end]] for end in range(len(keys), 0, -1) if keys[:end] in self.places), None)
        if place:
            scroll_to(place, focus=keys in self.editors)

    def _open(self, section: Section) -> None:
        self.visit.section = SECTIONS.index(section)
        self.follow()
        ui.run_javascript("window.scrollTo(0, 0)")

    def _draw_menu(self) -> None:
        """Once only. A click on an item that is drawn again meanwhile would be lost."""
        group = ""
        for section in SECTIONS:
            if section.group != group:
                text(group := section.group, "group")
            with ui.element("button").classes("item").on("click", partial(self._open, section), []) as item:
                text(section.title, "grow")
                self._items[section] = item, Redrawn("line marks")
        text("An entry is saved when you leave it.", "help")

    def _mark_menu(self) -> None:
        """With the number of entries that want attention, and with a clock for a lapsing calibration."""
        wanted = self.visit.needed() | {keys for keys, entry in self.bench.unsaved.entries.items() if entry.fault}
        wanted |= {fault.keys for fault in self.bench.evaluation.faults}
        counts = Counter(map(section_of, wanted))
        lapses = set(map(section_of, lapsing(self.bench.texts, date.today())))
        for section, (item, marks) in self._items.items():
            item.classes(replace="item chosen" if section == self.section else "item")
            marks.show((counts[section], section in lapses), partial(_draw_marks, counts[section], section in lapses))

    def _outline(self) -> object:
        """While this stays the same, the entries stay where they are, and keep the cursor."""
        texts = self.bench.texts
        names = [set(self._names(key)) for key in self.section.keys if shapes()[key].kind == "named"]
        readable = (texts.campaign is None, texts.instrument is None)
        return self.section, texts.kind, len(texts.specimens), names, set(self.opened), readable

    def _names(self, table: str) -> list[str]:
        saved = self.bench.texts.value(table)
        lacking = sorted(keys for keys in self.visit.needed() if len(keys) == 2)
        unsaved = [*self.bench.unsaved.entries, *self.visit.new_names, *lacking]
        names = [*(saved if isinstance(saved, dict) else ()), *(str(keys[1]) for keys in unsaved if keys[0] == table)]
        return list(dict.fromkeys(names))

    def _is_wanted(self, keys: Keys) -> bool:
        return (
            self.bench.texts.value(*keys) is not None
            or keys in self.bench.unsaved.entries
            or keys in self.visit.needed()
        )

    def _applies(self, keys: Keys) -> bool:
        kinds = words_of(keys).only
        return keys not in NOT_IN_FORMS and (not kinds or self.bench.texts.kind in kinds or self._is_wanted(keys))

    def _draw_form(self) -> None:
        self.editors.clear()
        self.places.clear()
        if not self.bench.texts.campaign:
            text("There is no campaign to describe yet.", "empty")
            return
        keys = [key for key in self.section.keys if self._applies((key,))]
        simple = [key for key in keys if shapes()[key].is_simple]
        for key in keys:
            if key == "specimens":
                self._draw_specimens()
            elif key in simple[:1]:
                with card(), box("fields"):
                    for name in simple:
                        self._add_editor((name,))
            elif key in SAVED_WHOLE or shapes()[key].kind == "blocks":
                with card(classes="whole"):
                    self._add_editor((key,))
            elif key not in simple:
                words = words_of((key,))
                with card(words.label, words.help) as self.places[key,]:
                    if shapes()[key].kind == "named":
                        self._draw_named(key)
                    else:
                        self._draw_table((key,))

    def _add_editor(self, keys: Keys) -> None:
        self.editors[keys] = EntryEditor(self.visit, keys, words_of(keys))
        self.places[keys] = self.editors[keys].element

    def _draw_table(self, table: Keys, usual: Sequence[str] = ()) -> None:
        """Simple keys come first, since they share a row."""
        shape = shape_of(table)
        shown: list[Keys] = []
        hidden: list[Keys] = []
        for key in shape.parts:
            keys = (*table, key)
            is_rare = key not in usual if usual else words_of(keys).rare
            if self._applies(keys):
                (hidden if is_rare and not self._is_wanted(keys) else shown).append(keys)
        shown.sort(key=lambda keys: not shape_of(keys).is_simple or bool(words_of(keys).word))
        with box("fields"):
            for keys in shown + (hidden if table in self.opened else []):
                self._add_editor(keys)
        if hidden and table not in self.opened:
            labels = ", ".join(words_of(keys).label for keys in hidden)
            small_button(f"More: {labels}", partial(self._show_more, table), "expand_more").classes("more")

    def _show_more(self, table: Keys) -> None:
        self.opened.add(table)
        self.follow()

    def _draw_named(self, table: str) -> None:
        words = words_of((table,))
        for name in self._names(table):
            self.editors[table, name] = named_editor(self.visit, (table, name), words)
            self.places[table, name] = self.editors[table, name].element

        def add() -> None:
            name = name_as_key(field.value or "") or name_as_key(words.item)
            known = {name_as_key(other): other for other in self._names(table)}
            self.reveal(Target("setup", (table, known.get(name, name))))

        with box("line"):
            field = ui.input(placeholder=f"A name, such as {words.item}").props(f"{FIELD} maxlength=60")
            field.classes("name").on("keydown.enter", add, []).props["aria-label"] = f"New entry of {words.label}"
            small_button("Add", add, "add")

    def _draw_specimens(self) -> None:
        words = words_of(("specimens",))
        with card(words.label, words.help) as self.places["specimens",]:
            for place in range(len(self.bench.texts.specimens)):
                with box("part") as self.places["specimens", place]:
                    small_button("Remove", partial(self._remove_specimen, place)).classes("corner")
                    self._draw_table(("specimens", place), _OWN_TO_A_SPECIMEN)
            with box("line"):
                small_button("Add a specimen", lambda: self.visit.attempt(self.bench.change(add_specimen)), "add")

    async def _remove_specimen(self, place: int) -> None:
        name = self.bench.texts.specimens[place]
        if unsaved := sum(keys[0] == "specimens" and keys[1] != place for keys in self.bench.unsaved.entries):
            self.visit.tell(
                f"First save or discard {counted(unsaved, 'entry', 'entries')} of the other specimens.", "warning"
            )
        elif await self.visit.confirm(f"Remove specimen {name}?", "Remove", "Its thickness readings go with it."):
            entries = self.bench.unsaved.entries
            for keys in [keys for keys in entries if keys[:2] == ("specimens", place)]:
                del entries[keys]
            await self.visit.attempt(self.bench.change(remove_specimen, place, name))


def _draw_marks(count: int, lapses: bool) -> None:
    if lapses:
        ui.icon("schedule").classes("lapsing").props("title='A calibration lapses'")
    if count:
        chip(str(count), "hold")
