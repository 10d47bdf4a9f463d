"""The addresses that the page asks, all below the secret."""

import json
import mimetypes
import shutil
import tempfile
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

import gridworth as gw
from gridworth.workbench import opening, views
from gridworth.workbench.actions import ACTIONS
from gridworth.workbench.asking import Fields, text
from gridworth.workbench.guards import Guard
from gridworth.workbench.jobs import Jobs
from gridworth.workbench.session import Session, problems_of

_PACKAGE = Path(__file__).parents[1]
_MOST_BYTES = 10**6  # of a request that is no upload
_VIEWS = {
    view.__name__: view
    for view in (views.estimate, views.network, views.component, views.switching, views.feeders, views.table)
}


class StaleError(gw.GridworthError):
    """The page asked about a version that is no longer the current one."""


class Workbench:
    """Calculations run on other threads, one at a time, so that progress and Stop are answered meanwhile."""

    def __init__(self, session: Session, folder: Path) -> None:
        self.session, self.folder, self.jobs, self._turn = session, folder, Jobs(folder), threading.Lock()
        self._actions = ACTIONS | {"start": self.jobs.start, "apply_plan": self.jobs.apply_plan}

    async def _in_turn(self, work: Callable[[], Any]) -> Any:
        def locked() -> Any:
            with self._turn:
                return work()

        return await run_in_threadpool(locked)

    def _state(self) -> Response:
        return JSONResponse(views.state(self.session) | {"jobs": self.jobs.view()})

    async def state(self, request: Request) -> Any:
        return await self._in_turn(self._state)

    async def view(self, request: Request) -> Any:
        view = _chosen(_VIEWS | {"work": self.jobs.work}, request)
        return await self._in_turn(lambda: JSONResponse(view(self.session, request.query_params)))

    async def ranking(self, request: Request) -> Response:
        """It only reads a version, which never changes, and so need not wait for its turn or hold up the next."""
        return JSONResponse(await run_in_threadpool(views.ranking, self.session, request.query_params))

    async def act(self, request: Request) -> Any:
        action, fields = _chosen(self._actions, request), await _fields(request)

        def work() -> Response:
            if not self.session.is_empty and fields.get("version") != self.session.current.number:
                raise StaleError("The study was changed in another tab. This one is now up to date; try again.")
            action(self.session, fields)
            if request.path_params["name"] == "example":
                self.jobs.clear()
            return self._state()

        return await self._in_turn(work)

    async def upload(self, request: Request) -> Any:
        def work() -> Response:
            self.session.open(opening.open_upload(files))
            self.jobs.clear()
            return self._state()

        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            try:
                listed = json.loads(request.query_params.get("files", "[]"))
                files = await opening.receive(listed, request.stream(), Path(scratch, "study"))
            except gw.GridworthError:
                raise
            except (ValueError, TypeError, OverflowError, RecursionError, ClientDisconnect):
                raise gw.GridworthError("The upload did not arrive whole. Try again.") from None
            return await self._in_turn(work)

    async def progress(self, request: Request) -> Response:
        return JSONResponse(self.jobs.view())

    async def stop(self, request: Request) -> Response:
        if job := self.jobs.last.get(text(await _fields(request), "slot")):
            await run_in_threadpool(job.stop)
        return JSONResponse(self.jobs.view())

    async def download(self, request: Request) -> Any:
        name = _chosen({name: name for name in ("study.xlsx", "study.zip", "report.html", "results.xlsx")}, request)
        return await self._in_turn(lambda: self._download(name))

    def _download(self, name: str) -> Response:
        current = self.session.current
        # Never the name of the file that was opened, which a browser might offer to replace.
        shown = f"{opening.safe_name(current.usable.name)}-{name.replace('study', 'workbench')}"
        if not name.startswith("study"):
            return FileResponse(self.jobs.finished("report", self.session).folder / name, filename=shown)
        scratch = Path(tempfile.mkdtemp(dir=self.folder))
        gw.write_study(current.usable, scratch / name.removesuffix(".zip"))
        if name.endswith(".zip"):
            shutil.make_archive(str(scratch / "study"), "zip", scratch / "study")
        return FileResponse(scratch / name, filename=shown, background=BackgroundTask(shutil.rmtree, scratch, True))

    @asynccontextmanager
    async def lifespan(self, app: Starlette) -> AsyncIterator[None]:
        try:
            yield
        finally:  # here, since the command ends at Ctrl-C without returning from the server
            self.jobs.clear()
            shutil.rmtree(self.folder, ignore_errors=True)


def _chosen(choices: dict[str, Any], request: Request) -> Any:
    if request.path_params["name"] not in choices:
        raise HTTPException(404)
    return choices[request.path_params["name"]]


async def _fields(request: Request) -> Fields:
    body = b""
    async for part in request.stream():
        if len(body := body + part) > _MOST_BYTES:
            raise HTTPException(413)
    try:
        fields = json.loads(body)
        json.dumps(fields, ensure_ascii=False).encode()  # half a character could never be sent back
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise gw.GridworthError("The request must be a JSON object.")
    return fields


async def _refuse(request: Request, error: Exception) -> Response:
    if not isinstance(error, gw.GridworthError):
        error = gw.GridworthError(f"The workbench cannot use its folder: {getattr(error, 'strerror', error)}.")
    status = 409 if isinstance(error, StaleError) else 413 if isinstance(error, opening.TooLargeError) else 400
    return JSONResponse({"problems": [asdict(problem) for problem in problems_of(error)]}, status)


def make_app(session: Session, folder: Path, secret: str, port: int) -> ASGIApp:
    """`folder` takes uploads and results, and is removed at the end."""
    mimetypes.add_type("text/javascript", ".js")  # Windows may have it as plain text, which no browser runs
    bench = Workbench(session, folder)
    routes = [
        Route("/", lambda request: FileResponse(_PACKAGE / "workbench/assets/page.html")),
        Route("/state", bench.state),
        Route("/ranking", bench.ranking),
        Route("/view/{name}", bench.view),
        Route("/do/{name}", bench.act, methods=["POST"]),
        Route("/upload", bench.upload, methods=["POST"]),
        Route("/progress", bench.progress),
        Route("/stop", bench.stop, methods=["POST"]),
        Route("/download/{name}", bench.download),
        # As on the disk, so that the scripts' imports hold in both places.
        *(Mount(f"/{path}", StaticFiles(directory=_PACKAGE / path)) for path in ("workbench/assets", "report/assets")),
    ]
    handlers: Any = {gw.GridworthError: _refuse, OSError: _refuse}
    app = Starlette(routes=[Mount(f"/{secret}", routes=routes)], exception_handlers=handlers, lifespan=bench.lifespan)
    return Guard(app, secret, port)
