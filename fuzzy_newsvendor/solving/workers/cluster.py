"""Workers of a Dask scheduler."""

import operator
import pickle
import queue
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from fuzzy_newsvendor.basics.errors import InputError, require_extra, warn
from fuzzy_newsvendor.solving.workers.packing import LOST, pack

_SECONDS_TO_CONNECT = 4
SECONDS_WITHOUT_WORKERS = 10.0


class Cluster:
    """``scheduler`` is an address, or a ``distributed.Client`` that stays its owner's to close."""

    eager = True

    def __init__(self, function: Callable[[Any], Any], scheduler: Any) -> None:
        self._distributed = require_extra("distributed", "dask", "a scheduler")
        self._function, self._abandoned = function, False
        self._owned = isinstance(scheduler, str)
        if not self._owned and not hasattr(scheduler, "submit"):
            raise InputError(f"{scheduler!r:.60} is neither an address nor a Dask client.")
        packed = pack(function)
        self._client = self._connect(scheduler) if self._owned else scheduler
        # A task, not scattered data: Dask can redo a task when the worker that held it dies.
        self._loaded = self._client.submit(pickle.loads, packed, pure=False)
        self._threads = 0

    def width(self) -> int:
        if not self._threads:
            self._count_threads()
        return self._threads

    def map(self, tasks: Sequence[Any], done: Callable[[], object] | None = None) -> list[Any]:
        futures = []
        try:
            if not self._abandoned:
                futures = [
                    self._client.submit(operator.call, self._loaded, task, pure=False)
                    for task in tasks
                ]
            results = []
            for at, task in enumerate(tasks):
                results.append(self._result(futures[at] if futures else None, task))
                if done:
                    done()
        except ImportError as error:
            raise _lacking(error) from None
        return results

    def each(self, tasks: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Dask also blames the tasks that shared a dead worker, so each suspect is tried alone."""
        suspects = []
        for at, result in self._as_ended(dict(enumerate(tasks))):
            if result is LOST:
                suspects.append(at)
            else:
                yield at, result
        for at in suspects:
            self._loaded = self._client.submit(pickle.loads, pack(self._function), pure=False)
            yield from self._as_ended({at: tasks[at]})

    def _as_ended(self, tasks: dict[int, Any]) -> Iterator[tuple[int, Any]]:
        ended = queue.SimpleQueue[Any]()
        waiting, last_seen = {}, time.monotonic()
        try:
            for at, task in tasks.items():
                future = self._client.submit(operator.call, self._loaded, task, pure=False)
                waiting[future] = at
                future.add_done_callback(ended.put)
            while waiting:
                try:
                    future = ended.get(timeout=1)
                    result = future.result()
                except queue.Empty:
                    self._count_threads()
                    last_seen = time.monotonic() if self._threads else last_seen
                    if time.monotonic() - last_seen > SECONDS_WITHOUT_WORKERS:
                        raise _deserted() from None
                    continue
                except self._distributed.KilledWorker:
                    result = LOST
                except self._distributed.CancelledError:
                    raise _deserted() from None
                except ImportError as error:
                    raise _lacking(error) from None
                yield waiting.pop(future), result
                last_seen = time.monotonic()
        finally:
            for future in waiting:
                future.release()

    def close(self) -> None:
        self._loaded.release()
        if self._owned:
            with suppress(OSError):
                self._client.close(timeout=2)

    def _connect(self, address: str) -> Any:
        try:
            if not address.strip():
                raise ValueError("the address is empty")
            return self._distributed.Client(
                address, timeout=_SECONDS_TO_CONNECT, set_as_default=False
            )
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {address!r} ({error}).",
                remedy="Check that it runs, and write its address as in tcp://HOST:8786.",
            ) from None

    def _count_threads(self) -> None:
        self._threads = 0
        if self._client.status == "running":
            with suppress(OSError):
                self._threads = sum(self._client.nthreads().values())

    def _result(self, future: Any, task: Any) -> Any:
        if not self._abandoned:
            with suppress(self._distributed.CancelledError, self._distributed.KilledWorker):
                if self._ends(future):
                    return future.result()  # however long the download takes
            self._abandoned = True
            warn("the Dask cluster has no working workers; the run goes on in this process.")
        return self._function(task)

    def _ends(self, future: Any) -> bool:
        """Wait for a task. False once the cluster has been without workers for too long."""
        last_seen = time.monotonic()
        while time.monotonic() - last_seen <= SECONDS_WITHOUT_WORKERS:
            # This fetches no result, and returns the task's own error, so a timeout is the wait's.
            # distributed.wait would need a default client.
            with suppress(TimeoutError):
                future.exception(timeout=1)
                return True
            self._count_threads()
            last_seen = time.monotonic() if self._threads else last_seen
        return False


def _lacking(error: ImportError) -> InputError:
    return InputError(
        f"a Dask worker lacks a package ({error}).",
        remedy="Install fuzzy-newsvendor, and the plugins in use, on every worker.",
    )


def _deserted() -> InputError:
    return InputError(
        "the Dask cluster has no working workers.", remedy="Start some, and run this again."
    )
