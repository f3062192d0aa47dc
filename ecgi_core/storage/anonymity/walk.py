"""A copy of any value that holds numbers, and only the text that a rule lets through."""

import dataclasses
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import numpy as np

Rule = Callable[[str], str | None]
"""What stands in for a text, or None to drop it."""
Rules = Mapping[type, Mapping[str, Rule]]
"""By class and field. A rule applies to each text of a tuple, and to a mapping's keys."""


def texts_in(value: Any, fields: Mapping[type, Collection[str]], *, is_wanted: bool = False) -> Iterator[str]:
    """Those of these classes' fields, wherever they stand in the value."""
    if isinstance(value, str) and is_wanted:
        yield value
    elif isinstance(value, tuple | list | Mapping):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from texts_in(item, fields, is_wanted=is_wanted)
    elif dataclasses.is_dataclass(value):
        wanted = {name for kind in type(value).__mro__ for name in fields.get(kind, ())}
        for field in dataclasses.fields(value):
            yield from texts_in(getattr(value, field.name), fields, is_wanted=field.name in wanted)


def filtered(root: Any, rules: Rules) -> Any:
    """A field whose text is dropped takes its default. What is shared or unchanged stays the same object."""
    copies: dict[int, Any] = {}

    def copy(value: Any, rule: Rule | None) -> Any:
        if value is None or isinstance(value, int | float | np.number | np.bool_):
            return value
        if isinstance(value, str):
            text = rule(value) if rule and value else None
            return value if value in ("", text) else text
        if isinstance(value, np.ndarray):
            return value if value.dtype.kind in "biuf" else np.zeros(value.shape)
        if isinstance(value, tuple | list):
            items = [each for item in value if (each := copy(item, rule)) is not None or item is None]
            is_same = len(items) == len(value) and all(a is b for a, b in zip(items, value, strict=True))
            return value if is_same else tuple(items)
        if isinstance(value, Mapping):
            pairs = ((copy(key, rule), copy(item, None)) for key, item in value.items())
            return {key: item for key, item in pairs if key is not None and item is not None}
        if not dataclasses.is_dataclass(value):
            return None
        if id(value) not in copies:
            copies[id(value)] = of_fields(value)
        return copies[id(value)]

    def of_fields(value: Any) -> Any:
        own = {name: rule for kind in type(value).__mro__[::-1] for name, rule in rules.get(kind, {}).items()}
        changes = {}
        for field in dataclasses.fields(value):
            old = getattr(value, field.name)
            if (new := copy(old, own.get(field.name))) is not old:
                blank = "" if field.default is dataclasses.MISSING else field.default
                changes[field.name] = blank if new is None else new
        return dataclasses.replace(value, **changes) if changes else value

    return copy(root, None)
