"""Readings in groups, such as days or operators, by one-way analysis of variance (GUM H.5)."""

import math
import statistics
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from metro.errors import InputError, located
from metro.gum.quantity import Quantity, number_and_unit
from metro.gum.source import LARGEST_TO_SQUARE, Uncertainty
from metro.gum.statements.amounts import Indication, difference_of
from metro.gum.statements.arguments import AMOUNT, FLAG, TEXT, is_a_list, require
from metro.gum.studies.anova import Anova, Group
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


@dataclass(frozen=True)
class Grouped(Observed):
    """`values` are the groups' means. With `pooled`, the groups are taken not to differ."""

    anova: Anova
    pooled: bool

    @property
    def average(self) -> float:
        """Groups that may differ count alike, whatever their sizes."""
        return self.anova.mean if self.pooled else statistics.fmean(self.values)

    def of_the_mean(self) -> Uncertainty:
        anova = self.anova
        if self.pooled:  # All readings are one sample.
            squares = anova.dof_among * anova.among + anova.dof_within * anova.within
            count = anova.count
            variance = squares / (count - 1)
            if anova.p_value < _SIGNIFICANT:
                raise InputError(
                    f"the F test finds that the groups differ (p = {anova.p_value:.2g}), so pooling them would "
                    "understate the uncertainty of their mean; leave out `pooled`"
                )
        else:  # H.5.2.6: the means are the sample. They may agree by chance better than the repeatability allows.
            count = len(self.values)
            from_repeatability = anova.within * statistics.fmean(1 / size for size in anova.sizes)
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

        anova = self.anova
        p_value = f"{anova.p_value:.2g}" if anova.p_value >= _LEAST_P_SHOWN else f"below {_LEAST_P_SHOWN}"
        return (
            f"{anova.count} readings in {len(self.values)} groups{', pooled' if self.pooled else ''}; "
            f"s is {deviation(anova.within)} within groups and {deviation(anova.variance_between)} between "
            f"them; F({anova.dof_among}, {anova.dof_within}) is {anova.f_ratio:.3g}, and p is {p_value}"
        )


def grouped(groups: Groups, *, pooled: bool = False, unit: str | None = None) -> Grouped:
    """Bare numbers are in `unit`."""

    def with_unit(written: Any) -> Any:
        require(AMOUNT, "groups: each reading", written)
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
            summaries.append(Group.of(own))
    if all(group.size == 1 for group in summaries):
        raise InputError("no group has two readings; give them as plain readings")
    means = [group.mean for group in summaries]
    return Grouped(means, observed.text, observed.unit, Anova(summaries), pooled)


def _listed(items: Any) -> list[Any]:
    return list(items) if is_a_list(items) else []


def _readings_or_mean(group: object) -> list[Any]:
    if isinstance(group, Mapping) and group.keys() == _SUMMARY:
        return [group["mean"]]
    if readings := _listed(group):
        return readings
    raise InputError(f"in `groups`, each group is {_FORMS}")


def _from_summary(mean: float, deviation: float, written_size: object) -> Group:
    require(AMOUNT, "groups: n", written_size)
    size, unit = number_and_unit(written_size)
    if unit or size % 1 or not 2 <= size <= _MOST_READINGS:
        raise InputError("n is the number of a group's readings, and at least 2")
    if not 0 <= deviation < LARGEST_TO_SQUARE / _MOST_READINGS:
        raise InputError("s must be finite and not negative")
    return Group(mean, deviation**2, int(size))


def readings_in_groups(name: str, groups: Groups, *, pooled: bool = False) -> Quantity:
    """The mean of readings taken in groups, such as on several days, with an uncertainty that lets the groups differ.

    Args:
        name: The name of its row in a budget.
        groups: Each is a list of readings, or a dictionary of their `mean`, standard deviation `s` and number `n`.
        pooled: Whether to take all readings as one sample. This is refused if the F test finds that the groups differ.

    Returns:
        An input for a model (GUM H.5).

    >>> import metro
    >>> metro.readings_in_groups("period", [["10.1 s", "10.3 s"], ["10.6 s", "10.8 s"], ["10.2 s", "10.4 s"]])
    <Quantity 10.4 s, u = 0.153 s>
    """
    require(TEXT, "name", name)
    with located(name):
        require(FLAG, "pooled", pooled)
        return grouped(groups, pooled=pooled).mean(name)
