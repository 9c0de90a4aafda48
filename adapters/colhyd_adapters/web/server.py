"""Serve the workbench over HTTP, on the loopback address alone.

    GET  /                 the page
    GET  /static/NAME      its scripts and styles
    POST /files            upload a file, and get its digest (content hash)
    GET  /files/DIGEST     get an uploaded file back
    POST /view             apply actions, and get the parts of the page
    POST /design           size or revamp, with a stream of progress
    POST /monitor          diagnose a plant's history, with a stream of progress
    POST /download         get the case, a data sheet or a report
    POST /file             get the command's file, as it now is on the disk
    POST /save             write the case to the command's file

A request that names a file which the server does not hold gets status 409, with the digests of the
files to upload.
"""

import asyncio
import errno
import json
import logging
import socket
from collections.abc import AsyncIterator, Awaitable, Callable
from http import HTTPStatus
from pathlib import Path
from typing import Any

import uvicorn
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect
from starlette.requests import Request as HttpRequest
from starlette.responses import HTMLResponse, JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from colhyd.core.errors import ColhydError, InputError, NoSolutionError, argument
from colhyd_adapters.files import MAX_FILE_BYTES, holding, too_large
from colhyd_adapters.web.bench import Request, Workbench
from colhyd_adapters.web.guard import Guard
from colhyd_adapters.web.page_state import error_text
from colhyd_adapters.web.worker import Job, Worker

HOST = "127.0.0.1"
DEFAULT_PORT = 8427
MAX_REQUEST_BYTES = 8 * 2**20
_STATIC_FOLDER = Path(__file__).with_name("static")
# The page shares this style sheet with the HTML report.
_REPORT_STYLES = Path(__file__).parents[1] / "output" / "report" / "parts.css"
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}
_BINARY = "application/octet-stream"
_PROGRESS_INTERVAL = 0.1  # s

Handler = Callable[[HttpRequest], Awaitable[Response]]


class MissingUploads(Exception):
    """The page must upload the files that have these digests, and then ask again."""

    def __init__(self, digests: list[str]) -> None:
        super().__init__(digests)
        self.digests = digests


class _ServerStopping(Exception):
    """Ctrl+C was pressed, so the request gets no answer."""


def _refusal(error: Exception) -> dict[str, str]:
    """Return the JSON that tells the page of an error. One that is a bug is also logged."""
    if isinstance(error, NoSolutionError):
        return {"refusal": f"No solution: {error_text(error)}"}
    if isinstance(error, ColhydError):
        return {"refusal": error_text(error)}
    logging.getLogger("colhyd").error("A request failed: %r", error)
    return {"refusal": f"colhyd failed on this ({type(error).__name__}). Your work is as it was."}


async def _read_body(http: HttpRequest, limit: int) -> bytes:
    """Return a request's body, or raise an InputError as soon as it is over ``limit`` bytes."""
    if int(http.headers.get("content-length", 0)) > limit:
        raise too_large(limit)
    data = bytearray()
    async for chunk in http.stream():
        data += chunk
        if len(data) > limit:
            raise too_large(limit)
    return bytes(data)


class _Routes:
    """The handler of each route. All calculation is handed to one worker thread."""

    def __init__(self, bench: Workbench, worker: Worker, is_stopping: Callable[[], bool]) -> None:
        self._bench = bench
        self._worker = worker
        self._is_stopping = is_stopping
        # The page is made once, so that it never waits for a calculation.
        self._page = self._submit(bench.page)
        self._submit(bench.warm_up)
        files = [*_STATIC_FOLDER.iterdir(), _REPORT_STYLES]
        self._static_files = {file.name: file for file in files if file.suffix in _MEDIA_TYPES}

    def _submit(self, task: Callable[..., Any], *arguments: Any, is_study: bool = False) -> Job:
        """Hand a task to the worker thread. A path in a case cannot reach the disk in it."""

        def run() -> Any:
            with holding({}):
                return task(*arguments)

        return self._worker.submit(run, is_study=is_study)

    async def _progress_of(self, job: Job) -> AsyncIterator[dict[str, Any]]:
        """Yield a job's progress now and then, until the job is done."""
        done = asyncio.wrap_future(job.done)
        while True:
            await asyncio.wait([done], timeout=_PROGRESS_INTERVAL)
            if done.done():
                return
            if self._is_stopping():
                raise _ServerStopping
            yield job.progress

    async def _result_of(self, job: Job) -> Any:
        """Wait for a job, and return its result or raise its error."""
        async for _ in self._progress_of(job):
            pass
        return job.result()

    async def _read_request(self, http: HttpRequest) -> Request:
        """Return what the page sent, once all the files that it names are here."""
        try:
            request = Request.model_validate_json(await _read_body(http, MAX_REQUEST_BYTES))
        except ValidationError:
            raise InputError("The request is malformed, or its case is over 1 MB.") from None
        if digests := self._bench.missing_digests(request):
            raise MissingUploads(digests)
        return request

    async def page(self, http: HttpRequest) -> Response:
        """Return the page."""
        return HTMLResponse(await self._result_of(self._page))

    async def static_file(self, http: HttpRequest) -> Response:
        """Return one of the page's scripts or style sheets."""
        path = self._static_files.get(http.path_params["name"])
        if path is None:
            return Response(status_code=HTTPStatus.NOT_FOUND)
        return Response(path.read_bytes(), media_type=_MEDIA_TYPES[path.suffix])

    async def upload(self, http: HttpRequest) -> Response:
        """Store a file, and return its digest."""
        data = await _read_body(http, MAX_FILE_BYTES)
        return JSONResponse({"digest": self._bench.store.put(data)})

    async def stored_file(self, http: HttpRequest) -> Response:
        """Return a stored file, so that the browser can keep a copy."""
        data = self._bench.store.get(http.path_params["digest"])
        if data is None:
            return Response(status_code=HTTPStatus.NOT_FOUND)
        return Response(data, media_type=_BINARY)

    async def view(self, http: HttpRequest) -> Response:
        """Apply the page's actions, and return its new state and parts."""
        request = await self._read_request(http)
        job = self._submit(self._bench.view, request)
        return (
            self._streamed(http, job)
            if request.progress
            else JSONResponse(await self._result_of(job))
        )

    async def download(self, http: HttpRequest) -> Response:
        """Return the case, a data sheet or a report, as a file to save."""
        request = await self._read_request(http)
        job = self._submit(self._bench.download, request, is_study=True)
        async for _ in self._progress_of(job):
            if await http.is_disconnected():
                job.cancel()
                raise ClientDisconnect
        file = job.result()
        headers = {"Content-Disposition": f'attachment; filename="{file.name}"'}
        return Response(file.content, headers=headers, media_type=_BINARY)

    async def design(self, http: HttpRequest) -> Response:
        """Size or revamp."""
        request = await self._read_request(http)
        return self._streamed(http, self._submit(self._bench.design, request, is_study=True))

    async def monitor(self, http: HttpRequest) -> Response:
        """Monitor the case over a plant's history."""
        request = await self._read_request(http)
        return self._streamed(http, self._submit(self._bench.monitor, request, is_study=True))

    # These two alone may reach the disk, and only at the paths of the command's file.

    async def file_on_disk(self, http: HttpRequest) -> Response:
        """Return the command's file as it is now."""
        return JSONResponse(await self._result_of(self._worker.submit(self._bench.file_on_disk)))

    async def save(self, http: HttpRequest) -> Response:
        """Write the case to the command's file."""
        # The guard has refused any other Origin. A request that writes must also state its own.
        if "origin" not in http.headers:
            return JSONResponse({"refusal": "Only the page can save."}, HTTPStatus.FORBIDDEN)
        request = await self._read_request(http)
        job = self._worker.submit(lambda: self._bench.save(request))
        return JSONResponse(await self._result_of(job))

    def _streamed(self, http: HttpRequest, job: Job) -> Response:
        """Stream lines of JSON with a job's progress, and then one with its result.

        If the page hangs up, the job stops at its next report of progress.
        """

        async def json_lines() -> AsyncIterator[str]:
            try:
                async for progress in self._progress_of(job):
                    # Some releases of uvicorn go on with a stream after the page has hung up.
                    if await http.is_disconnected():
                        return
                    yield json.dumps({"progress": progress}) + "\n"
                yield json.dumps(job.result()) + "\n"
            except _ServerStopping:
                return  # A stream that ends with no result tells the page that the server is gone.
            except Exception as error:  # noqa: BLE001 - the status has been sent already
                yield json.dumps(_refusal(error)) + "\n"
            finally:
                job.cancel()

        return StreamingResponse(json_lines(), media_type="application/x-ndjson")


def _route(method: str, path: str, handler: Handler) -> Route:
    """Return a route that answers any error of its handler with a message, never a traceback."""

    async def answer(http: HttpRequest) -> Response:
        try:
            return await handler(http)
        except MissingUploads as missing:
            return JSONResponse({"lacking": missing.digests}, HTTPStatus.CONFLICT)
        except _ServerStopping:
            return Response(status_code=HTTPStatus.SERVICE_UNAVAILABLE)
        except ClientDisconnect:
            return Response(status_code=HTTPStatus.BAD_REQUEST)
        except ColhydError as error:
            return JSONResponse(_refusal(error), HTTPStatus.BAD_REQUEST)
        except Exception as error:  # noqa: BLE001
            return JSONResponse(_refusal(error), HTTPStatus.INTERNAL_SERVER_ERROR)

    return Route(path, answer, methods=[method])


def listen_on(port: int | None) -> socket.socket:
    """Return a socket that listens on ``port``, or on any free port if that is 0.

    With None, the default port is tried first, since a browser keeps its saved work by port.
    """
    try:
        listener = socket.create_server((HOST, DEFAULT_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen_on(0)
        problem = "is in use" if error.errno == errno.EADDRINUSE else "cannot be used"
        raise InputError(
            f"Port {port} {problem}. Give another, or leave {argument('port')} out.",
            field="port",
            value=port,
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return listener


class _Server(uvicorn.Server):
    """The workbench's server. When it is told to stop, it waits for no calculation."""

    def __init__(self, bench: Workbench, port: int) -> None:
        self._worker = Worker()
        handlers = _Routes(bench, self._worker, is_stopping=lambda: self.should_exit)
        routes = [
            _route("GET", "/", handlers.page),
            _route("GET", "/static/{name}", handlers.static_file),
            _route("GET", "/files/{digest}", handlers.stored_file),
            _route("POST", "/files", handlers.upload),
            _route("POST", "/view", handlers.view),
            _route("POST", "/design", handlers.design),
            _route("POST", "/monitor", handlers.monitor),
            _route("POST", "/download", handlers.download),
            _route("POST", "/file", handlers.file_on_disk),
            _route("POST", "/save", handlers.save),
        ]
        config = uvicorn.Config(
            Guard(Starlette(routes=routes), port),
            lifespan="off",
            ws="none",
            log_level="error",
            timeout_graceful_shutdown=1,
        )
        super().__init__(config)

    def run(self, sockets: list[socket.socket] | None = None) -> None:
        """Serve until told to stop, on the same kind of event loop on every system.

        The default loop of Windows stops listening if a browser drops a connection too early.
        """
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(self.serve(sockets))

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Close the connections, and then end the worker thread."""
        try:
            await super().shutdown(sockets)
        finally:
            self._worker.stop()


def make_server(bench: Workbench, port: int) -> uvicorn.Server:
    """Return a server for the workbench, to be run on a socket that listens on ``port``."""
    return _Server(bench, port)
