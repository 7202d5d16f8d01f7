"""The document that `--json` prints."""

import json
import math
from typing import Any

import attrs
import numpy as np

from fracopt._run.trace import Step

_NOT_DATA = ("problem", "solver_state", "named_x", "reading")


def fields(record: Any, *more: str) -> dict[str, Any]:
    names = [field.name for field in attrs.fields(type(record)) if field.name not in _NOT_DATA]
    return {name: getattr(record, name) for name in (*names, *more)}


def _strict(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, Step):
        value = fields(value, "q")
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(document: Any) -> None:
    """NaN and the infinities, which JSON lacks, are null."""
    print(json.dumps(_strict(document), allow_nan=False))
