"""Keeps other sites out. Any page that the buyer visits can aim a request at 127.0.0.1.

- Another ``Host`` is a name that someone has pointed at this computer, to read the answers.
- ``Origin`` and ``Sec-Fetch-Site`` are set by the browser, and say whose page is asking.
- No other site can add a header without asking first, and that question is refused too.
"""

import traceback
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"
_POLICY = (
    "default-src 'self'",
    "img-src 'self' data:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def refusal(status: int, message: str) -> Response:
    return JSONResponse({"error": message}, status)


@dataclass(frozen=True)
class Guard:
    """Wraps the whole application, so that errors get the headers too."""

    inner: ASGIApp
    port: int

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        reason = self._objection(scope["method"], Headers(scope=scope))
        answer = refusal(403, reason) if reason else self.inner
        try:
            await answer(scope, receive, send_guarded)
        except Exception:
            traceback.print_exc()  # for the terminal; the page has had a plain message

    def _objection(self, method: str, headers: Headers) -> str | None:
        remedy = f"Type http://{HOST}:{self.port}/ into the browser's address bar."
        port = "" if self.port == 80 else f":{self.port}"
        host = ",".join(headers.getlist("host")).lower()
        if host not in (f"{HOST}{port}", f"localhost{port}"):
            return f"The app does not answer to that name. {remedy}"
        ours = (
            set(headers.getlist("origin")) <= {f"http://{host}"}
            and set(headers.getlist("sec-fetch-site")) <= {"same-origin", "none"}
            and (method in ("GET", "HEAD") or headers.get("x-requested-with") == "fuzzy-newsvendor")
        )
        return None if ours else f"The app answers only its own page. {remedy}"
