"""The reference of the spec's keys, from its JSON Schema."""

import json
from collections.abc import Iterator
from typing import Any

from markup import table

import beamsmith
from beamsmith.problem.spec.hardware import TableKeys

Node = dict[str, Any]
SCHEMA = beamsmith.Spec.model_json_schema()
TYPES = {"integer": "whole number", "string": "text", "boolean": "true or false", "array": "list"}
# Tables that are only the values of other keys.
INNER = {
    "Taper": "A taper",
    "Area": "An area",
    "RealGround": "A real ground",
    "Term": "A term",
}


def keys() -> Iterator[str]:
    yield "Angles are in degrees, and bare lengths in wavelengths: see [the spec](../spec.md)."
    tops = SCHEMA["properties"]
    plain = [key for key, node in tops.items() if not _tables(node)]
    yield _rows(SCHEMA, plain)
    for key, node in tops.items():
        if key not in plain:
            yield f"## `[[{key}]]`" if node.get("type") == "array" else f"## `[{key}]`"
            yield node["description"]
            yield from _variants(node) if "discriminator" in node else [_rows(_tables(node)[0])]
    for name, heading in INNER.items():
        yield f"## {heading}"
        yield _rows(SCHEMA["$defs"][name])


def _variants(node: Node) -> Iterator[str]:
    """Each `layout` or `kind`. The keys that several have alike are listed once, at the end."""
    tag = node["discriminator"]["propertyName"]
    forms = {form["properties"][tag]["const"]: form for form in _tables(node)}
    shared: dict[tuple[str, ...], list[str]] = {}
    for name, form in forms.items():
        own = []
        for key, value in form["properties"].items():
            alike = tuple(each for each in forms if forms[each]["properties"].get(key) == value)
            if len(alike) < 3 or key in form["required"]:
                own += [key] * (key != tag)
            elif name == alike[0]:
                shared.setdefault(alike, []).append(key)
        yield f'### `{tag} = "{name}"`'
        yield form["properties"][tag]["description"]
        if own:
            yield _rows(form, own)
    for names, common in shared.items():
        yield f"### Also for {', '.join(names)}"
        yield _rows(forms[names[0]], common)


def _forms(node: Node) -> list[Node]:
    if choices := node.get("anyOf") or node.get("oneOf"):
        return [form for choice in choices for form in _forms(choice)]
    return [] if node.get("type") == "null" else [node]


def _name(form: Node) -> str:
    """That of the table which the form is, or which it lists or maps to."""
    inner = form.get("items") or form.get("additionalProperties") or form
    return inner.get("$ref", "").rpartition("/")[2]


def _tables(node: Node) -> list[Node]:
    return [SCHEMA["$defs"][name] for form in _forms(node) if (name := _name(form))]


def _value(form: Node) -> str:
    if heading := INNER.get(_name(form)):
        link = f"[{heading.lower()}](#{heading.lower().replace(' ', '-')})"
        return f"text or list, each {link}" if "items" in form else link
    if "enum" in form or "const" in form:
        return ", ".join(f"`{json.dumps(each)}`" for each in form.get("enum") or [form["const"]])
    if "enum" in form.get("items", {}):
        return f"list of {_value(form['items'])}"
    if len(form.get("prefixItems", ())) == 2:
        return "pair"
    return "table" if form["type"] == "object" else TYPES.get(form["type"], form["type"])


def _rows(form: Node, only: list[str] | None = None) -> str:
    def row(key: str) -> tuple[str, ...]:
        node = form["properties"][key]
        default = node.get("default")
        shown = "" if default in (None, "", []) else f"`{json.dumps(default)}`"
        values = ", ".join(dict.fromkeys(map(_value, _forms(node))))
        is_required = key in form.get("required", ())
        return f"`{key}`", values, "required" if is_required else shown, node["description"]

    def place(key: str) -> tuple[bool, bool]:
        return key not in form.get("required", ()), key in TableKeys.model_fields

    listed = sorted(only or form["properties"], key=place)
    return table(("Key", "Value", "Default", "Meaning"), map(row, listed))
