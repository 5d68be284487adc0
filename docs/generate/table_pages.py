"""The reference pages that show one of the code's own tables."""

from collections.abc import Iterator
from typing import Any

import typer
from markup import table

from beamsmith import limits
from beamsmith.cli.main import app
from beamsmith.plan.figures import FIGURES
from beamsmith.problem.spec.descriptions import attribute_docstrings
from beamsmith.solve.methods import METHODS, NSGA2, Setting
from beamsmith.solve.settings import Choice, Number


def figures() -> Iterator[str]:
    yield "[Figures and models](../figures.md) says how they are measured."
    rows = ((f"`{f.name}`", f.unit.symbol, f.better, f.meaning) for f in FIGURES.values())
    yield table(("Name", "Unit", "Better", "Meaning"), rows)


def flags() -> Iterator[str]:
    for name, command in typer.main.get_command(app).commands.items():
        yield f"## beamsmith {name}"
        yield command.help
        yield table(("Argument or flag", "Default", "Meaning"), map(_flag, command.params))


def _flag(flag: Any) -> tuple[str, ...]:
    if flag.param_type_name == "argument":
        return f"`{flag.metavar or flag.name.upper()}`", "required" * flag.required, flag.help
    spelling = f"{', '.join([*flag.opts, *flag.secondary_opts])} {flag.metavar or ''}".strip()
    default = "on" if flag.default is True else str(flag.default or "")
    return f"`{spelling}`", default, flag.help


def settings() -> Iterator[str]:
    yield "These go in `[solver]`. [Searches](../searches.md) describes the methods."
    for method in (*METHODS.values(), NSGA2):
        few, many = (method.population(variables, 200_000) for variables in (10, 100))
        size = f"{few}" if few == many else f"{few} for 10 variables, and {many} for 100"
        yield f"## {method.name}"
        yield f"{method.title}. The default `population` is {size}."
        if method.settings:
            rows = ((f"`{k}`", *_range(v), v.meaning) for k, v in method.settings.items())
            yield table(("Setting", "Default", "Range", "Meaning"), rows)


def _range(setting: Setting) -> tuple[str, str]:
    if isinstance(setting, Number):
        whole = ", whole" * isinstance(setting.default, int)
        return f"{setting.default:g}", f"{setting.least:g} to {setting.most:g}{whole}"
    if isinstance(setting, Choice):
        return f"`{setting.default}`", ", ".join(f"`{each}`" for each in setting.options)
    return "", "as for [`FuzzyController`](python.md#FuzzyController)"


def sizes() -> Iterator[str]:
    notes = attribute_docstrings(limits.__name__)
    rows = (
        (limit.what, f"{limit.most:,}", notes.get(name, ""))
        for name, limit in vars(limits).items()
        if isinstance(limit, limits.Limit)
    )
    yield table(("Of", "Most", "What counts"), rows)
