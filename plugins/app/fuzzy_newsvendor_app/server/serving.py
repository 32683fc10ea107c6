"""Starts the server, and leaves no process or folder behind when it stops."""

import asyncio
import errno
import os
import signal
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import uvicorn

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.server.guard import HOST, Guard
from fuzzy_newsvendor_app.server.pool import Pool
from fuzzy_newsvendor_app.server.routes import application
from fuzzy_newsvendor_app.server.uploads import Store

ACTIONS = "fuzzy_newsvendor_app.actions"
_STOPS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
"""The last two come when the terminal's window is closed; each system has one of them."""


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Uvicorn's own handlers would wait for a long solve, and end us before we tidy up."""
        yield


def serve(port: int, *, open_browser: bool, actions: str = ACTIONS) -> None:
    """Serve until a signal. ``actions`` names the module whose ``run`` the workers call."""
    with (
        _listening(port) as listener,
        _noting_signals() as signals,
        tempfile.TemporaryDirectory(prefix="fuzzy-newsvendor-app-") as folder,
    ):
        address = f"http://{HOST}:{listener.getsockname()[1]}/"
        print(f"The app is at {address}\nKeep this window open. Ctrl-C stops it.", flush=True)
        if open_browser:  # on a thread, since some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        asyncio.run(_run(listener, Path(folder), actions, signals))
    if signal.SIGINT in signals:
        raise KeyboardInterrupt


async def _run(listener: socket.socket, folder: Path, actions: str, signals: list[int]) -> None:
    uploads, scratch = folder / "uploads", folder / "scratch"
    uploads.mkdir()
    scratch.mkdir()
    async with Pool(actions, uploads, scratch) as pool:
        config = uvicorn.Config(
            Guard(application(Store(uploads), pool), listener.getsockname()[1]),
            lifespan="off",
            ws="none",
            log_config=None,
            log_level="critical",
            proxy_headers=False,
            server_header=False,
        )
        server = _Server(config)
        serving = asyncio.create_task(server.serve([listener]))
        while not (signals or serving.done()):
            await asyncio.wait([serving], timeout=0.1)
    # The workers are gone. Whatever is still open, such as a stalled upload, is not waited for.
    if serving.done():
        serving.result()


@contextmanager
def _noting_signals() -> Iterator[list[int]]:
    """A signal is only noted, so that a second Ctrl-C cannot break off the tidying up."""
    noted: list[int] = []
    numbers = [getattr(signal, name) for name in _STOPS if hasattr(signal, name)]
    before = {
        number: signal.signal(number, lambda number, _: noted.append(number))
        for number in numbers
        if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN  # as under nohup
    }
    try:
        yield noted
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _listening(port: int) -> socket.socket:
    """It listens before its address is printed, so a first request waits and is not refused."""
    if not 0 <= port <= 65535:
        raise fn.InputError(f"there is no port {port}.", remedy="Give --port from 0 to 65535.")
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise fn.InputError(
                f"port {port} is taken.",
                remedy=f"If the app is running already, open http://{HOST}:{port}/. "
                "If not, give another, or --port 0 for any free one.",
            ) from None
        raise fn.InputError(
            f"port {port} cannot be used: {os.strerror(error.errno or 0)}.",
            remedy="Give another, or --port 0 for any free one.",
        ) from None
    # Connections inherit this. Without it each reply's last piece waits some 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
