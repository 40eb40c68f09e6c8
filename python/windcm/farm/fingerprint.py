"""A short mark of some settings, stored beside the results that they gave."""

import hashlib
import json
from dataclasses import fields, is_dataclass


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
