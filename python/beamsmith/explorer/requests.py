"""What the page sends, checked."""

from typing import TypeVar

from pydantic import BaseModel, ValidationError

from beamsmith.errors import InputError
from beamsmith.explorer.editing import Change

Body = TypeVar("Body", bound=BaseModel)


class Text(BaseModel):
    text: str


class _Shown(BaseModel):
    """Which of the beams, and which of its cuts."""

    beam: int = 0
    plane: int = 0


class Edit(Text, _Shown):
    changes: list[Change] = []
    afresh: bool = False


class Wanted(_Shown):
    design: int
    name: str = ""
    options: dict[str, str | float | bool] = {}


def read_request(data: bytes, kind: type[Body]) -> Body:
    try:
        return kind.model_validate_json(data)
    except ValidationError as error:
        raise InputError(f"the request is not understood: {error.errors()[0]['msg']}") from None
