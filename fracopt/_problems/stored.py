"""Lets a record gain fields, and still open the pickles that were made without them."""

from __future__ import annotations

from typing import Any

import attrs


def restore(record: Any, state: dict[str, Any]) -> None:
    """A `__setstate__` that gives each field that the pickle lacks its default."""
    for field in attrs.fields(type(record)):
        object.__setattr__(record, field.name, state.get(field.name, field.default))


def state_of(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in attrs.fields(type(record))}
