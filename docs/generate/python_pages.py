"""The reference of a module's public names, from their docstrings in NumPy's style."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from types import ModuleType
from typing import Any

from markup import table


def names(module: ModuleType) -> Iterator[str]:
    """Anchors keep their case, which tells `Design` from `design`."""
    for name in sorted(module.__all__, key=lambda name: (name[0].isupper(), name)):
        if callable(thing := getattr(module, name)):
            yield f"## {name} {{#{name}}}"
            yield from _described(name, thing)
            if inspect.isclass(thing):
                yield from _members(thing, module)


def _members(owner: type, module: ModuleType) -> Iterator[str]:
    """Leaves out those of another public class, and those of other packages."""
    others = {getattr(module, name) for name in module.__all__} - {owner}
    repeated = {base for other in others.intersection(owner.__mro__) for base in other.__mro__}
    bases = [b for b in owner.__mro__ if b not in repeated and b.__module__.startswith("beamsmith")]
    members = {
        name: member
        for base in reversed(bases)
        for name, member in vars(base).items()
        if not name.startswith("_") and member.__doc__
    }
    rows = [
        (f"`{name}`", member.__doc__)
        for name, member in members.items()
        if isinstance(member, property | cached_property)
        and not re.search(rf"^ *{name}\b.* : ", owner.__doc__, re.MULTILINE)
    ]
    if rows:
        yield table(("Attribute", "Meaning"), rows)
    for name, member in members.items():
        if inspect.isfunction(member):
            yield f"### {owner.__name__}.{name}"
            yield from _described(name, member)


def _described(name: str, thing: Any) -> Iterator[str]:
    summary, *sections = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing), flags=re.M)
    if inspect.isfunction(thing) or "Parameters" in sections:
        yield f"```python\n{_call(name, thing)}\n```"
    yield _linked(summary)
    for heading, text in zip(sections[::2], sections[1::2], strict=True):
        yield f"**{heading}**"
        if heading == "Examples":
            yield f"```pycon\n{text.strip()}\n```"
        elif heading == "Notes":
            yield _linked(text)
        else:
            yield from _entries(text)


def _call(name: str, thing: Any) -> str:
    signature = inspect.signature(thing)
    parameters = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name != "self"
    ]
    call = f"{name}{inspect.Signature(parameters)}"
    return textwrap.fill(call, 90, subsequent_indent="    ")


def _entries(text: str) -> Iterator[str]:
    """Each `name : type` with the text that is indented under it."""
    for head, body in re.findall(r"^(\S.*)((?:\n(?: .*)?$)*)", text, re.MULTILINE):
        name, _, kind = head.partition(" : ")
        yield f"- `{name}`" + f" *{kind}*" * bool(kind) + "  " + _linked(body).rstrip()


def _linked(text: str) -> str:
    return re.sub(r"`docs/([\w/-]+\.md)`", r"[\1](../\1)", text)
