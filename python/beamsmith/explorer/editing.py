"""Changes to a spec's text that leave its comments and its order as they are."""

import tomllib
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypeAlias

import tomlkit
from pydantic import BaseModel, Field
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Array

from beamsmith import limits
from beamsmith.errors import InputError
from beamsmith.files.spec_file import check_nesting, parse_toml

KeyPath: TypeAlias = list[str | int]  # ["null", 0, "theta"]


class Change(BaseModel):
    """Sets a key to `value`, or to what was `typed`. With neither, it removes the key.

    A number that is no place in its list, such as −1, adds to the end.
    """

    path: KeyPath = Field(min_length=1, max_length=limits.NESTING.most)
    value: Any = None
    typed: str | None = None
    is_default: bool = False  # it gives way to a table that the spec already has

    @property
    def new_value(self) -> Any:
        if self.typed is None:
            return self.value
        # Lists need no brackets, and text no quotes.
        typed = " ".join(self.typed.replace("−", "-").split())
        for form in (typed, f"[{typed}]") if typed else ():
            with suppress(ValueError, RecursionError):
                return tomllib.loads(f"value = {form}")["value"]
        return typed or None


def _item(value: Any, path: KeyPath, *, is_inline: bool = False) -> Any:
    """Tables at the top get headings, and those further in stand on one line."""
    is_top = len(path) == 1 or (len(path) == 2 and isinstance(path[1], int))
    if isinstance(value, dict):
        table = tomlkit.table() if is_top and not is_inline else tomlkit.inline_table()
        table.update({key: _item(each, [*path, key]) for key, each in value.items()})
        return table
    if isinstance(value, list):
        tables = len(path) == 1 and bool(value) and isinstance(value[0], dict)
        items: Any = tomlkit.aot() if tables else tomlkit.array()
        for number, each in enumerate(value):
            items.append(_item(each, [*path, number]))
        return items
    return value


def _nested(rest: KeyPath, value: Any) -> Any:
    for key in reversed(rest):
        value = [value] if isinstance(key, int) else {key: value}
    return value


def _apply(holder: Any, path: KeyPath, value: Any, depth: int = 0) -> None:
    key = path[depth]
    is_there = 0 <= key < len(holder) if isinstance(key, int) else key in holder
    if is_there and depth + 1 < len(path) and isinstance(holder[key], dict | list):
        _apply(holder[key], path, value, depth + 1)
        # An empty `[beam]` says something: that the beam is at θ = 0, and not at the peak.
        is_a_beam = key == "beam" or (path[0] == "beam" and isinstance(key, int))
        if value is None and not holder[key] and not is_a_beam:
            del holder[key]
    elif value is None:
        if is_there and depth + 1 == len(path):
            del holder[key]
    else:
        whole = _nested(path[depth + 1 :], value)
        item = _item(whole, path[: depth + 1], is_inline=isinstance(holder, Array))
        if is_there or isinstance(key, str):
            holder[key] = item
        else:
            holder.append(item)


def edited(text: str, changes: Sequence[Change]) -> str:
    if not changes:
        return text
    parse_toml(text)  # for its clearer errors
    try:
        document = tomlkit.parse(text.removesuffix("\n") + "\n" if text else "")
        for change in changes:
            check_nesting([value := change.new_value])
            if not (change.is_default and change.path[0] in document):
                _apply(document, change.path, value)
        return tomlkit.dumps(document)
    except (TOMLKitError, TypeError, ValueError, KeyError, AttributeError) as error:
        raise InputError(f"that change does not fit the spec: {error}") from None
