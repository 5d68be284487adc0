"""Reads the docstring under each key, for the JSON Schema and the manual.

pydantic's `use_attribute_docstrings` would parse the source at every import.
"""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise


@cache
def attribute_docstrings(module: str) -> dict[str, str]:
    """By `NAME` or `Class.name`, each on one line. Empty where the source is not installed."""
    try:
        tree = ast.parse(inspect.getsource(sys.modules[module]))
    except (OSError, TypeError):
        return {}
    classes = {f"{each.name}.": each.body for each in tree.body if isinstance(each, ast.ClassDef)}
    found = {}
    for prefix, body in [("", tree.body), *classes.items()]:
        for pair in pairwise(body):
            match pair:
                case (
                    ast.AnnAssign(target=ast.Name(name)) | ast.Assign(targets=[ast.Name(name)]),
                    ast.Expr(ast.Constant(str(text))),
                ):
                    found[prefix + name] = " ".join(text.split())
    return found


def description(table: type, key: str) -> str:
    """That of the table's own key, or of the one that it inherits."""
    owner = next(each for each in table.__mro__ if key in inspect.get_annotations(each))
    return attribute_docstrings(owner.__module__).get(f"{owner.__name__}.{key}", "")
