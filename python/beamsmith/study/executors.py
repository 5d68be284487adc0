"""Runs independent tasks on any `concurrent.futures` executor: by default, this machine's cores.

A task is a picklable callable whose result does not depend on where or when it runs.
"""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, as_completed
from typing import TypeVar

Result = TypeVar("Result")

_worker = threading.local()


def run_tasks(
    tasks: Sequence[Callable[[], Result]],
    receive: Callable[[int, Result], None],
    *,
    threads: int,
    executor: Executor | None = None,
) -> None:
    """Hand each task's number and result to `receive`, in this thread, as they finish.

    An exception or Ctrl-C cancels the rest. Threads serve locally, as the core releases the GIL.
    """
    cancelled = threading.Event()
    pool = executor or ThreadPoolExecutor(threads, initializer=_adopt, initargs=(cancelled,))
    numbers: dict[Future[Result], int] = {}
    try:
        for number, task in enumerate(tasks):
            numbers[pool.submit(task)] = number
        for future in as_completed(numbers):
            receive(numbers[future], future.result())
    finally:
        cancelled.set()
        for future in numbers:
            future.cancel()
        if executor is None:
            pool.shutdown()


def stop_if_cancelled() -> None:
    """A long task calls this often, because a thread cannot be stopped from outside."""
    if hasattr(_worker, "cancelled") and _worker.cancelled.is_set():
        raise CancelledError


def _adopt(cancelled: threading.Event) -> None:
    _worker.cancelled = cancelled
