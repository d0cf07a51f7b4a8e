"""An instrument's or campaign's uncertainty statements, which may cite budget files."""

from dataclasses import dataclass
from pathlib import Path

from metro.errors import InputError, Key, located
from metro.files.budgets.budget_file import Library
from metro.files.disk.paths import resolve
from metro.files.text.quantities import FRACTION, Kind, numbers_in_si
from metro.files.text.toml_values import NEGLIGIBLE_CORRECTION, StatementTable
from metro.gum.budget import Budget, unannounced
from metro.gum.quantity import dimension_of
from metro.gum.source import Uncertainty
from metro.gum.type_a import uncertainty_of_mean
from metro.measurement.stated import RELATIVE, Statement
from metro.units import si_symbol, split_quantity

# By the table, and whether the correction has a unit: m, a fraction, and K.
_LARGEST = {("thickness", True): 0.2e-3, ("thickness", False): 0.1, ("temperature", True): 100.0}
_OF_VALUES = ("material", "specimens", "samples", "properties")


@dataclass(frozen=True)
class Statements:
    """Reads the statements of one file, which stands in `folder`."""

    folder: Path
    library: Library

    def read(self, entry: StatementTable, table: str, name: str, *kinds: Kind) -> Statement:
        """The amount may be of any of `kinds`."""
        with located(Key(table.removeprefix("specimens"), name)):
            cited = self._cited(entry, name) if entry.budget else None
            uncertainty = entry.amended(_from_budget(cited, kinds) if cited else _as_written(entry, kinds))
            correction = _correction(entry, table, cited)
        is_applied = None if entry.correction is None else entry.correction == "applied"
        return Statement(
            table, name, uncertainty, entry.certificate, entry.valid_until, entry.note, cited, correction, is_applied
        )

    def optional(self, entry: StatementTable | None, table: str, name: str, *kinds: Kind) -> Statement | None:
        return self.read(entry, table, name, *kinds) if entry else None

    @unannounced()
    def _cited(self, entry: StatementTable, name: str) -> Budget:
        stated = {"standard", "expanded", "half_width", "readings", "k", "distribution", "dof", "beta", "type"}
        if extra := entry.model_fields_set & stated:
            raise InputError(f"the budget file gives the whole uncertainty; remove `{min(extra)}`")
        with numbers_in_si(False):
            file = self.library.read(resolve(self.folder, entry.budget or ""))
        return Budget(file.pick(entry.measurand, name if len(file.budgets) > 1 else ""), name=name)


def _correction(entry: StatementTable, table: str, cited: Budget | None) -> float:
    """A value that is stated beside its uncertainty has none: the cited result is then that value."""
    if entry.correction and not cited:
        raise InputError("`correction` says whether a cited budget’s value has been applied; remove it")
    if entry.correction == "not-applied" and table not in ("thickness", "temperature"):
        raise InputError('metro corrects only thicknesses and temperatures; apply this one, and write "applied"')
    if not cited or table.partition(".")[0] in _OF_VALUES:
        return 0.0
    if entry.correction == "not-applied" and abs(cited.value) > _LARGEST[table, bool(dimension_of(cited.result))]:
        raise InputError("the budget’s result is too large for a correction; cite the correction, and not the value")
    is_negligible = abs(cited.value) <= NEGLIGIBLE_CORRECTION * cited.standard_uncertainty
    return 0.0 if is_negligible and not entry.correction else cited.value


def _symbol(kind: Kind) -> str:
    return RELATIVE if kind is FRACTION else kind.si


def _from_budget(budget: Budget, kinds: tuple[Kind, ...]) -> Uncertainty:
    dimension = dimension_of(budget.result)
    if not (kind := next((kind for kind in kinds if kind.dimension == dimension), None)):
        raise InputError(
            f"the budget gives {si_symbol(dimension) or 'a pure number'}, where a {kinds[0].name} is needed"
        )
    return Uncertainty(budget.standard_uncertainty, unit=_symbol(kind), dof=budget.dof)


def _as_written(entry: StatementTable, kinds: tuple[Kind, ...]) -> Uncertainty:
    form = entry.form()
    first = getattr(entry, form) if entry.readings is None else next(iter(entry.readings), "")
    unit = split_quantity(first)[1] if isinstance(first, str) and first else ""
    kind = next((kind for kind in kinds if kind.usual(unit)), None)
    kind = kind or next((kind for kind in kinds if kind.conversion(unit)), kinds[0])
    if entry.readings is None:
        return entry.stated().uncertainty(kind.parse(first, difference=True), _symbol(kind))
    return uncertainty_of_mean([kind.parse(reading) for reading in entry.readings], _symbol(kind))
