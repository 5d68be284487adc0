"""`public_api.txt` is promised to users: add to it freely, but remove and rename nothing."""

import dataclasses
import inspect
from importlib import resources
from pathlib import Path

import pytest
import typer.main

import beamsmith as bs
import beamsmith.wires
from beamsmith.cli.main import app

PUBLIC = {name: getattr(bs, name) for name in bs.__all__ if name != "__version__"}
PUBLIC |= {f"wires.{name}": getattr(beamsmith.wires, name) for name in beamsmith.wires.__all__}
COMMANDS = typer.main.get_command(app).commands
# Users receive these, and never call their constructors.
RESULTS = (
    "Comparison Compromise Cost Design Figures Minimum Progress ScannedDesign SweptDesign "
    "Tolerance Tradeoff"
)


def arguments(function):
    """Their names in order, with * where the keyword-only ones begin."""
    parameters = [
        each.replace(annotation=each.empty, default=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    return str(inspect.Signature(parameters))


def members(name, kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    known = {*dir(kind), *inspect.get_annotations(kind), *(field.name for field in fields)}
    known -= {member for base in kind.__bases__ if base in PUBLIC.values() for member in dir(base)}
    for member in sorted(each for each in known if not each.startswith("_")):
        value = getattr(kind, member, None)
        yield f"{name}.{member}" + (arguments(value) if inspect.isfunction(value) else "")


def python_names():
    for name, value in PUBLIC.items():
        if name == "Spec" or (inspect.isclass(value) and issubclass(value, Exception)):
            yield name
            continue
        yield name if name in RESULTS.split() else name + arguments(value)
        if inspect.isclass(value):
            yield from members(name, value)


def flags():
    for name, command in COMMANDS.items():
        words = [word for each in command.params for word in (*each.opts, *each.secondary_opts)]
        yield f"beamsmith {name} {' '.join(words)}"


def spec_keys():
    schema = bs.Spec.model_json_schema()
    for name, table in ({"Spec": schema} | schema["$defs"]).items():
        if "properties" in table:
            yield f"[{name}] {' '.join(table['properties'])}"


def test_the_public_surface_is_the_promised_one():
    promised = Path(__file__).with_name("public_api.txt").read_text("utf-8").splitlines()
    # A new figure needs no line until it is released.
    names = [name for name in python_names() if name in promised or not name.startswith("Figures.")]
    assert [*names, *flags(), *spec_keys()] == promised


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "explore"])  # a server
def test_each_flag_is_a_keyword_of_the_function(name):
    long_flags = {word for each in COMMANDS[name].params for word in each.opts if "--" in word}
    keywords = {flag[2:].replace("-", "_") for flag in long_flags - {"--json"}}
    assert keywords <= inspect.signature(getattr(bs, name)).parameters.keys()


@pytest.mark.parametrize("name", PUBLIC)
def test_each_has_a_docstring_and_so_has_each_member(name):
    assert PUBLIC[name].__doc__
    if inspect.isclass(PUBLIC[name]) and name != "Spec":
        own = inspect.getmembers(PUBLIC[name], inspect.isfunction)
        own += inspect.getmembers(PUBLIC[name], lambda member: isinstance(member, property))
        assert [key for key, member in own if key[0] != "_" and not inspect.getdoc(member)] == []


def test_the_package_says_that_it_is_typed():
    assert resources.files("beamsmith").joinpath("py.typed").is_file()
