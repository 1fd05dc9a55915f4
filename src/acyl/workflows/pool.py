"""Run one task per file, in this process or in several, so that no file can take the others down."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from types import TracebackType
from typing import TypeVar

from acyl.errors import InputError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
_CRASH = "the process that read it was killed or crashed; if memory ran out, try --workers 1"


class Workers:
    def __init__(self, count: int) -> None:
        self._count = count
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Workers:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._close()

    def run(
        self, work: Callable[[Task], Outcome], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Outcome | InputError]]:
        """Yield each task's number with its outcome or its `InputError`, as they finish."""
        if self._count == 1 or (len(tasks) < 2 and self._pool is None):
            for number, task in enumerate(tasks):
                yield number, _attempt(work, task)
            return
        lost = []
        futures = {self._open().submit(_attempt, work, task): number for number, task in enumerate(tasks)}
        for future in as_completed(futures):
            try:
                yield futures[future], future.result()
            except BrokenProcessPool:
                lost.append(futures[future])
        if lost:
            self._close()
        for number in sorted(lost):  # one at a time, to find the task that did it
            try:
                yield number, self._open().submit(_attempt, work, tasks[number]).result()
            except BrokenProcessPool:
                self._close()
                yield number, InputError(_CRASH)

    def _open(self) -> ProcessPoolExecutor:
        if self._pool is None:
            self._pool = ProcessPoolExecutor(self._count, multiprocessing.get_context("spawn"), _start_worker)
        return self._pool

    def _close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None


def _attempt(work: Callable[[Task], Outcome], task: Task) -> Outcome | InputError:
    try:
        return work(task)
    except InputError as error:
        return error
    except MemoryError:
        return InputError("there was not enough memory; try --workers 1")


def _start_worker() -> None:
    """End quietly on Ctrl+C, and do not outlive a parent that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
