"""The response to an action, whose form is known only once the worker has said something."""

import asyncio
import re
from collections.abc import AsyncIterator
from dataclasses import dataclass
from urllib.parse import quote

from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.types import Receive, Scope, Send

from fuzzy_newsvendor_app.server.guard import refusal
from fuzzy_newsvendor_app.server.messages import Kind, Message, failure
from fuzzy_newsvendor_app.server.pool import Pool

_GONE = "A file is no longer stored. Drop it on the page again."


@dataclass(frozen=True)
class Answer:
    """An ASGI response that abandons the work when the page stops listening."""

    pool: Pool
    request: Message

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        messages: asyncio.Queue[Message] = asyncio.Queue()

        def progress(message: Message) -> None:
            if self.request.label != "download":  # a file cannot follow lines
                messages.put_nowait(message)

        async def work() -> None:
            messages.put_nowait(await self.pool.run(self.request, progress))

        async def respond() -> None:
            response = _response(await messages.get(), messages)
            await response(scope, receive, send)

        async with asyncio.TaskGroup() as group:
            tasks = group.create_task(work()), group.create_task(respond())
            # The body has been read, so this waits until the response or the connection ends.
            while (await receive())["type"] != "http.disconnect":
                pass
            for task in tasks:
                task.cancel()


def _response(first: Message, later: asyncio.Queue[Message]) -> Response:
    if first.kind == Kind.GONE:
        return JSONResponse({"error": _GONE, "id": first.label}, 410)
    if first.kind == Kind.MALFORMED:
        return refusal(400, "The request is not a JSON object. Reload the page.")
    if first.kind == Kind.DOWNLOAD:
        media_type, _, name = first.label.partition("\n")
        return Response(first.content, 200, {"Content-Disposition": _attachment(name)}, media_type)
    return StreamingResponse(_lines(first, later), media_type="application/x-ndjson")


async def _lines(message: Message, later: asyncio.Queue[Message]) -> AsyncIterator[bytes]:
    while message.kind == Kind.PROGRESS:
        yield message.content
        message = await later.get()
    yield (failure(_GONE) if message.kind == Kind.GONE else message).content


def _attachment(name: str) -> str:
    """A header holds only ASCII, so any other name is also given escaped (RFC 6266)."""
    plain = re.sub(r"[^A-Za-z0-9._ -]", "_", name)
    escaped = "" if plain == name else f"; filename*=UTF-8''{quote(name, safe='')}"
    return f'attachment; filename="{plain}"{escaped}'
