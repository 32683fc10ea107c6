"""The page, its static files, uploads and actions."""

import re
from collections.abc import AsyncIterator
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.server import uploads
from fuzzy_newsvendor_app.server.answer import Answer
from fuzzy_newsvendor_app.server.guard import refusal
from fuzzy_newsvendor_app.server.messages import Kind, Message
from fuzzy_newsvendor_app.server.pool import Pool

MOST_JSON_BYTES = 32_000_000
"""A table of 5,000 items takes under 1 MB."""

_PACKAGE = Path(__file__).parent.parent
# Not from ``mimetypes``: on Windows that may call a script plain text, which is then not run.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}


def application(store: uploads.Store, pool: Pool) -> Starlette:
    loader = FileSystemLoader(_PACKAGE / "templates")
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    # A request only ever picks from this list, so it cannot name a path.
    static = {
        path.relative_to(_PACKAGE / "static").as_posix(): path
        for path in (_PACKAGE / "static").rglob("*")
        if path.suffix in _MEDIA_TYPES
    }

    async def page(request: Request) -> Response:
        return HTMLResponse(templates.get_template("index.html").render(version=fn.__version__))

    async def asset(request: Request) -> Response:
        if (path := static.get(request.path_params["name"])) is None:
            raise HTTPException(404)
        return Response(path.read_bytes(), media_type=_MEDIA_TYPES[path.suffix])

    async def upload(request: Request) -> Response:
        try:
            return JSONResponse({"id": await store.add(_body(request, "file", uploads.MOST_BYTES))})
        except OSError as error:
            return refusal(507, f"The file could not be stored: {error.strerror}. Free some space.")

    routes = [
        Route("/", page),
        Route("/static/{name:path}", asset),
        Route("/files", upload, methods=["POST"]),
        Route("/do/{action}", _Action(pool), methods=["POST"]),
    ]
    handlers = dict.fromkeys([HTTPException, ClientDisconnect, Exception], _refuse)
    return Starlette(routes=routes, exception_handlers=handlers)


@dataclass(frozen=True)
class _Action:
    pool: Pool

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """The body goes to the worker unparsed, so that a large table holds up nothing else."""
        request = Request(scope, receive)
        action = request.path_params["action"]
        if not re.fullmatch(r"[a-z]{1,20}", action):
            raise HTTPException(404)
        body = b"".join([chunk async for chunk in _body(request, "table", MOST_JSON_BYTES)])
        await Answer(self.pool, Message(Kind.REQUEST, action, body))(scope, receive, send)


async def _body(request: Request, what: str, most: int) -> AsyncIterator[bytes]:
    """Refused at once if it says it is too long, or else as soon as it proves to be."""
    too_long = HTTPException(413, f"The {what} is over the limit of {most // 10**6} MB. Split it.")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_long
    size = 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > most:
            raise too_long
        yield chunk


async def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal(error.status_code, error.detail)
    if isinstance(error, ClientDisconnect):
        return refusal(400, "The request broke off.")
    return refusal(500, "Something went wrong. The details are in the app's own window.")
