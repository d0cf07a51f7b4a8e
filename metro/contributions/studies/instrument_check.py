"""The checks of the instrument with a reference material."""

import math
from collections.abc import Iterator

from metro.contributions.contribution import Contribution, rule
from metro.contributions.terms import Outcome, computed
from metro.gum.studies.check_history import LEAST_FOR_REPRODUCIBILITY, Chart
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.finding import charged, hold
from metro.measurement.series import Series


@rule
class InstrumentCheck(Contribution):
    """For a campaign that cites checks: their reproducibility before the measurement, and any significant bias.

    Each is the largest of any checked temperature, and is one error in every shot, so nothing averages it down.

    Example:
        >>> import metro
        >>> metro.FlashBudget.nmij()["instrument_check"]
        InstrumentCheck()
    """

    id = "instrument_check"
    title = Phrase("contribution.instrument_check")
    type = "A"

    def is_needed(self, campaign: LoadedCampaign) -> bool:
        return campaign.checks is not None

    def terms(self, series: Series) -> Iterator[Outcome]:
        charts = series.campaign.control_charts
        yield from _reproducibility(charts)
        yield from _bias(charts)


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
