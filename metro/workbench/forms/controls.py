"""The controls for one entry's value, by its shape. Each control changes its own part, and leaves the rest as it is."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

from nicegui import ui

from metro.errors import Keys
from metro.files.editing.toml_edit import folded
from metro.workbench.forms.schema import Shape
from metro.workbench.forms.typed_text import as_text, as_value, unit_of
from metro.workbench.widgets import FIELD, box, small_button, text
from metro.workbench.wording.fields import Words, words_of

_FORMS = ("standard", "expanded", "half_width", "readings", "budget")
_OF_A_FORM = {"expanded": ("k",), "half_width": ("distribution",), "budget": ("measurand", "correction")}
_ALWAYS = ("certificate", "valid_until", "note")
_NOT_DECLARED = "Not declared"


class Holder(Protocol):
    """The entry that the controls belong to. `inner` keys lead from it to a part of its value."""

    keys: Keys
    choices: dict[tuple[str, Keys], Any]  # Made on the page, and not yet visible in the value.
    tidying: list[Callable[[], object]]  # Each shows its text as it was saved.

    def get(self, inner: Keys) -> Any: ...
    def put(self, inner: Keys, value: Any) -> None: ...
    def files(self, endings: tuple[str, ...]) -> list[str]: ...
    def draw(self) -> None: ...
    def commit(self) -> Awaitable[None]: ...


def control(holder: Holder, inner: Keys, shape: Shape, words: Words) -> None:
    if words.word and not (shape.word is None and shape.parts):
        _word_or_detail(holder, inner, shape, words)
    else:
        _detail(holder, inner, shape, words)


def _detail(holder: Holder, inner: Keys, shape: Shape, words: Words) -> None:
    if shape.kind == "statement":
        _statement(holder, inner, shape, words)
    elif shape.kind == "table":
        _table(holder, inner, shape)
    elif shape.kind == "blocks":
        _blocks(holder, inner, shape, words)
    else:
        _simple(holder, inner, shape, words, labelled=False)


def _simple(holder: Holder, inner: Keys, shape: Shape, words: Words, *, labelled: bool) -> None:
    if shape.kind == "flag":
        given = holder.get(inner)
        switch = ui.switch(value=bool(shape.default if given is None else given))
        switch.on_value_change(lambda event: _chosen(holder, inner, event.value))
        switch.props["aria-label"] = words.label
        return
    field = _choice(holder, inner, shape, words) if shape.kind == "choice" else _typed(holder, inner, shape, words)
    field.props(FIELD).classes(shape.kind)
    field.props["aria-label"] = words.label
    if labelled:
        field.props("stack-label").props["label"] = words.label


async def _chosen(holder: Holder, inner: Keys, value: Any) -> None:
    holder.put(inner, value)
    await holder.commit()


def _choice(holder: Holder, inner: Keys, shape: Shape, words: Words) -> ui.select:
    """A value that is spelled in another way is offered as it stands."""
    given = holder.get(inner) or shape.default
    known = {folded(choice): choice for choice in shape.choices}
    listed = given if isinstance(given, list) else [given] if given else []
    chosen = [known.get(folded(str(value)), str(value)) for value in listed]
    return ui.select(
        {choice: words.choice(choice) for choice in (*shape.choices, *chosen)},
        value=chosen if shape.is_list else next(iter(chosen), None),
        multiple=shape.is_list,
        clearable=shape.default is None,
        on_change=lambda event: _chosen(holder, inner, event.value or None),
    ).props("options-dense")


def _typed(holder: Holder, inner: Keys, shape: Shape, words: Words) -> ui.input:
    shown = as_text(holder.get(inner))
    is_long = shape.kind == "prose" or (shape.is_list and shape.kind == "quantity")
    if is_long and words.label != "Note":
        field: ui.input = ui.textarea(value=shown).props("autogrow rows=1")  # It takes a pasted column.
    else:
        field = ui.input(value=shown, autocomplete=holder.files(tuple(words.files)) if words.files else None)
    if shape.kind == "date":
        field.props["placeholder"] = "YYYY-MM-DD"
    elif words.example or shape.default:
        field.props["placeholder"] = f"such as {words.example}" if words.example else str(shape.default)

    def show_unit() -> None:
        """Only while it is the one that counts."""
        is_bare = not field.value or (not any(map(str.isalpha, field.value)) and not unit_of(field.value))
        if field.props.get("suffix") != (suffix := words.unit if is_bare else ""):
            field.props["suffix"] = suffix

    def typed() -> None:
        show_unit()
        if field.value != as_text(holder.get(inner)):
            holder.put(inner, as_value(field.value or "", shape, words.unit))

    show_unit()
    field.on_value_change(typed)
    if shape.kind != "prose" or words.label == "Note":
        field.on("keydown.enter.prevent", holder.commit, [])
    holder.tidying.append(lambda: field.set_value(as_text(holder.get(inner))))
    return field


def _word_or_detail(holder: Holder, inner: Keys, shape: Shape, words: Words) -> None:
    """For a list, the word is the empty one."""
    word: object = [] if shape.is_list else shape.word
    given = holder.get(inner)
    if given is None:
        state = holder.choices.get(("state", inner), _NOT_DECLARED)
    else:
        state = words.word if given == [] or not (shape.is_list or isinstance(given, dict)) else words.detail

    async def choose(chosen: str) -> None:
        holder.choices["state", inner] = chosen
        if chosen == words.detail:
            holder.put(inner, holder.choices.get(("detail", inner)))
        else:
            if state == words.detail:  # A slip of the mouse loses nothing.
                holder.choices["detail", inner] = holder.get(inner)
            holder.put(inner, word if chosen == words.word else None)
        holder.draw()
        await holder.commit()

    options = [_NOT_DECLARED, words.word, words.detail]
    toggle = ui.toggle(options, value=state, on_change=lambda event: choose(event.value))
    toggle.props("no-caps unelevated dense").classes("segments")
    if state == words.detail:
        _detail(holder, inner, shape, words)


def _table(holder: Holder, inner: Keys, shape: Shape) -> None:
    with box("fields"):
        for key, part in sorted(shape.parts.items(), key=lambda item: not item[1].is_simple):
            words = words_of((*holder.keys, *inner, key))
            with box("entry" if part.is_simple else "entry wide"):
                text(words.label, "label")
                control(holder, (*inner, key), part, words)
                text(words.help, "help")


def _blocks(holder: Holder, inner: Keys, shape: Shape, words: Words) -> None:
    blocks = holder.get(inner) or []

    def add() -> None:
        holder.put(inner, [*(holder.get(inner) or []), {}])
        holder.draw()

    async def remove(place: int) -> None:
        holder.put(inner, [block for at, block in enumerate(holder.get(inner)) if at != place] or None)
        holder.choices.clear()
        holder.draw()
        await holder.commit()

    for place in range(len(blocks)):
        with box("part"):
            with box("line"):
                text(f"{words.item.capitalize()} {place + 1}", "label grow")
                small_button("Remove", partial(remove, place))
            _table(holder, (*inner, place), shape)
    small_button(f"Add a {words.item}", add, icon="add")


def _statement(holder: Holder, inner: Keys, shape: Shape, words: Words) -> None:
    given = [key for key in shape.parts if holder.get((*inner, key)) is not None]
    usual = "expanded" if len(holder.keys) == 2 and holder.keys[0] in ("thickness", "temperature") else "half_width"
    form = next((key for key in _FORMS if key in given), holder.choices.get(("form", inner), usual))
    others = [key for key in shape.parts if key not in _FORMS and (key in given or holder.choices.get(("all", inner)))]
    keys = dict.fromkeys((*words.shows, form, *_OF_A_FORM.get(form, ()), *_ALWAYS, *others))

    async def restate(new: str) -> None:
        amount = holder.get((*inner, form))
        for key in (form, *_OF_A_FORM.get(form, ()), "beta"):
            holder.put((*inner, key), None)
        if {form, new}.isdisjoint(("readings", "budget")):
            holder.put((*inner, new), amount)
        holder.choices["form", inner] = new
        holder.draw()
        if holder.get((*inner, new)):
            await holder.commit()

    def show_all() -> None:
        holder.choices["all", inner] = True
        holder.draw()

    with box("statement"):
        for key in keys:
            part = words_of(("statement", key))
            if key == form:
                if words.shows:
                    box("break")
                options = {name: words_of(("statement", name)).label for name in _FORMS}
                chooser = ui.select(
                    options, label="Stated as", value=form, on_change=lambda event: restate(event.value)
                )
                chooser.props(f"{FIELD} options-dense").classes("form")
                part = part if key == "budget" else replace(part, example=words.example)
            elif key in ("value", "values"):
                part = replace(part, example=words.value)
            _simple(holder, (*inner, key), shape.parts[key], part, labelled=True)
        if not holder.choices.get(("all", inner)):
            more = ui.button(icon="more_horiz", on_click=show_all).props("flat dense round size=sm color=grey-7")
            more.props["aria-label"] = more.props["title"] = "All parts of this statement"
