"""Results as JSON, in which what does not exist or is unknown is `null`."""

import json
import math
from collections.abc import Mapping
from typing import Any

from beamsmith.arrays import Reals


def finite(value: float | None) -> float | None:
    return float(value) + 0.0 if value is not None and math.isfinite(value) else None


def finite_items(record: Mapping[str, Any]) -> dict[str, Any]:
    return {key: finite(item) if isinstance(item, float) else item for key, item in record.items()}


def finite_columns(columns: Mapping[str, Reals]) -> dict[str, list[Any]]:
    return {name: list(map(finite, values.tolist())) for name, values in columns.items()}


def json_text(document: Mapping[str, Any]) -> str:
    return json.dumps(document, indent=1, allow_nan=False) + "\n"
