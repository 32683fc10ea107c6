"""Warm worker processes, and what becomes of work that nobody waits for any more.

A process can be stopped at any point, which a thread cannot, but its successor must import
everything again. So abandoned work may run until it is ``SHORT`` seconds old, about what a restart
costs, and is killed only then: fast typing restarts nothing, and Stop frees the processor.
"""

import asyncio
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Coroutine
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from fuzzy_newsvendor_app.server.messages import HEAD, Kind, Message, failure

SHORT = 1.0
WARM, MOST = 2, 6
"""Workers that are kept for edits, beside one for each long job, and workers in all."""

_DIED = (
    "The calculation stopped unexpectedly, perhaps for lack of memory. "
    "Nothing you typed is lost: try again, or with fewer items."
)
_BROKEN = "The calculation could not start. The reason is in the window where the app was started."

T = TypeVar("T")


class Worker:
    def __init__(self, process: asyncio.subprocess.Process) -> None:
        self._process = process
        self._killed = False
        self.ready = False

    @classmethod
    async def start(cls, actions: str, uploads: Path, scratch: Path) -> "Worker":
        # -P: a file in the user's folder is never imported in place of a library.
        words = ["-P", "-m", f"{__package__}.worker", actions, str(uploads)]
        process = await asyncio.create_subprocess_exec(
            sys.executable,
            *words,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"TMPDIR": str(scratch)},  # what a killed worker leaves goes at exit
            # In a group of its own, so that Ctrl-C reaches the server alone.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        return cls(process)

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.returncode is None

    def send(self, message: Message) -> None:
        assert self._process.stdin
        self._process.stdin.write(message.packed())

    async def receive(self) -> Message | None:
        """Its next message, or None if it has died."""
        assert self._process.stdout
        read = self._process.stdout.readexactly
        try:
            kind, label, content = HEAD.unpack(await read(HEAD.size))
            return Message(Kind(kind), (await read(label)).decode(), await read(content))
        except asyncio.IncompleteReadError:
            self._killed = True  # a signal now would reap it behind asyncio's back
            return None

    def kill(self) -> None:
        if self.alive:
            self._killed = True
            with suppress(ProcessLookupError, PermissionError):
                if sys.platform == "win32":
                    self._process.kill()
                else:  # with whatever a plugin started
                    os.killpg(self._process.pid, signal.SIGKILL)

    async def ended(self) -> None:
        await self._process.wait()


class Pool:
    """Runs ``run`` of the module ``actions``, one request a worker."""

    def __init__(self, actions: str, uploads: Path, scratch: Path) -> None:
        self._arguments = actions, uploads, scratch
        # The last one used goes first, since it has the files parsed. None could not be started.
        self._idle: asyncio.LifoQueue[Worker | None] = asyncio.LifoQueue()
        self._workers: set[Worker] = set()
        self._tasks: set[asyncio.Task[Any]] = set()
        self._size = self._long = 0
        self._closed = False

    async def __aenter__(self) -> "Pool":
        self._fill()
        return self

    async def __aexit__(self, *_: object) -> None:
        self._closed = True
        for worker in self._workers:
            worker.kill()
        await asyncio.gather(*self._tasks, *(worker.ended() for worker in self._workers))

    async def run(self, request: Message, progress: Callable[[Message], None]) -> Message:
        """The answer to a request. Cancel the call to abandon it."""
        worker = await self._take()
        if worker is None:
            return failure(_BROKEN)
        loop = asyncio.get_running_loop()
        deadline = loop.time() + SHORT
        job = self._begin(self._work(worker, request, progress))
        try:
            await asyncio.wait([job], timeout=SHORT)
            return job.result() if job.done() else await self._await_long(job)
        except asyncio.CancelledError:
            loop.call_at(deadline, lambda: None if job.done() else worker.kill())
            raise

    async def _await_long(self, job: asyncio.Task[Message]) -> Message:
        self._long += 1
        try:
            self._fill()
            return await asyncio.shield(job)
        finally:
            self._long -= 1

    async def _take(self) -> Worker | None:
        """One that never got ready is replaced only here, so a broken install cannot spin."""
        while True:
            worker = await self._idle.get()
            if worker and worker.alive:
                return worker
            self._replace(worker)
            if not (worker and worker.ready):
                return None

    async def _work(
        self, worker: Worker, request: Message, progress: Callable[[Message], None]
    ) -> Message:
        worker.send(request)
        while (message := await worker.receive()) and message.kind == Kind.PROGRESS:
            progress(message)
        if message is None:
            await worker.ended()
            self._replace(worker)
            return failure("The app was closed." if self._closed else _DIED)
        self._idle.put_nowait(worker)
        return message

    def _replace(self, worker: Worker | None) -> None:
        self._workers -= {worker}
        self._size -= 1
        self._fill()

    def _fill(self) -> None:
        while not self._closed and self._size < min(WARM + self._long, MOST):
            self._size += 1
            self._begin(self._add())

    async def _add(self) -> None:
        try:
            worker = await Worker.start(*self._arguments)
        except OSError as error:
            print(f"error: a worker could not be started: {error}", file=sys.stderr)
            self._idle.put_nowait(None)
            return
        self._workers.add(worker)
        if self._closed:
            worker.kill()
        worker.ready = await worker.receive() is not None
        if not worker.ready:
            await worker.ended()
        self._idle.put_nowait(worker)

    def _begin(self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task
