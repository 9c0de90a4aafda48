"""The workers of a sweep: local processes that are replaced if they die, or a Dask scheduler's."""

import multiprocessing
import pkgutil
import queue
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing.connection import wait
from typing import Any

import colhyd
from colhyd.core.errors import InputError
from colhyd.core.fields import check_number

_CONNECTION_TIMEOUT = 10  # s
_MOST_WORKERS = 256
# A task is given to a new process this many times, since the task itself may be what kills them.
_ATTEMPTS = 3


def _serve(connection: Any) -> None:
    """In a worker, run each task that arrives, and send back its result or its error."""
    # Ctrl+C reaches every process of a terminal. It is for the parent to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answer: tuple[Any, Exception | None]
    with suppress(EOFError, OSError):  # The parent has gone.
        connection.send("ready")
        while True:
            function, arguments, keywords = connection.recv()
            try:
                answer = function(*arguments, **keywords), None
            except Exception as error:  # noqa: BLE001 - it is raised again in the parent
                answer = None, error
            connection.send(answer)


class _WorkerProcess:
    """One local process, which starts when it is first needed and again after it dies."""

    def __init__(self) -> None:
        self._process: Any = None
        self._connection: Any = None
        self._is_stopped = False

    def _start(self) -> None:
        # A fork would copy the lock of the progress bar's thread.
        context = multiprocessing.get_context("spawn")
        self._connection, own_end = context.Pipe()
        process = context.Process(target=_serve, args=[own_end], daemon=True)
        process.start()
        own_end.close()
        self._process = process

    def _wait_until_ready(self) -> None:
        """Wait for a new process to answer. Raise EOFError if it ends first, or is to be stopped.

        On Windows the pipe stays open if the process ends before it has taken its end of the pipe.
        """
        process = self._process
        if process is None or self._is_stopped:
            raise EOFError
        if self._connection not in wait([self._connection, process.sentinel]):
            raise EOFError
        self._connection.recv()

    def run(self, task: tuple[Any, ...]) -> Any:
        """Return the result of a task, which is a function with its arguments and keywords."""
        for _ in range(_ATTEMPTS):
            if self._is_stopped:
                break
            is_new = self._process is None
            if is_new:
                self._start()
            try:
                if is_new:
                    self._wait_until_ready()
                self._connection.send(task)
                result, error = self._connection.recv()
            except (EOFError, OSError):
                self._kill()
                continue
            if error:
                raise error
            return result
        self._kill()
        raise BrokenExecutor(f"its worker died {_ATTEMPTS} times, perhaps for lack of memory")

    def _kill(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            process.join()

    def stop(self) -> None:
        """End the process at once, whatever it is doing."""
        self._is_stopped = True
        self._kill()


class LocalWorkers(Executor):
    """Processes on this machine. A task whose process dies is run again, and no other is lost.

    The standard library's process pool fails all its tasks then, and cannot stop a running one.
    """

    def __init__(self, count: int) -> None:
        self._workers = [_WorkerProcess() for _ in range(count)]
        self._idle: queue.SimpleQueue[_WorkerProcess] = queue.SimpleQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(count)

    def _run(self, task: tuple[Any, ...]) -> Any:
        worker = self._idle.get()
        try:
            return worker.run(task)
        finally:
            self._idle.put(worker)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Give a function and its arguments to the next process that is free."""
        return self._threads.submit(self._run, (fn, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the processes. With ``cancel_futures``, the running tasks are not waited for."""
        self._threads.shutdown(wait=wait and not cancel_futures, cancel_futures=cancel_futures)
        for worker in self._workers:
            worker.stop()


def other_release_error(worker: str, release: object) -> InputError:
    """Return the error for a worker whose colhyd is not this one, and so may give other results."""
    has = f"has colhyd {release}" if isinstance(release, str) else "has no colhyd"
    return InputError(
        f"{worker} {has}, but this is {colhyd.__version__}. Install the same release on every "
        "worker, and restart them."
    )


@contextmanager
def _dask_executor(address: str) -> Iterator[Executor]:
    """Yield an executor on the Dask scheduler at an address, and disconnect afterward."""
    try:
        client_type = import_module("distributed").Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. Install it: pip install "colhyd[dask]".'
        ) from None
    try:
        client = client_type(address, timeout=_CONNECTION_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(
            f"No Dask scheduler answers at '{address}'. Check that it runs, and give its address "
            "as in tcp://HOST:8786."
        ) from None
    with client:
        # The question is put through the standard library, which a worker of any release has.
        releases = client.run(pkgutil.resolve_name, "colhyd:__version__", on_error="return")
        for worker, release in releases.items():
            if release != colhyd.__version__:
                raise other_release_error(f"The worker at {worker}", release)
        # Dask would otherwise answer a repeated point from an earlier run's memory.
        executor = client.get_executor(pure=False)
        executor.scheduler_address = address  # A sweep names it if the connection is lost.
        yield executor


@contextmanager
def executor_for(
    workers: int = 1, scheduler: str | None = None, *, must_be_stoppable: bool = False
) -> Iterator[Executor | None]:
    """Yield local processes, a Dask executor, or None to run in this process.

    ``workers`` is the number of local processes, and ``scheduler`` is the address of Dask's. With
    ``must_be_stoppable``, even one worker is a process of its own, which a timeout can end.
    """
    check_number("The number of workers", workers, "count", 1, _MOST_WORKERS)
    if scheduler is not None:
        if workers > 1 or not scheduler.strip():
            raise InputError("Give a number of workers or a scheduler's address: one of the two.")
        with _dask_executor(scheduler) as executor:
            yield executor
    elif workers == 1 and not must_be_stoppable:
        yield None
    else:
        local = LocalWorkers(workers)
        try:
            yield local
        finally:
            local.shutdown(cancel_futures=True)
