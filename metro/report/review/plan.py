"""A measurement plan as a table, JSON and PDF."""

from dataclasses import asdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from metro.report.typesetting.figure import COLOURS, house_style, new_figure, saved
from metro.report.typesetting.json_text import dump
from metro.report.typesetting.numbers import aligned_rows, digits, percent, with_prefix
from metro.report.typesetting.pdf import render_pdf
from metro.report.typesetting.templates import data_url, render
from metro.simulation.planning import Option, Plan
from metro.version import __version__


def _relative_u(option: Option) -> float | None:
    return option.prediction.expanded_uncertainty / option.prediction.diffusivity if option.prediction else None


def _is_complete(option: Option) -> bool:
    return bool(option.prediction and option.prediction.complete)


def _printed_u(option: Option) -> str:
    """That of an incomplete budget is only a lower bound."""
    if not (relative := _relative_u(option)):
        return "–"
    return percent(relative) if _is_complete(option) else f">{percent(relative)}"


def plan_table(plan: Plan) -> tuple[list[str], list[list[str]]]:
    rows = [
        [
            f"{option.thickness * 1e3:.3g}",
            digits(option.rise),
            digits(option.half_time * 1e3, 3),
            digits(option.record_length * 1e3),
            digits(option.biot),
            _printed_u(option),
            "; ".join(option.limits),
        ]
        for option in plan.options
    ]
    return ["Thickness/mm", "Rise/K", "t½/ms", "Record/ms", "Biot", "U/%", ""], aligned_rows(rows, range(6))


def plan_summary(plan: Plan) -> list[str]:
    if usable := plan.usable:
        lines = [f"Usable thickness: {digits(usable[0] * 1e3)} mm to {digits(usable[1] * 1e3)} mm."]
        for side, beyond in (
            ("Thinner", [each for each in plan.sweep if each.thickness < usable[0]][-1:]),
            ("Thicker", [each for each in plan.sweep if each.thickness > usable[1]][:1]),
        ):
            lines += [f"{side}, {' and '.join(option.limits)}." for option in beyond]
    else:
        nearest = min(plan.sweep, key=lambda option: len(option.limits))
        lines = [f"No thickness is usable. At {digits(nearest.thickness * 1e3)} mm, {' and '.join(nearest.limits)}."]
    if (chosen := plan.chosen) and chosen.prediction:
        largest = max(chosen.prediction.shares, key=lambda share: share.included)
        lines.append(
            f"At {chosen.thickness * 1e3:.3g} mm, record from {with_prefix(2 * chosen.half_time, 's', 2)} "
            f"before the pulse to {with_prefix(chosen.record_length, 's', 2)} after it. "
            f"The largest contribution is {largest.title.lower()}."
        )
        if lacking := [share.title.lower() for share in chosen.prediction.shares if share.needs]:
            lines.append(f"U is only a lower bound: the instrument record lacks the evidence for {', '.join(lacking)}.")
    return [line.replace("\u00a0", " ") for line in lines]


def plan_json(plan: Plan) -> str:
    def option(each: Option) -> dict[str, Any]:
        shares = each.prediction.contributions if each.prediction else {}
        return {
            "thickness_m": each.thickness,
            "rise_K": each.rise,
            "half_time_s": each.half_time,
            "record_length_s": each.record_length,
            "biot": each.biot,
            "limits": each.limits,
            "relative_expanded_uncertainty": _relative_u(each) if _is_complete(each) else None,
            "least_relative_expanded_uncertainty": _relative_u(each),
            "budget": [{"id": id_, "relative": share} for id_, share in shares.items()],
        }

    rows = plan.sensitivities
    return dump(
        {
            "usable_thickness_m": plan.usable,
            "notes": plan_summary(plan),
            "chosen": plan.chosen and option(plan.chosen),
            "options": [option(each) for each in plan.options],
            "sensitivities": None
            if rows is None
            else dict(zip(("time_s", "rise", "diffusivity", "biot"), rows[:, ::10].tolist(), strict=True)),
            "precision": plan.precision and {key: values.tolist() for key, values in asdict(plan.precision).items()},
        }
    )


def plan_pdf(plan: Plan) -> bytes:
    with house_style():
        figure = new_figure(4.9 if plan.chosen else 2.5, 0.25, hspace=0.42, wspace=0.27)
        panels = figure.subplots(2 if plan.chosen else 1, 2).ravel()
        _against_thickness(plan, *panels[:2])
        if plan.chosen:
            _at_the_chosen(plan, *panels[2:])
        picture = data_url(saved(figure))
    shares = plan.chosen.prediction.shares if plan.chosen and plan.chosen.prediction else ()
    budget = aligned_rows(
        [[each.title, "not evaluated" if each.needs else percent(each.included)] for each in shares], range(1, 2)
    )
    context = {
        "request": plan.request,
        "summary": plan_summary(plan),
        "table": plan_table(plan),
        "budget": budget,
        "chosen": plan.chosen,
    }
    return render_pdf(render("plan.html", context | {"figure": picture, "version": __version__}))


def _against_thickness(plan: Plan, left: Axes, right: Axes) -> None:
    thickness, rise, half_time = np.array(
        [(each.thickness * 1e3, each.rise, each.half_time * 1e3) for each in plan.sweep]
    ).T
    for axes, values, label in ((left, rise, "Peak rise / K"), (right, half_time, "Half time / ms")):
        axes.loglog(thickness, values, color=COLOURS[0])
        axes.set(xlabel="Thickness / mm", ylabel=label)
        if usable := plan.usable:
            axes.axvspan(usable[0] * 1e3, usable[1] * 1e3, color="#d5dce6", lw=0, label="Usable")
            axes.legend()


def _at_the_chosen(plan: Plan, left: Axes, right: Axes) -> None:
    assert plan.sensitivities is not None and plan.precision
    time, *rows = plan.sensitivities
    labels = (r"$\theta$", r"$\alpha\,\partial\theta/\partial\alpha$", r"$Y\,\partial\theta/\partial Y$")
    for values, label, colour in zip(rows, labels, COLOURS, strict=False):
        left.plot(time * 1e3, values, color=colour, label=label)
    left.set(xlabel="Time / ms", ylabel="Over the adiabatic rise", title="Sensitivity")
    for values, label, colour in (
        (plan.precision.diffusivity, "Diffusivity", COLOURS[1]),
        (plan.precision.biot, "Biot number", COLOURS[2]),
    ):
        right.semilogy(plan.precision.lengths, 100 * values, "o-", ms=3, color=colour, label=label)
    right.set(xlabel="Record length / peak times", ylabel="Standard deviation / %", title="Precision of one shot")
    left.legend(loc="center right")
    right.legend()
