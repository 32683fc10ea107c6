"""Local worker processes that survive the death of any of them.

A stock pool waits for ever on a killed worker's task. Here each worker has a pipe of its own, so
its death is seen at once, and its task goes to another.
"""

import pickle
import signal
import sys
import threading
import time
import types
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.solving.workers.packing import LOST, pack

_MOST_DEATHS = 4
# Windows waits on 63 handles at most, and a wait may add some of its own.
_MOST_IN_ONE_WAIT = 60 if sys.platform == "win32" else sys.maxsize
_SECONDS_A_TURN = 0.005
_STARTING = threading.Lock()


class Processes:
    def __init__(
        self, function: Callable[[Any], Any], size: int, start_method: str | None, eager: bool
    ) -> None:
        self._function, self._size, self.eager = function, size, eager
        alone = sys.platform == "linux" and threading.active_count() == 1
        self._method = start_method or ("fork" if alone else "spawn")
        self._packed = b""
        self._workers: dict[Any, Any] = {}
        self._idle: list[Any] = []
        self._busy: dict[Any, int] = {}
        self._stillborn = 0

    def width(self) -> int:
        self._start()
        if self.eager or self._method == "fork":
            return self._size
        self._collect(timeout=0)
        return len(self._idle)

    def map(self, tasks: Sequence[Any], done: Callable[[], object] | None = None) -> list[Any]:
        results: dict[int, Any] = {}
        for task, result in self.each(tasks, _MOST_DEATHS):
            if result is LOST:
                raise PluginError(
                    f"one task killed {_MOST_DEATHS} workers in turn. Check the free memory, or "
                    "run without workers to see the cause."
                )
            results[task] = result
            if done:
                done()
        return [results[task] for task in range(len(tasks))]

    def each(self, tasks: Sequence[Any], tries: int = 2) -> Iterator[tuple[int, Any]]:
        """A task gets a second try, since its worker may have been killed from outside."""
        waiting, deaths = deque(range(len(tasks))), Counter[int]()
        while waiting or self._busy:
            self._start()
            while waiting and self._idle:
                pipe, task = self._idle.pop(), waiting.popleft()
                self._busy[pipe] = task
                with suppress(OSError):  # a dead worker shows up when its answer is read
                    pipe.send_bytes(pack(tasks[task]))
            answers, lost = self._collect(timeout=None)
            deaths.update(lost)
            waiting.extend(task for task in lost if deaths[task] < tries)
            yield from answers.items()
            yield from ((task, LOST) for task in lost if deaths[task] >= tries)

    def close(self) -> None:
        for pipe in list(self._workers):
            self._retire(pipe)

    def _start(self) -> None:
        import multiprocess

        context = multiprocess.get_context(self._method)
        self._packed = self._packed or pack(self._function)
        while len(self._workers) < self._size:
            ours, theirs = context.Pipe()
            inherited = [ours, *self._workers] if self._method == "fork" else []
            process = context.Process(target=_serve, args=(theirs, inherited), daemon=True)
            with _quiet_start():
                process.start()
                self._workers[ours] = process
            theirs.close()

    def _collect(self, timeout: float | None) -> tuple[dict[int, Any], list[int]]:
        """The results that have arrived, and the tasks whose workers have died."""
        answers, lost = {}, []
        for pipe in _ready(list(self._workers), timeout):
            task = self._busy.pop(pipe, None)
            try:
                kind, value = pickle.loads(pipe.recv_bytes())
                if kind == "started":
                    pipe.send_bytes(self._packed)
                    continue
            except (EOFError, OSError):
                self._stillborn += task is None and pipe not in self._idle
                self._retire(pipe)
                if self._stillborn >= _MOST_DEATHS * self._size:
                    raise PluginError("workers die as they start. Run without workers.") from None
                lost += [] if task is None else [task]
                continue
            if kind == "error":
                raise value
            self._idle.append(pipe)
            if task is not None:
                answers[task] = value
        return answers, lost

    def _retire(self, pipe: Any) -> None:
        process = self._workers.pop(pipe)
        process.kill()
        process.join()
        pipe.close()
        if pipe in self._idle:
            self._idle.remove(pipe)


def _ready(pipes: list[Any], timeout: float | None) -> list[Any]:
    """The pipes that can be read. If they are too many for one wait, groups take turns."""
    from multiprocess.connection import wait

    if len(pipes) <= _MOST_IN_ONE_WAIT:
        return list(wait(pipes, timeout))
    groups = [pipes[at : at + _MOST_IN_ONE_WAIT] for at in range(0, len(pipes), _MOST_IN_ONE_WAIT)]
    started = time.monotonic()
    while True:
        ready = [pipe for group in groups for pipe in wait(group, 0)]
        if ready or (timeout is not None and time.monotonic() - started >= timeout):
            return ready
        time.sleep(_SECONDS_A_TURN)


@contextmanager
def _quiet_start() -> Iterator[None]:
    """Keep a new process from running the user's script again, or hearing a Ctrl-C as it starts."""
    mask = getattr(signal, "pthread_sigmask", None)
    with _STARTING:  # or a second thread would take the stand-in for the script, and restore that
        main = sys.modules["__main__"]
        before = mask(signal.SIG_BLOCK, [signal.SIGINT]) if mask else ()
        try:
            sys.modules["__main__"] = _stand_in(main)
            yield
        finally:
            sys.modules["__main__"] = main
            if mask:
                mask(signal.SIG_SETMASK, before)


def _stand_in(main: types.ModuleType) -> types.ModuleType:
    """The script's names, which other threads may look up, without the way to its file."""
    module = types.ModuleType("__main__")
    hidden = ("__file__", "__spec__")
    vars(module).update({key: one for key, one in vars(main).copy().items() if key not in hidden})
    return module


def _serve(pipe: Any, inherited: list[Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C and ends the workers
    if _STARTING.locked():  # a forked worker has a copy of the lock that its parent held
        _STARTING.release()
    for other in inherited:  # with these open, the parent's death would go unnoticed
        other.close()
    function = None
    with suppress(EOFError, OSError):
        pipe.send_bytes(pack(("started", None)))
        while message := pipe.recv_bytes():
            try:
                if function is None:
                    function, answer = pickle.loads(message), pack(("ready", None))
                else:
                    answer = pack(("result", function(pickle.loads(message))))
            except Exception as error:
                answer = pack(("error", error))
            pipe.send_bytes(answer)
