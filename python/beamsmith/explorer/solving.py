"""Solves each version of the spec on a thread. A newer version stops the older ones."""

import threading
import time
import traceback
from collections import OrderedDict
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

import beamsmith as bs
from beamsmith.errors import InputError, collecting_warnings
from beamsmith.explorer.workspace import Workspace, version_of
from beamsmith.problem.spec import beam_tables

_MOST_KEPT = 40
_PREVIEW_SECONDS = 0.4


class _SupersededError(Exception):
    """Not an `InputError`, which a solver may catch and so end early with a lesser design."""


def is_to_be_designed(spec: bs.Spec) -> bool:
    """Otherwise the array is only measured, as `analyze` does."""
    varies = spec.vary.model_fields_set - {"symmetric", "per_beam"}
    return bool(
        varies and (spec.goal or spec.limits or spec.null or spec.mask or _beam_limits(spec))
    )


def _beam_limits(spec: bs.Spec) -> bool:
    return any(table.limits for table in beam_tables(spec))


class Solve:
    """One spec, and its design once there is one. `listeners` hear of every change."""

    def __init__(self, number: int, text: str, design: bs.Design | None = None) -> None:
        self.number, self.text, self.design = number, text, design
        self.error: str | None = None
        self.progress: bs.Progress | None = None
        self.best: bs.Design | None = None  # so far
        self.listeners = set[Callable[[], object]]()
        self.is_stopped = self.is_superseded = False
        self._versions: dict[Path, object] = {}
        self._next_preview = time.monotonic() + _PREVIEW_SECONDS

    @property
    def is_done(self) -> bool:
        return self.design is not None or self.error is not None

    @property
    def is_outdated(self) -> bool:
        """Whether another program has since changed a file that it read, such as a deck."""
        return any(version_of(path) != then for path, then in self._versions.copy().items())

    def _tell(self) -> None:
        for listener in list(self.listeners):
            listener()

    def _watch(self, progress: bs.Progress) -> bool:
        if self.is_superseded:
            raise _SupersededError("a newer spec has replaced this one")
        if (start := time.monotonic()) > self._next_preview and not self.is_stopped:
            self.progress, self.best = progress, progress.best()
            self._tell()
            # Previews may take a fifth of the time at most.
            self._next_preview = time.monotonic() + max(
                _PREVIEW_SECONDS, 8 * (time.monotonic() - start)
            )
        return self.is_stopped

    def run(self, workspace: Workspace, tables: dict[str, Any]) -> None:
        try:
            # The design keeps its warnings.
            with collecting_warnings(), workspace.confined(self._versions):
                try:
                    spec = workspace.spec_of(tables)
                    wanted = is_to_be_designed(spec)
                    self.design = (
                        bs.design(spec, progress=self._watch) if wanted else bs.analyze(spec)
                    )
                except (InputError, _SupersededError) as error:
                    self.error = str(error)
        except KeyboardInterrupt:
            self.error = "it was stopped before there was any design"
        except MemoryError:
            self.error = "there is not enough memory for this job"
        except Exception as error:  # the page must not wait for ever
            traceback.print_exc()
            self.error = f"beamsmith failed on this spec, and its terminal says where: {error!r}"
        self._tell()


class Solves:
    """The latest ones are kept, so that undoing and reloading solve nothing again."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._numbers, self._lock = workspace, count(1), threading.Lock()
        self._kept = OrderedDict[int, Solve]()
        self._by_text: dict[str, Solve] = {}
        self.pinned: Solve | None = None
        if design := workspace.opened.design:
            self._keep(Solve(next(self._numbers), workspace.opened.text, design))

    def _keep(self, solve: Solve) -> Solve:
        self._kept[solve.number] = self._by_text[solve.text] = solve
        self._kept.move_to_end(solve.number)
        finished = [each for each in self._kept.values() if each.design]
        failed = [each for each in self._kept.values() if each.error and each is not solve]
        for old in failed + finished[:-_MOST_KEPT]:
            del self._kept[old.number]
            if self._by_text.get(old.text) is old:
                del self._by_text[old.text]
        return solve

    def start(self, text: str, tables: dict[str, Any], *, afresh: bool = False) -> Solve:
        with self._lock:
            known = None if afresh else self._by_text.get(text)
            if known and (
                known.is_outdated or (not known.design and (known.error or known.is_superseded))
            ):
                known = None
            for other in self._kept.values():
                other.is_superseded |= other is not known
            solve = self._keep(known or Solve(next(self._numbers), text))
        if not known:
            threading.Thread(target=solve.run, args=(self._workspace, tables), daemon=True).start()
        return solve

    def stop(self) -> None:
        with self._lock:
            for solve in self._kept.values():
                solve.is_stopped = True

    def forget_texts(self) -> None:
        """A file has changed, so the same text may now give another design."""
        with self._lock:
            self._by_text.clear()

    def numbered(self, number: int) -> Solve:
        found = (
            self.pinned if self.pinned and self.pinned.number == number else self._kept.get(number)
        )
        if found is None or found.design is None:
            raise InputError("that design is no longer kept; solve it again")
        return found
