"""Findings, each with the way to its evidence and to its remedy."""

from collections.abc import Sequence
from functools import partial

from nicegui import ui

from metro.certification.findings.acceptance import can_be_accepted
from metro.certification.results import Certification
from metro.errors import Keys
from metro.measurement.finding import Finding
from metro.report.findings import effect_text
from metro.report.review.stack_plot import stack_plot
from metro.workbench.campaign.evaluation import Evaluation
from metro.workbench.campaign.setting_edits import Edit, save_edits, state_of
from metro.workbench.forms.sections import section_of
from metro.workbench.visit import Target, Visit
from metro.workbench.widgets import box, button, chip, heading, small_button, text
from metro.workbench.wording.fields import find_words, words_of
from metro.workbench.wording.messages import finding_in_words

EXCLUDED, FLAGGED = "Excluded shots", "Flagged shots"
# By the start of a finding's name. All others are seen in the plots of their level.
_SEEN_IN_ITS_FIELD = ("missing_item", "not_declared", "template_text", "lapsed", "outlived", "assumed", "nothing_to")
_SEEN_IN_THE_BUDGET = (
    "not_evaluated",
    "uncertainty_too",
    "raised_to",
    "zero_unc",
    "statement_",
    "stated_beside",
    "heating",
)
_SEEN_IN_FLAGGED_SHOTS = ("flagged_shots", "kept_by_user", "conflict", "further_conflicts")
_SEEN_IN_EXCLUDED_SHOTS = ("lost_levels", "specimen_unused", "specimen_absent")


def draw_findings(visit: Visit, findings: Sequence[Finding]) -> None:
    missing = [finding for finding in findings if finding.name == "missing_item"]
    others = [finding for finding in findings if finding.name != "missing_item"]
    for finding in others:
        if missing and not finding.blocks:
            _draw_missing(visit, missing)
            missing = []
        _draw_finding(visit, finding)
    if missing:
        _draw_missing(visit, missing)


def field_buttons(visit: Visit, fields: Sequence[Keys]) -> None:
    for keys in fields:
        if section_of(keys):
            ways = (keys[:end] for end in range(len(keys), 0, -1))
            named = next((way for way in ways if isinstance(way[-1], str) and find_words(way)), keys[:1])
            small_button(words_of(named).label, partial(visit.go, Target("setup", keys)), icon="edit")


def _draw_missing(visit: Visit, findings: Sequence[Finding]) -> None:
    with box("finding"):
        chip("Hold", "hold")
        with box("line grow"):
            text("The report still needs:")
            field_buttons(visit, [keys for finding in findings for keys in finding_in_words(finding).fields])


def _draw_finding(visit: Visit, finding: Finding) -> None:
    worded = finding_in_words(finding)
    with box("finding") as row:
        chip(effect_text(finding), "charged" if finding.accepted else finding.effect)
        text(worded.text + (f" Reason: {finding.accepted}" if finding.accepted else ""), "grow")
        with box("line end actions"):
            if not finding.name.startswith(_SEEN_IN_ITS_FIELD):
                small_button("Evidence", partial(_show_evidence, visit, finding), icon="search")
            field_buttons(visit, worded.fields)
            if "shots table" in worded.text:
                small_button("Shots", partial(visit.go, Target("shots")), icon="edit")
            if finding.accepted or finding.name == "nothing_to_accept":
                name = finding.name if finding.accepted else finding.figures["name"]
                small_button("Withdraw", lambda: visit.attempt(_set_reason(visit, name, None)), icon="undo")
            elif can_be_accepted(finding):
                small_button("Accept…", partial(_ask_to_accept, visit, finding), icon="done")
    row.props["data-finding"] = finding.name


async def _set_reason(visit: Visit, name: str, reason: str | None) -> None:
    keys = ("certificate", "accept", name)
    await visit.bench.change(save_edits, [Edit(keys, reason, state_of(visit.bench.texts, keys))])


def _ask_to_accept(visit: Visit, finding: Finding) -> None:
    visit.ask_reason(
        "Accept this hold?",
        "Only a signatory who has examined it may do so. The report prints the finding with your reason, "
        "which also accepts any other hold of this kind. No value changes.",
        "Accept",
        lambda reason: _set_reason(visit, finding.name, reason.strip()),
    )


async def _show_evidence(visit: Visit, finding: Finding) -> None:
    evaluation = visit.bench.evaluation
    if not evaluation.levels:
        return
    level = _level_of(evaluation, finding)
    name = finding.name
    if name == "model_misfit":
        await _show_stack(visit, evaluation.levels[level].sample)
    elif name.startswith("check_"):
        visit.go(Target("checks"))
    elif name.startswith(_SEEN_IN_THE_BUDGET) or name.endswith("_assumed"):
        visit.go(Target("budget", level=level))
    elif name.startswith(_SEEN_IN_FLAGGED_SHOTS):
        visit.go(Target("review", group=FLAGGED))
    elif name.startswith(_SEEN_IN_EXCLUDED_SHOTS):
        visit.go(Target("review", group=EXCLUDED))
    else:
        visit.go(Target("review", level=level))


def _level_of(evaluation: Evaluation, finding: Finding) -> int:
    """The first that the finding concerns."""

    def distance(place: int) -> tuple[bool, float]:
        level = evaluation.levels[place]
        report = level.sample.campaign.report
        of_another_sample = bool(finding.samples and report and report.samples[0].name not in finding.samples)
        return of_another_sample, abs(level.value.temperature - next(iter(finding.temperatures), 0.0))

    return min(range(len(evaluation.levels)), key=distance)


async def _show_stack(visit: Visit, sample: Certification) -> None:
    if not (sample.examination and sample.examination.picture):
        visit.go(Target("review", level=0))
        return
    picture = await visit.bench.work(stack_plot, sample.examination.picture)
    with visit.dialog() as dialog, box("card dialog broad"):
        heading("Stacked residuals")
        text(
            "A misfit that noise hides in one record shows in the mean of all. A line is what one cause would leave.",
            "help",
        )
        ui.element("img").classes("figure").props.update({"src": picture, "alt": "Stacked residuals"})
        with box("line end"):
            button("Close", dialog.close)
