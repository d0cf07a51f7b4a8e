"""From the shots to the stated values, and the weights by which their errors go the same way."""

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from metro.certification.results import Certification
from metro.certification.steps.temperature.function import TemperatureFunction
from metro.certification.steps.values import CertifiedValue
from metro.gum.rounding import tenths
from metro.measurement.series import Series, UsedShot
from metro.report.budget.summary_page import Number, TablePage
from metro.report.budget.trace.table import Cells, Labels, Table, arriving_at, derived, runs_of, sum_product, trace_page
from metro.report.typesetting.numbers import MM2_S

_FILE_WIDTH = 36
_SHOTS = (
    "The apparent α is the fitted one, referred to the level’s temperature and with every correction that the "
    "rules make; those corrections are not retraced. The weights are those of the intercept of the least-squares line "
    "to zero energy. They sum to one, and their products with the abscissas to zero. In a mean they are equal."
)
_SPECIMENS = (
    "A specimen’s α is the sum of its shots’ apparent α, each times its weight. Its own weight in the level is 1/u², "
    "scaled to a sum of one, where u is what it shares with no other specimen, with any excess spread between them. "
    "A relative error enters the level with that weight times the specimen’s α over the level’s."
)
_LEVELS = "The measured α is the sum of the specimens’ α, each times its weight."
_FUNCTION = "The coefficients, in SI units, are those of the least-squares fit to the levels’ relative residuals."
_WEIGHTS = (
    "If a level’s measured α changes by 1 %, the function changes at a stated temperature by this many per cent. "
    "They are the fit’s, to first order, and each column sums to one."
)
_ON_FUNCTION = (
    "Each is the function’s value. The weighted sum of the residuals checks the coefficients: to first order, it is "
    "what a new fit would change."
)
_WITHOUT_FUNCTION = "There is no temperature function, so each is its own level’s measured α."
_SHIFTED = " A value that is stated beside the temperature at which it is taken is moved there along d ln α/dT."


def series_labels(all_series: Sequence[Series]) -> Labels:
    return {
        "Level / K": [tenths(series.temperature) for series in all_series],
        "Specimen": [series.specimen_id for series in all_series],
    }


def shots_table(page: TablePage, explanation: str, shots: Sequence[tuple[Series, UsedShot]]) -> Table:
    labels = series_labels([series for series, _ in shots]) | {"Shot": [shot.entry.file for _, shot in shots]}
    page.widths[len(labels) - 1] = _FILE_WIDTH
    table = Table(page, "Shots that are used", explanation, labels)
    page.frozen = (table.titles_row, 0)
    return table


class Values:
    """The sheets of the shots and of the values, for one sample. `stated` are the values that have a budget."""

    def __init__(self, result: Certification, stated: Sequence[CertifiedValue], prefix: str) -> None:
        self.result = result
        self.stated = stated
        self.levels = [value.combination for value in result.certified]
        self.specimens_of_levels = runs_of(len(level.series) for level in self.levels)
        self.level_labels: Labels = {"Level / K": [tenths(each.temperature) for each in result.certified]}
        self.stated_labels: Labels = {"Stated at / K": [tenths(each.temperature) for each in stated]}
        self.shots_page = trace_page(f"{prefix}Shots", "the shots and their weights")
        self.page = trace_page(f"{prefix}Values", "from the shots to the stated values")

        specimens = Table(self.page, "1. Specimens", _SPECIMENS, series_labels(result.series))
        specimens.add("From", ["intercept" if series.line else "mean" for series in result.series])
        alphas = specimens.add("α / (mm²/s)", self._from_shots())
        weights = specimens.add("Weight", [weight for level in self.levels for weight in level.agreement.weights])

        levels = Table(self.page, "2. Levels", _LEVELS, self.level_labels)
        self._kelvin = levels.add("T / K", [value.temperature for value in result.certified], "0.000")
        self._measured = levels.add(
            "Measured α / (mm²/s)",
            [
                arriving_at(MM2_S * level.diffusivity, sum_product(weights.part(rows), alphas.part(rows)))
                for level, rows in zip(self.levels, self.specimens_of_levels, strict=True)
            ],
        )
        self.specimen_weights = specimens.add("Weight of its errors", self._error_weights(weights, alphas))
        self._function_weights: list[Cells] = []
        self.diffusivities = self._on(result.function, levels) if result.function else self._without_function()

    def to_levels(self, of_specimens: Cells) -> list[Number]:
        """What a relative change of each specimen at each level makes of the levels."""
        return [sum_product(self.specimen_weights.part(at), of_specimens.part(at)) for at in self.specimens_of_levels]

    def to_stated(self, of_levels: Cells) -> list[Number]:
        """What a relative change of each level makes of the stated values."""
        if self._function_weights:
            return [sum_product(weights, of_levels) for weights in self._function_weights]
        own = [of_levels[self.levels.index(value.combination)] for value in self.stated]
        return [derived(cell.value, cell) for cell in own]

    def _from_shots(self) -> list[float | Number]:
        all_series = self.result.series
        shots = [(series, shot) for series in all_series for shot in series.shots]
        table = shots_table(self.shots_page, _SHOTS, shots)
        table.add("T / K", [shot.entry.temperature for _, shot in shots], "0.00")
        table.add("Fitted α / (mm²/s)", [MM2_S * shot.fit.diffusivity for _, shot in shots])
        apparent = table.add("Apparent α / (mm²/s)", [MM2_S * one for series in all_series for one in series.apparent])
        abscissa = "Energy / J" if self.result.campaign.analysis.abscissa == "energy" else "Amplitude over gain"
        table.add(abscissa, [x for series in all_series for x in _abscissas(series)], "0.000E+00")
        weights = table.add("Weight", [weight for series in all_series for weight in _shot_weights(series)])
        return [
            arriving_at(MM2_S * series.diffusivity, sum_product(weights.part(rows), apparent.part(rows)))
            for series, rows in zip(all_series, runs_of(len(series.shots) for series in all_series), strict=True)
        ]

    def _error_weights(self, weights: Cells, alphas: Cells) -> list[Number]:
        numbers = []
        for level, rows in enumerate(self.specimens_of_levels):
            for row in range(rows.start, rows.stop):
                weight, alpha, mean = weights[row], alphas[row], self._measured[level]
                numbers.append(derived(weight.value * alpha.value / mean.value, f"{weight}*{alpha}/{mean}"))
        return numbers

    def _without_function(self) -> Cells:
        anchors = [value.combination.level.temperature for value in self.stated]
        table = self._stated_table("3. Stated values", _WITHOUT_FUNCTION, anchors)
        return self._add_stated(table, anchors, self.to_stated(self._measured))

    def _on(self, function: TemperatureFunction, levels: Table) -> Cells:
        names = "abcdef"[: len(function.fitted.coefficients)]
        table = Table(
            self.page, f"3. Temperature function: α = {function.form.text}", _FUNCTION, {"Coefficient": names}
        )
        coefficients = table.add("Value", function.fitted.coefficients, "0.000000E+00")

        def at(temperatures: Cells) -> list[Number]:
            values = MM2_S * function(np.array(temperatures.values))
            formulas = (_formula(function.form.text, coefficients, temperatures[row]) for row in range(len(values)))
            return list(map(derived, values, formulas))

        levels.add("Weight in the function’s fit", function.weights)
        smooth = levels.add("Function / (mm²/s)", at(self._kelvin))
        pairs = [(self._measured[row], smooth[row]) for row in range(len(self.levels))]
        residuals = levels.add(
            "Residual / %", [derived(100 * (a.value / b.value - 1), f"100*({a}/{b}-1)") for a, b in pairs]
        )

        # The function is not used beyond the first and last level.
        anchors = np.clip([value.temperature for value in self.stated], *function.temperatures[[0, -1]])
        table = Table(self.page, "4. Weights of the levels in the stated values", _WEIGHTS, self.level_labels)
        for value, weights in zip(self.stated, function.influence(anchors), strict=True):
            self._function_weights.append(table.add(f"In α at {tenths(value.temperature)} K", weights))

        table = self._stated_table("5. Stated values", _ON_FUNCTION, anchors.tolist())
        diffusivities = self._add_stated(table, anchors.tolist(), at(table.add("Taken at / K", anchors, "0.000")))
        table.add("Weighted sum of the residuals / %", self.to_stated(residuals))
        return diffusivities

    def _stated_table(self, heading: str, explanation: str, anchors: list[float]) -> Table:
        is_shifted = anchors != [value.temperature for value in self.stated]
        return Table(self.page, heading, explanation + (_SHIFTED if is_shifted else ""), self.stated_labels)

    def _add_stated(self, table: Table, anchors: list[float], numbers: list[Number]) -> Cells:
        """The `numbers` hold at the `anchors`, from which a test report may step to a round temperature."""
        figures = [MM2_S * value.diffusivity for value in self.stated]
        steps = [value.temperature - anchor for value, anchor in zip(self.stated, anchors, strict=True)]
        if any(steps):
            taken = table.add("α there / (mm²/s)", numbers)
            step = table.add("Step / K", steps, "0.000")
            rises = np.log(np.divide(figures, taken.values))
            slope = table.add(
                "d ln α/dT / (%/K)", [100 * rise / by if by else "–" for rise, by in zip(rises, steps, strict=True)]
            )
            numbers = [_moved(taken[row], slope[row], step[row]) for row in range(len(steps))]
        return table.add("α / (mm²/s)", map(arriving_at, figures, numbers))


def _moved(alpha: Cells, slope: Cells, step: Cells) -> Number:
    if not step.value:
        return derived(alpha.value, alpha)
    return derived(alpha.value * math.exp(slope.value / 100 * step.value), f"{alpha}*EXP({slope}/100*{step})")


def _abscissas(series: Series) -> list[float | str]:
    return [""] * len(series.shots) if series.abscissa is None else series.abscissa.tolist()


def _shot_weights(series: Series) -> list[float]:
    count = len(series.shots)
    return series.line.intercept_weights.tolist() if series.line else [1 / count] * count


def _formula(text: str, coefficients: Cells, kelvin: Cells) -> str:
    """The formula that the certificate prints, such as a + b·exp(c/T), for a spreadsheet and in mm²/s."""
    words = {name: str(coefficients[row]) for row, name in enumerate("abcdef"[: len(coefficients.values)])}
    words |= {"T": str(kelvin), "exp": "EXP", "·": "*", "−": "-", " ": ""}
    text = re.sub("[²³⁴⁵]", lambda power: f"^{unicodedata.digit(power[0])}", text)
    return f"{MM2_S:.0f}*({re.sub('exp|.', lambda word: words.get(word[0], word[0]), text)})"
