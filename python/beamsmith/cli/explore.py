"""`beamsmith explore`."""

from importlib.util import find_spec
from typing import Annotated

from typer import Argument, Option

from beamsmith.errors import InputError

_PACKAGES = ("plotly", "starlette", "tomlkit", "uvicorn")


def explore(
    file: Annotated[
        str | None, Argument(metavar="[FILE]", help="A spec, a design, a deck or example:NAME.")
    ] = None,
    port: Annotated[int, Option(metavar="N", help="By default, any free one.")] = 0,
    browser: Annotated[bool, Option("--browser/--no-browser", help="Open the page.")] = True,
) -> None:
    """Drag the requirements in a browser, and see the best design follow."""
    if not all(map(find_spec, _PACKAGES)):
        raise InputError('the explorer needs more packages: pip install "beamsmith[explore]"')
    from beamsmith.explorer.server import serve

    serve(file, port, opens_browser=browser)
