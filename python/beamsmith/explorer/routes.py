"""The requests that the page makes, and their answers."""

import asyncio
import json
import tomllib
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from functools import cache, partial
from importlib import resources
from typing import Any
from urllib.parse import quote

import numpy as np
from pydantic_core import to_json
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

import beamsmith as bs
from beamsmith.errors import InputError
from beamsmith.explorer import views
from beamsmith.explorer.downloads import download, download_choices
from beamsmith.explorer.editing import Change, edited
from beamsmith.explorer.keys import key_of_error
from beamsmith.explorer.requests import Edit, Text, Wanted, read_request
from beamsmith.explorer.solving import Solve, Solves
from beamsmith.explorer.verdict import details_of, verdict_of
from beamsmith.explorer.workspace import Workspace
from beamsmith.files.spec_file import parse_toml
from beamsmith.plan.figures import FIGURES
from beamsmith.solve.methods import METHODS


def _json(value: object) -> bytes:
    def plain(other: Any) -> object:
        return other.tolist() if isinstance(other, np.ndarray | np.generic) else str(other)

    return to_json(value, inf_nan_mode="null", fallback=plain)


def _answer(value: object, status: int = 200) -> Response:
    return Response(_json(value), status, media_type="application/json")


def _fault(message: str) -> dict[str, object]:
    return {"error": {"message": message, "key": key_of_error(message)}}


@cache
def _choices() -> dict[str, object]:
    return {
        "schema": bs.Spec.model_json_schema(),
        "figures": {name: figure.label for name, figure in FIGURES.items()},
        "methods": ["auto", "convex", "minimax", "annealing", *METHODS],
        "examples": {
            name: {"title": tomllib.loads(text := bs.example(name))["title"], "text": text}
            for name in bs.example()
        },
        "downloads": download_choices(),
    }


class _Routes:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._solves = workspace, Solves(workspace)

    async def _work(self, job: Callable[[], Any]) -> Any:
        """On another thread, and with no file in reach but the workspace's."""

        def confined() -> Any:
            with self._workspace.confined():
                return job()

        return await run_in_threadpool(confined)

    async def start(self, _: Request) -> Response:
        space = self._workspace
        opened = {"name": space.name, "text": space.opened.text, "can_save": space.can_save}
        return _answer(opened | await self._work(_choices))

    async def solve(self, request: Request) -> Response:
        """A line of JSON for the new text, for each preview, for the design and for its details."""
        return StreamingResponse(
            self._lines(read_request(await request.body(), Edit)), media_type="text/plain"
        )

    async def _lines(self, edit: Edit) -> AsyncIterator[bytes]:
        try:
            async for event in self._events(edit):
                yield _json(event) + b"\n"
        except InputError as error:
            yield _json(_fault(str(error))) + b"\n"

    async def _events(self, edit: Edit) -> AsyncIterator[dict[str, object]]:
        text = await self._work(partial(edited, edit.text, edit.changes))
        tables = await self._work(partial(parse_toml, text))
        solve = self._solves.start(text, tables, afresh=edit.afresh)
        yield {"spec": {"text": text, "tables": tables}}

        def cut(design: bs.Design) -> views.View:
            return views.view(design, "cut", edit.beam, edit.plane)

        async for _ in _changes(solve):
            if solve.progress:
                now, preview = solve.progress, None
                with suppress(InputError):
                    preview = solve.best and await self._work(partial(cut, solve.best))
                words = {key: getattr(now, key) for key in ("stage", "done", "total", "note")}
                yield {"progress": words | {"cut": preview}}
        if (design := solve.design) is None:
            raise InputError(solve.error)
        found = await self._work(lambda: verdict_of(design) | {"cut": cut(design)})
        yield {"design": found | {"number": solve.number}}
        yield {"details": await self._work(partial(details_of, design))}

    async def stop(self, _: Request) -> Response:
        self._solves.stop()
        return _answer({})

    async def _wanted(self, request: Request) -> tuple[Wanted, bs.Design]:
        wanted = read_request(await request.body(), Wanted)
        design = self._solves.numbered(wanted.design).design
        assert design
        return wanted, design

    async def view(self, request: Request) -> Response:
        wanted, design = await self._wanted(request)
        return _answer(
            await self._work(partial(views.view, design, wanted.name, wanted.beam, wanted.plane))
        )

    async def pin(self, request: Request) -> Response:
        wanted, design = await self._wanted(request)
        self._solves.pinned = self._solves.numbered(wanted.design)
        return _answer(await self._work(lambda: verdict_of(design) | details_of(design)))

    async def download(self, request: Request) -> Response:
        wanted, design = await self._wanted(request)
        options = {
            key: Change(path=[key], typed=str(value)).new_value
            for key, value in wanted.options.items()
        }
        name, data, warnings = await self._work(
            partial(download, design, wanted.name, self._workspace.folder, options)
        )
        headers = {"X-File-Name": name, "X-Warnings": quote(json.dumps(warnings[:10]))}
        return Response(data, headers=headers, media_type="application/octet-stream")

    async def upload(self, request: Request) -> Response:
        name, data = request.query_params.get("name", ""), await request.body()
        text = await self._work(partial(self._workspace.upload, name, data))
        self._solves.forget_texts()
        return _answer({"text": text})

    async def save(self, request: Request) -> Response:
        text = read_request(await request.body(), Text).text
        return _answer({"warnings": await self._work(partial(self._workspace.save, text))})


async def _changes(solve: Solve) -> AsyncIterator[None]:
    """Yields at each change until the solve is done."""
    changed, loop = asyncio.Event(), asyncio.get_running_loop()

    def listener() -> None:
        with suppress(RuntimeError):  # the server has ended
            loop.call_soon_threadsafe(changed.set)

    solve.listeners.add(listener)
    try:
        while not solve.is_done:
            yield
            await changed.wait()
            changed.clear()
    finally:
        solve.listeners.discard(listener)


def application(workspace: Workspace, token: str) -> Starlette:
    routes = _Routes(workspace)
    plotly = str(resources.files("plotly") / "package_data" / "plotly.min.js")
    posted = (
        routes.solve,
        routes.stop,
        routes.view,
        routes.pin,
        routes.download,
        routes.upload,
        routes.save,
    )
    inner = [
        Route("/start", routes.start),
        Route("/plotly.min.js", lambda _: FileResponse(plotly, media_type="text/javascript")),
        *(Route(f"/{each.__name__}", each, methods=["POST"]) for each in posted),
        Mount("/", StaticFiles(packages=[("beamsmith.explorer", "page")], html=True)),
    ]
    return Starlette(
        routes=[Mount(f"/{token}", routes=inner)],
        exception_handlers={InputError: lambda _, error: _answer(_fault(str(error)), 400)},
    )
