"""`beamsmith example`."""

import tomllib
from typing import Annotated

from typer import Argument

import beamsmith
from beamsmith.cli import options
from beamsmith.cli.output import print_json


def example(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="The spec to print.")] = None,
    as_json: options.Json = False,
) -> None:
    """List the bundled specs, or print one."""
    if name is not None:
        text = beamsmith.example(name)
        return print_json(tomllib.loads(text)) if as_json else print(text, end="")
    titles = {each: tomllib.loads(beamsmith.example(each))["title"] for each in beamsmith.example()}
    if as_json:
        return print_json(titles)
    width = max(map(len, titles))
    return print("\n".join(f"{each:{width}}  {title}" for each, title in titles.items()))
