"""Limits on all budget files of one run together, which bound the time and memory that reading them can take."""

from collections import Counter
from typing import NamedTuple

from metro.errors import InputError


class Limit(NamedTuple):
    what: str
    most: int


MAX_CHAIN = 20  # Files that cite each other in a row.
FILES = Limit("budget files", 100)
SOURCES = Limit("sources", 2000)
MODELS = Limit("measurands and intermediate results", 200)
TERMS = Limit("terms in the models", 20_000)
CORRELATIONS = Limit("correlations", 10_000)


class Tally:
    """How much of each limit is used."""

    def __init__(self) -> None:
        self._used: Counter[Limit] = Counter()

    def add(self, limit: Limit, count: int) -> None:
        self._used[limit] += count
        if self._used[limit] > limit.most:
            raise InputError(f"there are more {limit.what} than the limit of {limit.most:,}")
