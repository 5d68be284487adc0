"""A checkpoint as bytes, format 1: a zip file of one JSON document and the bytes of its arrays.

Reading it runs no code, and the zip file's checksums show any damage.
"""

import dataclasses
import io
import json
import math
import typing
import zipfile
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from beamsmith.errors import InputError
from beamsmith.files.spec_file import check_nesting
from beamsmith.version import __version__

FORMAT = 1

_DOCUMENT, _ARRAYS = "checkpoint.json", "arrays.bin"
_NUMBER_TYPES = ("<f8", "<f4", "<c16", "<c8", "<i8", "<i4", "|b1")
_ARRAY_MARK = "$array"
_JSON_TYPES = {str: (str,), bool: (bool,), int: (int,), float: (float, int)}

Record = TypeVar("Record")


class DamageError(InputError):
    """The file is not what was written."""

    def __init__(self, cause: object) -> None:
        super().__init__(f"is damaged ({cause!s:.100}); leave out --resume to start afresh")


def checkpoint_bytes(document: Mapping[str, Any]) -> bytes:
    arrays = io.BytesIO()

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            value = value.astype(value.dtype.newbyteorder("<"), copy=False)
            if value.dtype.str not in _NUMBER_TYPES:
                raise TypeError(f"a checkpoint cannot hold {value.dtype}")
            place = [value.dtype.str, value.shape, arrays.tell()]
            arrays.write(value.tobytes())
            return {_ARRAY_MARK: place}
        return value.item() if isinstance(value, np.generic) else _fields(value)

    text = json.dumps({"format": FORMAT, **document}, default=plain)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(_DOCUMENT, text)
        archive.writestr(_ARRAYS, arrays.getbuffer())
    return out.getvalue()


def _fields(record: Any) -> dict[str, Any]:
    if isinstance(record, Mapping):
        return dict(record)
    return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}


def array_bytes(record: Any) -> int:
    """About the room that a record takes."""
    if isinstance(record, Mapping) or dataclasses.is_dataclass(record):
        record = tuple(_fields(record).values())
    if isinstance(record, tuple | list):
        return sum(map(array_bytes, record))
    return 50 + getattr(record, "nbytes", 0)


def parse_checkpoint(data: bytes) -> dict[str, Any]:
    """The document, with its arrays in place and its lists as tuples."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            document = json.loads(_member(archive, _DOCUMENT))
            if (found := document["format"]) != FORMAT:
                raise InputError(
                    f"has format {found!r:.20}, and beamsmith {__version__} reads format {FORMAT}; "
                    "upgrade beamsmith"
                )
            check_nesting(document)
            return dict(_with_arrays(document, io.BytesIO(_member(archive, _ARRAYS))))
    except InputError:
        raise
    except Exception as error:  # zipfile alone raises eight kinds
        raise DamageError(error) from None


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).compress_type != zipfile.ZIP_STORED:
        raise ValueError(f"{name} is compressed")  # and so could be of any size
    return archive.read(name)


def _with_arrays(value: Any, arrays: io.BytesIO) -> Any:
    if isinstance(value, list):
        return tuple(_with_arrays(item, arrays) for item in value)
    if not isinstance(value, dict):
        return value
    if not isinstance(value.get(_ARRAY_MARK), list):
        if not all(map(str.isprintable, value)):
            raise ValueError("a name is not text")
        return {key: _with_arrays(item, arrays) for key, item in value.items()}
    number_type, shape, offset = value[_ARRAY_MARK]
    if number_type not in _NUMBER_TYPES or not all(type(n) is int and n >= 0 for n in shape):
        raise ValueError("an array is of no known kind")
    if offset != arrays.tell():  # other bytes would pass for numbers
        raise ValueError("an array does not follow the one before it")
    data = arrays.read(math.prod(shape) * np.dtype(number_type).itemsize)
    return np.frombuffer(data, number_type).reshape(shape)


def revive(kind: type[Record], stored: Any) -> Record:
    """A record from what `parse_checkpoint` made of it. The caller's code names every class."""
    if not isinstance(stored, dict):
        raise DamageError("a record is of no known kind")
    try:
        return typing.cast(Record, _revive(kind, stored))
    except (TypeError, KeyError, AttributeError, OverflowError) as error:
        raise DamageError(f"a record is incomplete: {error}") from None


def _revive(kind: Any, stored: Any) -> Any:
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        kinds = typing.get_type_hints(kind)
        return kind(**{name: _revive(kinds[name], value) for name, value in stored.items()})
    allowed = (np.ndarray,) if typing.get_origin(kind) is np.ndarray else _JSON_TYPES.get(kind)
    if allowed and type(stored) not in allowed:
        raise DamageError(f"a record holds {stored!r:.20} in place of another kind of value")
    if kind is float:
        return float(stored)
    if isinstance(stored, dict):
        return {name: _revive(None, value) for name, value in stored.items()}
    # A copy is aligned, and can be written to.
    return stored.copy() if isinstance(stored, np.ndarray) else stored
