"""Budget: the table and the chart of each level, what would shrink U most, and the exports."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from nicegui import background_tasks, ui

from metro.api.campaign.documents import usual_folder
from metro.api.written import NoPdf, try_layout
from metro.certification.results import Certification
from metro.certification.steps.values import CertifiedValue
from metro.errors import InputError
from metro.report.budget.campaign import at_temperature, campaign_sheets, campaign_summary, campaign_title
from metro.report.budget.export import export
from metro.report.budget.sheet import Sheet
from metro.report.budget.text_table import text_table
from metro.report.certificate.tables import improvement_text
from metro.workbench.campaign.evaluation import Evaluation
from metro.workbench.charts.chart import Chart
from metro.workbench.charts.shares import shares_options
from metro.workbench.screens.review import name_of_value
from metro.workbench.visit import Target, Visit
from metro.workbench.widgets import Redrawn, box, button, card, heading, table, text

_LAYOUTS = {"nmij": "NMIJ", "ea": "EA-4/02"}
_FORMATS = {"xlsx": "Excel", "docx": "Word", "pdf": "PDF", "tex": "LaTeX", "csv": "CSV", "png": "PNG"}


@dataclass(frozen=True)
class _Budgets:
    """Of one level: the diffusivity's first, and then those of the other properties."""

    sheets: list[Sheet]
    best_here: str
    best_overall: str


class _Stated(NamedTuple):
    """A test report may state its values at other temperatures than those of its levels."""

    sample: Certification
    value: CertifiedValue


def _budgets_of(stated: _Stated) -> _Budgets:
    sheets = campaign_sheets(at_temperature(stated.sample, stated.value.temperature))
    return _Budgets(sheets, improvement_text([stated.value]), improvement_text(stated.sample.stated))


def _exported(result: Certification, layout: str, format_: str) -> bytes:
    content = try_layout(
        export, campaign_title(result), campaign_sheets(result), layout, format_, campaign_summary(result)
    )
    if isinstance(content, NoPdf):
        raise InputError(content.reason)
    return content


class Budget:
    def __init__(self, visit: Visit) -> None:
        self.visit = visit
        self.evaluation: Evaluation | None = None
        self.budgets: _Budgets | None = None
        self.stated: list[_Stated] = []
        self.place = 0
        self._empty = text("There is no budget until the campaign can be evaluated.", "empty")
        with box("stack follows") as self._body:
            self._levels = ui.toggle({}, on_change=self._level_chosen).props("no-caps unelevated dense")
            self._levels.classes("segments levels")
            with box("columns wide-left"):
                with card():
                    self._result = heading("")
                    self._caution = text("", "fault")
                    self._chart = Chart("Shares of the variance", 310)
                with box("stack"):
                    self._improvement = Redrawn("card improvement")
                    with card("Export", "The budgets of all levels, in the layout that is chosen below."), box("line"):
                        for format_, name in _FORMATS.items():
                            button(name, partial(self._export, format_))
            with card():
                with box("line"):
                    self._quantity = (
                        ui.toggle({}, on_change=self._draw).props("no-caps unelevated dense").classes("segments")
                    )
                    box("grow")
                    self._layout = ui.toggle(_LAYOUTS, value="nmij", on_change=self._draw)
                    self._layout.props("no-caps unelevated dense").classes("segments")
                self._table = Redrawn("budget")

    def follow(self) -> None:
        evaluation = self.visit.bench.evaluation
        if evaluation is self.evaluation:
            return
        self.evaluation = evaluation
        self._empty.set_visibility(not evaluation.levels)
        self._body.set_visibility(bool(evaluation.levels))
        if result := evaluation.result:
            self.stated = [_Stated(sample, value) for sample in result.samples or (result,) for value in sample.stated]
            names = dict(enumerate(name_of_value(evaluation, *stated) for stated in self.stated))
            self.place = min(self.place, len(names) - 1) if self.budgets else self._nearest_to(self.visit.level)
            self._levels.set_options(names, value=self.place)
            background_tasks.create(self._load())

    def reveal(self, target: Target) -> None:
        if target.level is not None:
            self._levels.set_value(self._nearest_to(target.level))

    def _nearest_to(self, place: int) -> int:
        assert self.evaluation
        level = self.evaluation.levels[min(place, len(self.evaluation.levels) - 1)]
        own = [at for at, stated in enumerate(self.stated) if stated.sample is level.sample]
        return min(own, key=lambda at: abs(self.stated[at].value.temperature - level.value.temperature))

    def _level_chosen(self) -> None:
        if self._levels.value not in (None, self.place):
            self.place = self._levels.value
            background_tasks.create(self._load())

    async def _load(self) -> None:
        stated = self.stated[self.place]
        self._body.classes("stale")
        budgets = await self.visit.bench.work(_budgets_of, stated)
        if not self._body.is_deleted and stated is self.stated[self.place]:
            self.budgets = budgets
            self._body.classes(remove="stale")
            names = dict(enumerate(sheet.name for sheet in budgets.sheets))
            self._quantity.set_options(names, value=self._quantity.value if self._quantity.value in names else 0)
            self._improvement.show(budgets, partial(_draw_improvement, budgets))
            self._draw()

    def _draw(self) -> None:
        if not self.budgets:
            return
        sheet = self.budgets.sheets[self._quantity.value or 0]
        shown = text_table(sheet, self._layout.value)
        self._result.set_text(shown.result)
        self._caution.set_text(_caution(self.stated[self.place].value, of_diffusivity=not self._quantity.value))
        self._chart.show(shares_options(sheet), sheet.name)

        def draw_table() -> None:
            kinds = [f"{row.kind} depth-{row.depth}" for row in shown.rows]
            table(shown.titles, [row.cells for row in shown.rows], shown.align, kinds)
            for note in shown.notes:
                text(self.visit.worded(note), "help")

        self._table.show(shown, draw_table)

    async def _export(self, format_: str) -> None:
        evaluation = self.evaluation
        assert evaluation and evaluation.files
        if self.visit.bench.is_outdated:
            self.visit.tell("The files have changed. Export the budget once the new values are there.", "info")
            return
        job = self.visit.bench.work(_exported, evaluation.result, self._layout.value, format_)
        if content := await self.visit.attempt(job):
            self.visit.download(content, f"{usual_folder(evaluation.files).name}-budget.{format_}")


def _caution(value: CertifiedValue, *, of_diffusivity: bool) -> str:
    if lacking := [share.title for share in value.shares if share.needs]:
        return f"This U is too small, since these are not evaluated: {', '.join(lacking)}."
    return "The report raises this U to the laboratory’s CMC." if value.floor and of_diffusivity else ""


def _draw_improvement(budgets: _Budgets) -> None:
    heading("What would shrink the diffusivity’s U most" if budgets.sheets[1:] else "What would shrink U most")
    if budgets.best_here != budgets.best_overall:
        text("At this level", "label")
        text(budgets.best_here.replace("The mean U", "U"))
        text("Over all levels", "label")
    text(budgets.best_overall)
