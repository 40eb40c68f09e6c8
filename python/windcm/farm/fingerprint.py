"""Settings as plain values, and a short mark of them that is stored beside their results."""

import hashlib
import json
from dataclasses import fields, is_dataclass
from typing import Any

from pydantic import BaseModel


def fingerprint(*settings: object) -> str:
    """It stays the same when a later release adds a field with a default, or renames a class.

    A field that is kept out of its class's `repr` does not count.
    """
    text = json.dumps(_plain(settings), sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _plain(value: object) -> object:
    if is_dataclass(value):
        given = {field: getattr(value, field.name) for field in fields(value) if field.repr}
        return {field.name: _plain(own) for field, own in given.items() if own != field.default}
    if isinstance(value, dict):
        return {key: _plain(own) for key, own in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(own) for own in value]
    # The last digits of an order from geometry depend on the machine's cosine.
    return f"{value:.10g}" if isinstance(value, float) else value


def spelled_out(value: Any) -> Any:
    """Settings as values that JSON can hold, with every default filled in."""
    if is_dataclass(value):
        kept = (field.name for field in fields(value) if field.repr or field.name == "defaulted")
        return {name: spelled_out(getattr(value, name)) for name in kept}
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    return list(map(spelled_out, value)) if isinstance(value, list | tuple) else value
