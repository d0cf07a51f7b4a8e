"""JSON as every command writes it."""

import json
import math
from datetime import date
from typing import Any


def dump(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2, allow_nan=False, default=date.isoformat) + "\n"


def finite(number: float) -> float | None:
    """JSON has no infinity, so null stands for it."""
    return number if math.isfinite(number) else None
