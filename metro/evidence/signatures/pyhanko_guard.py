"""pyHanko is optional, so it is imported and called only inside this guard."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from metro.errors import InputError


@contextmanager
def using_pyhanko() -> Iterator[None]:
    """Its faults come back as values, so its log would only repeat them, with tracebacks."""
    disabled = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except ImportError:
        raise InputError('signatures need pyHanko; install it with: python -m pip install "pyhanko>=0.38"') from None
    finally:
        logging.disable(disabled)
