"""Run one function over many values, without losing the other points when one fails.

A sweep runs in this process, on local worker processes or on a Dask scheduler. Neighboring values
are sent to a worker together, as a batch, so that each can start from the result before it.
"""

import math
import os
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import colhyd
from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.fields import check_number
from colhyd.core.keys import checks_keywords
from colhyd.core.kinds import kind_text
from colhyd.core.notebook import result_html
from colhyd.core.quantities import Quantity
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    is_number,
    summary_of,
    table_of_results,
)
from colhyd.core.wording import counted
from colhyd_adapters.flowsheet.executors import other_release_error
from colhyd_adapters.flowsheet.pickling import pack, unpack

# One point of a sweep. It takes a value, and the last result before it or None.
Step = Callable[[Any, Any], Any]
# Larger batches start more points from a neighbor, but leave more workers idle.
_LARGEST_BATCH = 8
_LONGEST_WAIT = 0.2  # s


@documented
@dataclass(frozen=True)
class SweepPoint:
    """The outcome of one value of a sweep."""

    value: Any = parameter("The value that was tried.")
    result: Any = parameter("The result for that value, or None if it failed.")
    error: str | None = parameter("The type and message of the exception, if it failed.", None)
    is_lost: bool = parameter(
        "Whether it never finished, as after an interruption, a timeout or the loss of its worker.",
        False,
    )

    @property
    def ok(self) -> bool:
        """Whether the point ran without an exception."""
        return self.error is None

    def tables(self) -> Tables:
        """Return its tables by name: "summary", which is its row of the sweep, and its result's."""
        tables: Tables = {"summary": lambda: replace(SweepResult([self]).point_table(), axis=None)}
        if hasattr(self.result, "tables"):
            for name, table in self.result.tables().items():
                tables.setdefault(name, table)
        return tables

    def _repr_html_(self) -> str:
        """Return its row of the sweep, for a notebook to show."""
        return result_html("One point of a sweep.", summary_of(self))


class SweepResult(list[SweepPoint]):
    """The list of points that :func:`sweep` and ``Column.sweep`` return.

    Parameters
    ----------
    points : iterable of SweepPoint
        The outcome of each value.
    name : str, default "value"
        The name of what was varied.
    dimension : str, default "ratio"
        The kind of quantity that it is, such as "pressure". The default has no unit.
    """

    def __init__(
        self, points: Iterable[SweepPoint] = (), name: str = "value", dimension: str = "ratio"
    ) -> None:
        super().__init__(points)
        self.name = name
        self.dimension = dimension

    def point_table(self) -> ResultTable:
        """Return a table with each point's value, its main results and its error."""
        labeled = []
        for point in self:
            value = point.value if is_number(point.value) else str(point.value)
            labeled.append(({"value": value, "ok": point.ok, "error": point.error}, point.result))
        table = table_of_results(labeled, "value")
        swept = Quantity(self.name.replace("_", " "), self.dimension)
        return replace(table, quantities={**table.quantities, "value": swept})

    def tables(self) -> Tables:
        """Return its one table, "points", for data frames and plots."""
        return {"points": self.point_table}

    @property
    def _description(self) -> str:
        failed = sum(not point.ok for point in self)
        subject = "" if self.name == "value" else f" of {self.name}"
        text = f"Sweep{subject} over {counted(len(self), 'point')}"
        return f"{text}, {failed} with no result" if failed else text

    def __repr__(self) -> str:
        return f"<{self._description}>"

    def _repr_html_(self) -> str:
        """Return a row for each point, for a notebook to show."""
        table = self.point_table()
        # A verdict is too long for a table of many columns.
        verdicts = [name for name in table.names if name.split(".")[-1] == "verdict"]
        hidden = ("ok", "error", self.name, *verdicts)
        shown = ["value", *(name for name in table.names if name not in hidden), "error"]
        return result_html(f"{self._description}.", table.only(shown))


class SweepInterrupted(KeyboardInterrupt):
    """Ctrl+C during a sweep. It ends a script as any KeyboardInterrupt does, unless it is caught.

    Parameters
    ----------
    result : SweepResult or CaseSweep
        What the sweep would have returned. Each point that did not finish has ``is_lost``.
    """

    def __init__(self, result: Any) -> None:
        super().__init__(
            "The sweep was interrupted. Its finished points are in this error's result."
        )
        self.result = result


class _StepOutcome(NamedTuple):
    """One point's result, or else the text of its error."""

    result: Any = None
    error: str | None = None
    is_lost: bool = False


class _OtherRelease(NamedTuple):
    """A worker's answer if its colhyd is not that of the sweep."""

    release: str


_NOT_RUN = _StepOutcome(error="Not run: the sweep was interrupted.", is_lost=True)


def _error_text(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _run_in_order(step: Step, values: Sequence[Any]) -> Iterator[_StepOutcome]:
    """Yield the outcome of each value, starting each from the last result."""
    neighbor = None
    for value in values:
        try:
            neighbor = step(value, neighbor)
        except Exception as error:  # noqa: BLE001 - the user's function may raise anything
            yield _StepOutcome(error=_error_text(error))
        else:
            yield _StepOutcome(neighbor)


def _run_packed_batch(work: bytes, release: str) -> bytes | _OtherRelease:
    """Return the pickled outcomes of a pickled step and its values. This runs on a worker.

    The work travels as bytes, because what a worker cannot unpickle kills it or hangs Dask.
    """
    if release != colhyd.__version__:
        return _OtherRelease(colhyd.__version__)
    return pack(list(_run_in_order(*unpack(work))))


def _submit(executor: Executor, step: Step, values: Sequence[Any]) -> Future[Any]:
    """Return the future of one batch. If it cannot be submitted, the future holds the error."""
    try:
        if isinstance(executor, ThreadPoolExecutor):
            return executor.submit(lambda: list(_run_in_order(step, values)))
        return executor.submit(_run_packed_batch, pack((step, values)), colhyd.__version__)
    except Exception as error:  # noqa: BLE001 - a broken pool, or work that does not pickle
        refused: Future[Any] = Future()
        refused.set_exception(error)
        return refused


def _batch_outcomes(future: Future[Any], count: int, executor: Executor) -> list[_StepOutcome]:
    """Return a finished batch's outcomes. If the batch failed, all ``count`` of them are lost."""
    try:
        answer = future.result()
        outcomes = unpack(answer) if isinstance(answer, bytes) else answer
    except (Exception, CancelledError) as error:  # noqa: BLE001 - each executor has its own
        text = _error_text(error)
        if "Cancelled" in type(error).__name__:
            address = getattr(executor, "scheduler_address", None)
            text = "CancelledError: the executor gave it up, as Dask does if its scheduler is lost."
            if address:
                text = f"CancelledError: the connection to the scheduler at {address} was lost."
        return [_StepOutcome(error=text, is_lost=True)] * count
    if isinstance(outcomes, _OtherRelease):
        raise other_release_error("A worker", outcomes.release)
    return list(outcomes)


def _first_finished(futures: Collection[Future[Any]], timeout: float | None) -> set[Future[Any]]:
    """Return the futures that finish first, or none if ``timeout`` seconds pass before any does.

    On Windows, Ctrl+C takes effect only when a wait has ended, so each wait is short.
    """
    deadline = time.monotonic() + (math.inf if timeout is None else timeout)
    while True:
        time_left = max(deadline - time.monotonic(), 0)
        done = wait(futures, min(time_left, _LONGEST_WAIT), FIRST_COMPLETED).done
        if done or time_left <= _LONGEST_WAIT:
            return done


def _run_on_executor(
    executor: Executor, step: Step, values: Sequence[Any], batch_size: int, timeout: float | None
) -> Iterator[tuple[int, _StepOutcome]]:
    """Yield each value's index and outcome, as the batches finish.

    If no batch finishes within ``timeout`` seconds, the points that are left fail.
    """
    waiting = {}
    for first in range(0, len(values), batch_size):
        batch = values[first : first + batch_size]
        waiting[_submit(executor, step, batch)] = range(first, first + len(batch))
    try:
        while waiting and (done := _first_finished(waiting, timeout)):
            for future in done:
                indices = waiting.pop(future)
                yield from zip(
                    indices, _batch_outcomes(future, len(indices), executor), strict=True
                )
        late = (
            f"TimeoutError: no point finished in {timeout} s. Allow a longer timeout, or check "
            "that the workers are running."
        )
        for indices in waiting.values():
            yield from ((index, _StepOutcome(error=late, is_lost=True)) for index in indices)
    finally:
        for future in waiting:
            future.cancel()


def sweep_steps(
    step: Step,
    values: Iterable[Any],
    executor: Executor | None,
    progress: bool,
    timeout: float | None,
    batch_size: int | None = None,
    on_point: Callable[[SweepPoint], None] | None = None,
) -> list[SweepPoint]:
    """Return the outcome of ``step`` for each value. The arguments are as in :func:`sweep`.

    An executor gets ``batch_size`` values at a time. The default makes about one batch per core.
    ``on_point`` is called with each point as it finishes.
    """
    from rich.console import Console
    from rich.progress import track

    points = list(values)
    if timeout is not None:
        check_number("timeout", timeout, "time", 1e-3, 1e7)
    if batch_size is None:
        points_per_core = math.ceil(len(points) / (os.cpu_count() or 1))
        batch_size = max(min(points_per_core, _LARGEST_BATCH), 1)
    finished: Iterator[tuple[int, _StepOutcome]]
    if executor is None:
        finished = enumerate(_run_in_order(step, points))
    else:
        finished = _run_on_executor(executor, step, points, batch_size, timeout)
    console = Console(stderr=True)
    results = [SweepPoint(value, *_NOT_RUN) for value in points]
    try:
        for index, outcome in track(
            finished, "Sweep", len(points), console=console, disable=not progress
        ):
            results[index] = SweepPoint(points[index], *outcome)
            if on_point:
                on_point(results[index])
    except KeyboardInterrupt:
        raise SweepInterrupted(SweepResult(results)) from None
    return results


def ignoring_neighbor(function: Callable[[Any], Any], value: Any, _neighbor: Any) -> Any:
    """Call a function of one value as a step, which is also offered the result before it."""
    return function(value)


@checks_keywords
def sweep(
    function: Callable[[Any], Any],
    values: Iterable[Any],
    *,
    executor: Executor | None = None,
    progress: bool = True,
    timeout: float | None = None,
) -> SweepResult:
    """Call a function for each of many values. An exception fails only its own point.

    Parameters
    ----------
    function : callable
        The function, which takes one value.
    values : iterable
        The values to try.
    executor : concurrent.futures.Executor, optional
        A process pool, or a Dask client's ``get_executor()``. The default runs in this process.
    progress : bool, default True
        Whether to show a progress bar on standard error.
    timeout : float, optional
        If the executor finishes no point in this many seconds, those that are left fail.

    Returns
    -------
    SweepResult
        A list of SweepPoint: the result or the error of each value, in the order of the values.

    Raises
    ------
    SweepInterrupted
        On Ctrl+C. It holds the points that had finished.
    """
    if not callable(function):
        raise InputError(
            f"sweep: 'function' must be a function of one value, not {kind_text(type(function))}. "
            "To vary a column, use column.sweep(name, values).",
            field="function",
        )
    step = partial(ignoring_neighbor, function)
    return SweepResult(sweep_steps(step, values, executor, progress, timeout, batch_size=1))
