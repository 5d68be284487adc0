"""A Dask cluster as a `concurrent.futures` executor."""

import asyncio
import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from typing import Any

from beamsmith.errors import BeamsmithWarning, InputError
from beamsmith.kernels.backend import build_name
from beamsmith.version import __version__

_CONNECT_SECONDS = 10


@contextmanager
def chosen_executor(executor: Executor | None, cluster: str | None) -> Iterator[Executor | None]:
    """The user's own executor, one on the scheduler at `cluster`, or None for local cores."""
    if executor is not None and cluster is not None:
        raise InputError("give `executor` or `cluster`, not both")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"`executor` must be a concurrent.futures.Executor, not {type(executor).__name__}; "
            "for a Dask client, pass client.get_executor()"
        )
    if cluster is None:
        yield executor
        return
    with _quiet_reconnection(), _connect(cluster) as client:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError, FutureCancelledError

        _check_workers(client, cluster)
        try:
            yield client.get_executor(pure=False)
        except KilledWorker:
            raise InputError(
                f"cluster {cluster}: one task ended several workers, perhaps for lack of memory; "
                "see their logs, then continue with --resume"
            ) from None
        except (CancelledError, FutureCancelledError, ClosedClientError):
            raise InputError(
                f"cluster {cluster}: the scheduler was lost; continue with --resume"
            ) from None


@contextmanager
def _quiet_reconnection() -> Iterator[None]:
    """Dask logs a traceback when it is closed while it looks for a lost scheduler."""

    def matters(record: logging.LogRecord) -> bool:
        return not (record.exc_info and record.exc_info[0] is asyncio.CancelledError)

    logger = logging.getLogger("distributed.client")
    logger.addFilter(matters)
    try:
        yield
    finally:
        logger.removeFilter(matters)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--cluster needs Dask: pip install "beamsmith[cluster]"') from None
    if not isinstance(address, str) or not address.strip():
        raise InputError("--cluster needs a scheduler's address, such as tcp://HOST:8786")
    connect: Any = Client
    try:
        return connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"cluster {address}: no Dask scheduler answers ({error}); "
            "give the address that `dask scheduler` prints, such as tcp://HOST:8786"
        ) from None


def _check_workers(client: Any, address: str) -> None:
    """A worker that could not read a task would make the run fail late and obscurely."""

    def installed() -> tuple[str, str] | None:  # a local function travels as code, not by name
        try:
            from beamsmith.kernels.backend import build_name
            from beamsmith.version import __version__
        except ImportError:
            return None
        return __version__, build_name()

    answers = client.run(installed, on_error="ignore")
    if not answers:
        _warn(f"cluster {address} has no workers yet; waiting for them")
    for worker, answer in answers.items():
        if answer is None or answer[0] != __version__:
            has = f"beamsmith {answer[0]}" if answer else "no beamsmith"
            raise InputError(f"worker {worker} has {has}; install beamsmith {__version__} there")
        if answer[1] != build_name():
            _warn(
                f"worker {worker} runs {answer[1]}, and this is {build_name()}; "
                "its results may differ from local ones"
            )


def _warn(message: str) -> None:
    warnings.warn(message, BeamsmithWarning, stacklevel=2)
