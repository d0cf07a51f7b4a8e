"""Work in chunks, here or on an executor. The chunks, and so the results, do not depend on the workers."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Progress = Callable[[int, int], None]
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_MOST_WORKERS = 8


def in_chunks(
    work: Callable[[Sequence[_Item]], list[_Result]],
    items: Sequence[_Item],
    size: int,
    executor: Executor | None,
    progress: Progress | None,
) -> list[_Result]:
    chunks = [items[at : at + size] for at in range(0, len(items), size)]
    results: list[_Result] = []
    for done, part in enumerate((executor.map if executor and len(chunks) > 1 else map)(work, chunks), start=1):
        results += part
        if progress:
            progress(min(done * size, len(items)), len(items))
    return results


@contextmanager
def all_cores() -> Iterator[Executor | None]:
    """For commands only: a library cannot start processes without its caller's consent."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        pool = ProcessPoolExecutor(min(cores, _MOST_WORKERS)) if cores > 1 else None
    except (OSError, NotImplementedError):  # A system without semaphores.
        pool = None
    try:
        yield pool
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)
