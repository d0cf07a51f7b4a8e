"""Arithmetic and small budgets, against GTC: python benchmarks/arithmetic.py

The two take turns, and the median ratio of their processor times is printed. Every call has new numbers.
"""

import math
import statistics
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import GTC
import numpy as np

import metro

ROUNDS = 21
CALLS = 200
PARKER = 0.138785


def ratio(ours: Callable[[Any], object], theirs: Callable[[Any], object], given: Sequence[tuple[Any, Any]]) -> str:
    """`given` holds our argument and theirs for each call."""
    times = []
    for start in range(0, len(given), CALLS):
        turn = []
        for side, job in enumerate((ours, theirs)):
            begun = time.process_time()
            for arguments in given[start : start + CALLS]:
                job(arguments[side])
            turn.append((time.process_time() - begun) / CALLS)
        times.append(turn)
    own_time = statistics.median(own for own, _ in times)
    return f"{own_time * 1e6:.0f} µs, {statistics.median(own / peer for own, peer in times):.2f} × GTC's time"


def model(inputs: Sequence[Any]) -> Any:
    thickness, half_time = inputs
    return PARKER * thickness**2 / half_time


def our_inputs(stated: Sequence[Any]) -> tuple[Any, Any]:
    readings, half_time, standard = stated
    return metro.type_a("thickness", readings), metro.type_b("half time", half_time, standard=standard)


def their_inputs(stated: Sequence[Any]) -> tuple[Any, Any]:
    readings, half_time, standard = stated
    return GTC.type_a.estimate(readings, label="thickness"), GTC.ureal(half_time, standard, label="half time")


def our_expanded(stated: Sequence[Any]) -> float:
    return metro.Budget(model(our_inputs(stated))).expanded_uncertainty


def their_expanded(stated: Sequence[Any]) -> float:
    result = model(their_inputs(stated))
    return GTC.reporting.k_factor(result.df, 95.45) * result.u


def with_units(stated: Sequence[Any]) -> tuple[list[str], str, str]:
    readings, half_time, standard = stated
    return [f"{reading * 1e3:.5f} mm" for reading in readings], f"{half_time * 1e3:.5f} ms", f"{standard * 1e6:.5f} us"


def our_type_b(combine: Callable[[list[Any]], Any], stated: Sequence[Any]) -> float:
    """Limits and certificates take turns."""
    inputs = [
        metro.type_b("x", value, expanded=amount, k=2) if at % 2 else metro.type_b("x", value, half_width=amount)
        for at, (value, amount) in enumerate(stated)
    ]
    return metro.Budget(combine(inputs)).expanded_uncertainty


def their_type_b(combine: Callable[[list[Any]], Any], stated: Sequence[Any]) -> float:
    inputs = [
        GTC.ureal(value, amount / 2 if at % 2 else GTC.type_b.uniform(amount), label="x")
        for at, (value, amount) in enumerate(stated)
    ]
    result = combine(inputs)
    return GTC.reporting.k_factor(result.df, 95.45) * result.u


def main() -> None:
    generator = np.random.default_rng(1)
    cases = [
        (generator.normal(2e-3, 2e-6, 4).tolist(), generator.uniform(5e-3, 6e-3), generator.uniform(1e-5, 3e-5))
        for _ in range(ROUNDS * CALLS)
    ]
    inputs = [(our_inputs(with_units(case)), their_inputs(case)) for case in cases]
    print("c * a**2 / b:", ratio(model, model, inputs))
    del inputs
    print("From plain numbers to U:", ratio(our_expanded, their_expanded, [(case, case) for case in cases]))
    print("From strings to U:", ratio(our_expanded, their_expanded, [(with_units(case), case) for case in cases]))
    for count in (2, 6):
        stated = generator.uniform((1, 1e-3), (2, 2e-3), (ROUNDS * CALLS, count, 2)).tolist()
        for name, combine in (("sum", sum), ("product", math.prod)):
            ours, theirs = partial(our_type_b, combine), partial(their_type_b, combine)
            print(f"A {name} of {count} type B inputs to U:", ratio(ours, theirs, [(case, case) for case in stated]))


if __name__ == "__main__":
    main()
