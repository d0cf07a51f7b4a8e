"""The reproducibility of the checks before the measurement, and any significant bias that they show.

Each is the largest of any checked temperature, and is one error in every shot, so nothing averages it down.
"""

import math
from collections.abc import Iterator
from functools import partial

from metro.contributions.contribution import Contribution, Outcome, computed
from metro.gum.studies.check_history import LEAST_FOR_REPRODUCIBILITY, Chart, charts_of
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.finding import charged, hold
from metro.measurement.series import Series

ID = "instrument_check"


def contribution_of(campaign: LoadedCampaign) -> Contribution:
    checks = campaign.checks.until(campaign.details.measured) if campaign.checks else []
    charts = charts_of(checks)
    outcomes = [*_reproducibility(charts), *_bias(charts)]
    title = Phrase("contribution.instrument_check")
    return Contribution(ID, title, partial(_for_every_series, outcomes), type="A")


def _for_every_series(outcomes: list[Outcome], series: Series) -> list[Outcome]:
    return outcomes


def _reproducibility(charts: list[Chart]) -> Iterator[Outcome]:
    widest = max(charts, key=lambda chart: chart.reproducibility or 0.0, default=None)
    if widest is None or not widest.reproducibility:
        yield hold("check_too_few", least=LEAST_FOR_REPRODUCIBILITY)
        return
    count = len(widest.counted)
    name = Phrase("term.check_reproducibility")
    yield computed(name, widest.reproducibility, type="A", dof=count - 1)
    checked_at = tuple(chart.temperature for chart in charts)
    yield charged("check_reproducibility", error=widest.reproducibility, count=count, checked_at=checked_at)


def _bias(charts: list[Chart]) -> Iterator[Outcome]:
    """√(b² + u(b)²): the bias was found on another material, so it is charged and not corrected."""
    biased = [chart for chart in charts if chart.is_biased]
    if not biased:
        return
    worst = max(biased, key=_charge)
    yield computed(Phrase("term.check_bias"), _charge(worst))
    yield charged("check_bias", bias=worst.bias, near=worst.temperature)


def _charge(chart: Chart) -> float:
    return math.hypot(chart.bias, chart.bias_uncertainty)
