"""A worker process: it reads requests from standard input and answers them one at a time.

Run as ``python -m ... ACTIONS FOLDER``, with the module that has ``run`` and the uploads' folder.
"""

import json
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import Any, BinaryIO, TypeAlias

from fuzzy_newsvendor_app.protocol import Download
from fuzzy_newsvendor_app.server.messages import HEAD, Kind, Message, failure, line
from fuzzy_newsvendor_app.server.uploads import Files

Run: TypeAlias = Callable[..., Any]
Send: TypeAlias = Callable[[Message], None]

_PROGRESS_EVERY = 0.05
_FAULT = (
    "Something went wrong in the program, and nothing you typed is lost. "
    "The details are in the window where it was started."
)


def main(actions: str, folder: str) -> None:
    # The pipes move aside, so that nothing a plugin prints or reads gets among the messages.
    source, sink = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    requests: SimpleQueue[Message] = SimpleQueue()
    threading.Thread(target=_listen, args=(source, requests), daemon=True).start()

    def send(message: Message) -> None:
        sink.write(message.packed())
        sink.flush()

    run = import_module(actions).run
    _warm(run)
    send(Message(Kind.READY))
    while True:
        send(_answer(run, requests.get(), Files(Path(folder)), send))


def _listen(source: BinaryIO, requests: SimpleQueue[Message]) -> None:
    """The pipe closes when the server ends, even if it is killed. Then so does any work."""
    while len(head := source.read(HEAD.size)) == HEAD.size:
        kind, label, content = HEAD.unpack(head)
        requests.put(Message(Kind(kind), source.read(label).decode(), source.read(content)))
    os._exit(0)


def _warm(run: Run) -> None:
    """Plan the example, which imports what a first edit would wait for."""
    with suppress(Exception):  # a request that meets the same fault reports it
        example = run("start", {}, {}, lambda *_: None)["example"]
        run("plan", example, {}, lambda *_: None)


def _answer(run: Run, request: Message, files: Files, send: Send) -> Message:
    try:
        state = json.loads(request.content)
    except (ValueError, RecursionError):
        state = None
    if not isinstance(state, dict):
        return Message(Kind.MALFORMED)
    try:
        result = run(request.label, state, files, _reporter(send))
        if isinstance(result, Download):
            answer = Message(Kind.DOWNLOAD, f"{result.media_type}\n{result.name}", result.content)
        else:
            answer = line(Kind.REPLY, result)
    except MemoryError:
        answer = failure("The computer ran out of memory. Try fewer items or a shorter history.")
    except Exception:
        if not files.missed:
            traceback.print_exc()
        answer = failure(_FAULT)
    return Message(Kind.GONE, files.missed[0]) if files.missed else answer


def _reporter(send: Send) -> Callable[[float, float], None]:
    due = 0.0

    def progress(done: float, total: float) -> None:
        nonlocal due
        if done == total or time.monotonic() >= due:
            due = time.monotonic() + _PROGRESS_EVERY
            send(line(Kind.PROGRESS, [int(done), int(total)]))

    return progress


if __name__ == "__main__":
    main(*sys.argv[1:])
