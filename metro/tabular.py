"""The base of results that offer a data frame and show as a table in a notebook."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame


class Tabular(ABC):
    @abstractmethod
    def _table(self) -> list[dict[str, object]]:
        """One dictionary of plain values per row."""

    def to_frame(self) -> "DataFrame":
        """The result as a pandas data frame of unrounded numbers."""
        import pandas

        return pandas.DataFrame(self._table())

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(index=False, float_format="{:.6g}".format, na_rep="")
