"""One shot: its curve, its figures and flags, and the verdict on it."""

from collections.abc import Callable, Sequence
from functools import partial

from nicegui import ui
from nicegui.events import GenericEventArguments, KeyEventArguments

from metro.certification.steps.shots import JudgedShot
from metro.flash.shot.trace import Trace
from metro.report.shots.tables import shot_numbers
from metro.report.typesetting.numbers import kelvin_text
from metro.workbench.campaign.evaluation import Evaluation
from metro.workbench.campaign.shot_edits import verdict_on_shot
from metro.workbench.charts.chart import COLOURS, Chart
from metro.workbench.charts.curves import curve_options, overlay_options
from metro.workbench.charts.values import colour_of
from metro.workbench.screens.verdicts import give_verdict
from metro.workbench.visit import Visit
from metro.workbench.widgets import FIELD, Redrawn, box, button, card, chip, printable, text

_MOST_OVERLAID = 40
_TITLES = ("Specimen", "T / K", "α / (mm²/s)", "Fit error", "Biot number", "Half time / ms")
_BY_THE_USER = ("excluded_by_user", "kept_by_user")


def state_of_shot(shot: JudgedShot) -> tuple[str, str]:
    """A word, and its tone."""
    if not shot.used:
        return "Excluded", "hold"
    return ("Flagged", "charged") if any(flag.name != "vendor_result" for flag in shot.flags) else ("Used", "good")


class ShotPanel:
    def __init__(self, visit: Visit, choose: Callable[[int], None]) -> None:
        self.visit = visit
        self.choose = choose
        self.evaluation = visit.bench.evaluation
        self.place = 0
        self.group: Sequence[int] = ()
        self._in_full: tuple[JudgedShot, Trace | None] | None = None
        with card(classes="shot") as self.element:
            with box("line"):
                self._step_button("chevron_left", "Previous shot", -1)
                self._list = ui.select({}, on_change=self._listed).props(f"{FIELD} options-dense aria-label=Shot")
                self._list.classes("grow")
                self._step_button("chevron_right", "Next shot", 1)
                self._verdict = Redrawn("line")
            with box("facts"):
                self._facts = [self._fact(title) for title in _TITLES]
            self._flags = Redrawn("flags")
            self._chart = Chart("The shot’s curve", 545).on("zoom", self._zoomed).on("pick", self._picked)
            self._no_curve = text("This shot has no curve to draw.", "empty")
            with box("line") as self._curve_tools:
                text("Drag across a plot to zoom. Double-click to see all of it.", "help grow")
                self._overlay = ui.switch("Overlay the other shots", on_change=self._draw_curve).props("dense")
        ui.keyboard(self._key_pressed, repeating=False, ignore=["input", "select", "textarea"])

    @staticmethod
    def _fact(title: str) -> ui.label:
        with box():
            text(title, "help")
            return text("", "figure")

    def _step_button(self, icon: str, name: str, step: int) -> None:
        ui.button(icon=icon, on_click=lambda: self._step(step)).props("flat dense round").props["aria-label"] = name

    def _step(self, step: int) -> None:
        if self.place in self.group:
            self.choose(self.group[(self.group.index(self.place) + step) % len(self.group)])

    def _key_pressed(self, event: KeyEventArguments) -> None:
        if event.action.keydown and (event.key.arrow_left or event.key.arrow_right):
            self._step(1 if event.key.arrow_right else -1)

    def _listed(self) -> None:
        if self._list.value not in (None, self.place):
            self.choose(self._list.value)

    def _picked(self, event: GenericEventArguments) -> None:
        self.choose(int(event.args.split()[0]))

    def show(self, evaluation: Evaluation, place: int, group: Sequence[int]) -> None:
        is_new_list = evaluation is not self.evaluation or group != self.group
        self.evaluation, self.place, self.group = evaluation, place, group
        entry, shot = evaluation.entries[place], evaluation.shots[place]
        if is_new_list:
            self._list.set_options({other: self._name(other) for other in group}, value=place)
        else:
            self._list.set_value(place)
        figures = (entry.specimen.id, kelvin_text(entry.temperature), *shot_numbers(shot))
        for label, figure in zip(self._facts, figures, strict=True):
            label.set_text(figure)
        by_user = any(flag.name in _BY_THE_USER for flag in shot.flags)
        self._verdict.show((shot.used, by_user, bool(shot.fit)), partial(self._draw_verdict, shot, by_user))
        self._flags.show((shot.used, shot.flags), partial(self._draw_flags, shot))
        self._draw_curve()

    def _name(self, place: int) -> str:
        shot = self.evaluation.shots[place]
        state, _ = state_of_shot(shot)
        return printable(shot.file if state == "Used" else f"{shot.file}  ({state.lower()})")

    def _draw_verdict(self, shot: JudgedShot, by_user: bool) -> None:
        if by_user:
            button("Undo keeping" if shot.used else "Use again", partial(self._judge, ""), "undo")
        elif shot.used:
            button("Exclude…", partial(self._judge, "exclude"), "block").props("color=negative")
        elif shot.fit:
            button("Keep…", partial(self._judge, "keep"), "done")

    def _draw_flags(self, shot: JudgedShot) -> None:
        for flag in shot.flags:
            with box("line top"):
                chip("Excluded" if flag.excludes and not shot.used else "Flag", "hold" if flag.excludes else "charged")
                text(str(flag) if flag.name in _BY_THE_USER else self.visit.worded(flag), "grow")

    async def _judge(self, use: str) -> None:
        evaluation, place = self.evaluation, self.place
        entry = evaluation.entries[place]
        await give_verdict(
            self.visit,
            use,
            entry.file,
            lambda reason: [verdict_on_shot(evaluation, place, use, reason)],
            entry.reason or "",
        )

    def _draw_curve(self) -> None:
        shot = self.evaluation.shots[self.place]
        self._chart.set_visibility(bool(shot.trace))
        self._curve_tools.set_visibility(bool(shot.trace))
        self._no_curve.set_visibility(not shot.trace)
        if self._overlay.value and shot.fit:
            self._draw_overlay()
        elif shot.trace:
            in_full = self._in_full[1] if self._in_full and self._in_full[0] is shot else None
            self._chart.show(curve_options(shot, in_full or shot.trace), shot.file)

    def _draw_overlay(self) -> None:
        """Of a long list, the shots nearest to the chosen one."""
        evaluation = self.evaluation
        others = [place for place in self.group if evaluation.shots[place].used or place == self.place]
        places = sorted(sorted(others, key=lambda place: abs(place - self.place))[:_MOST_OVERLAID])
        colours = {}
        for place in places:
            level = evaluation.level_of(place)
            colours[place] = colour_of(level.sample, evaluation.entries[place].specimen.id) if level else COLOURS[0]
        options = overlay_options({place: evaluation.shots[place] for place in places}, colours, self.place)
        self._chart.show(options, f"overlay of {places}")

    async def _zoomed(self) -> None:
        shot = self.evaluation.shots[self.place]
        if not self._overlay.value and not (self._in_full and self._in_full[0] is shot):
            self._in_full = shot, None
            trace = await self.visit.attempt(self.visit.bench.work(self.evaluation.trace_in_full, self.place))
            if not self.element.is_deleted and self._in_full[0] is shot:
                self._in_full = shot, trace
                self._draw_curve()
