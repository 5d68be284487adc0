"""`example`: the bundled specs."""

from typing import overload

from beamsmith.files.spec_file import EXAMPLE_PREFIX, example_names, example_text


@overload
def example() -> list[str]: ...
@overload
def example(name: str) -> str: ...
def example(name: str | None = None) -> list[str] | str:
    """The names of the bundled specs, or the TOML text of one. "example:NAME" serves as a spec."""
    return example_names() if name is None else example_text(str(name).removeprefix(EXAMPLE_PREFIX))
