"""Readings in groups, such as days or operators, by one-way analysis of variance (GUM H.5)."""

import math
import statistics
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from scipy.special import fdtrc

from metro.errors import InputError, located
from metro.gum.quantity import Quantity, number_and_unit
from metro.gum.source import LARGEST_TO_SQUARE, Uncertainty
from metro.gum.statements.amounts import Indication, difference_of
from metro.gum.type_a import Observed
from metro.units import si_symbol

# Each group is its readings, or their `mean`, standard deviation `s` and number `n`. The groups may have names.
Groups = Iterable[Any] | Mapping[str, Any]
_SUMMARY = {"mean", "s", "n"}
_MOST_WRITTEN = 10_000  # Readings and means, in all groups together.
_MOST_READINGS = 10**9  # In a group that is given by its summary.
_SIGNIFICANT = 0.05  # The level of the F test.
_LEAST_P_SHOWN = 0.001
_FORMS = "a list of readings, or a table of their mean, s and n"


class _Group(NamedTuple):
    mean: float
    variance: float  # Of one reading.
    size: int


@dataclass(frozen=True)
class Grouped(Observed):
    """`values` are the groups' means. With `pooled`, the groups are taken not to differ."""

    groups: tuple[_Group, ...]
    pooled: bool

    @property
    def count(self) -> int:
        return sum(group.size for group in self.groups)

    @property
    def average(self) -> float:
        """Groups that may differ count alike, whatever their sizes."""
        return self._mean_of_all if self.pooled else statistics.fmean(self.values)

    @property
    def _mean_of_all(self) -> float:
        return statistics.fmean(self.values, [group.size for group in self.groups])

    @property
    def _dof_among(self) -> int:
        return len(self.groups) - 1

    @property
    def _dof_within(self) -> int:
        return self.count - len(self.groups)

    @property
    def _square_among(self) -> float:
        """The mean square among the groups, GUM's s_a²."""
        mean = self._mean_of_all
        return math.fsum(group.size * (group.mean - mean) ** 2 for group in self.groups) / self._dof_among

    @property
    def _square_within(self) -> float:
        """The mean square within the groups, GUM's s_b²."""
        return math.fsum((group.size - 1) * group.variance for group in self.groups) / self._dof_within

    @property
    def _variance_between(self) -> float:
        """Of the groups' own effect. Unequal sizes enter through n₀."""
        usual_size = (self.count - sum(group.size**2 for group in self.groups) / self.count) / self._dof_among
        return max(self._square_among - self._square_within, 0.0) / usual_size

    @property
    def _f_ratio(self) -> float:
        if not self._square_within:
            return math.inf if self._square_among else 0.0
        return self._square_among / self._square_within

    @property
    def _p_value(self) -> float:
        return float(fdtrc(self._dof_among, self._dof_within, self._f_ratio))

    def of_the_mean(self) -> Uncertainty:
        if self.pooled:  # All readings are one sample.
            squares = self._dof_among * self._square_among + self._dof_within * self._square_within
            count = self.count
            variance = squares / (count - 1)
            if self._p_value < _SIGNIFICANT:
                raise InputError(
                    f"the F test finds that the groups differ (p = {self._p_value:.2g}), so pooling them would "
                    "understate the uncertainty of their mean; leave out `pooled`"
                )
        else:  # H.5.2.6: the means are the sample. They may agree by chance better than the repeatability allows.
            count = len(self.groups)
            from_repeatability = self._square_within * statistics.fmean(1 / group.size for group in self.groups)
            variance = max(statistics.variance(self.values), from_repeatability)
        return Uncertainty(
            math.sqrt(variance),
            math.sqrt(count),
            si_symbol(self.unit.dimension),
            distribution="t",
            type="A",
            dof=count - 1,
            shown=(self.text, self.unit.scale),
            remarks=self.unit.remarks,
            basis=self._analysis(),
        )

    def _analysis(self) -> str:
        def deviation(variance: float) -> str:
            return f"{math.sqrt(variance) / self.unit.scale:.3g} {self.text}".strip()

        p_value = f"{self._p_value:.2g}" if self._p_value >= _LEAST_P_SHOWN else f"below {_LEAST_P_SHOWN}"
        return (
            f"{self.count} readings in {len(self.groups)} groups{', pooled' if self.pooled else ''}; "
            f"s is {deviation(self._square_within)} within groups and {deviation(self._variance_between)} between "
            f"them; F({self._dof_among}, {self._dof_within}) is {self._f_ratio:.3g}, and p is {p_value}"
        )


def grouped(groups: Groups, *, pooled: bool = False, unit: str | None = None) -> Grouped:
    """Bare numbers are in `unit`."""

    def with_unit(written: Any) -> Any:
        number, own_unit = number_and_unit(written)
        return f"{number!r} {unit}" if unit and not own_unit else written

    given = _listed(groups.values() if isinstance(groups, Mapping) else groups)
    if len(given) < 2:
        raise InputError(f"give at least two groups, each as {_FORMS}")
    written = [_readings_or_mean(group) for group in given]
    if sum(map(len, written)) > _MOST_WRITTEN:
        raise InputError(f"the groups have more than the limit of {_MOST_WRITTEN:,} readings; give each one's summary")
    observed = Observed.repeated([with_unit(reading) for readings in written for reading in readings])
    values = iter(observed.values)
    summaries = []
    for group, readings in zip(given, written, strict=True):
        own = [next(values) for _ in readings]
        if isinstance(group, Mapping):
            indication = Indication(observed.exact(own[0]), observed.text)
            deviation = difference_of(with_unit(group["s"]), indication, "the standard deviation").size
            summaries.append(_from_summary(own[0], deviation, group["n"]))
        else:
            summaries.append(_Group(statistics.fmean(own), statistics.variance(own) if own[1:] else 0.0, len(own)))
    if all(group.size == 1 for group in summaries):
        raise InputError("no group has two readings; give them as plain readings")
    means = [group.mean for group in summaries]
    return Grouped(means, observed.text, observed.unit, tuple(summaries), pooled)


def _listed(items: object) -> list[Any]:
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str) else []


def _readings_or_mean(group: object) -> list[Any]:
    if isinstance(group, Mapping) and group.keys() == _SUMMARY:
        return [group["mean"]]
    if not isinstance(group, Mapping) and (readings := _listed(group)):
        return readings
    raise InputError(f"each group is {_FORMS}")


def _from_summary(mean: float, deviation: float, written_size: object) -> _Group:
    size, unit = number_and_unit(written_size)
    if unit or size % 1 or not 2 <= size <= _MOST_READINGS:
        raise InputError("n is the number of a group's readings, and at least 2")
    if not 0 <= deviation < LARGEST_TO_SQUARE / _MOST_READINGS:
        raise InputError("s must be finite and not negative")
    return _Group(mean, deviation**2, int(size))


def readings_in_groups(name: str, groups: Groups, *, pooled: bool = False) -> Quantity:
    """The mean of readings taken in groups, such as on several days, with an uncertainty that lets the groups differ.

    Each group is a list of readings, or a dictionary of their `mean`, standard deviation `s` and number `n`.
    `pooled` takes all readings as one sample instead.
    """
    with located(name):
        return grouped(groups, pooled=pooled).mean(name)
