"""Run a case over some values of one of its keys, and say what the points have in common.

Each point is the case's own tables with that one value changed. It is read and run from scratch,
so any key of any kind of case can be swept.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path

from colhyd.core.errors import ColhydError, InputError, located
from colhyd.core.kinds import checks_kinds
from colhyd.core.wording import counted
from colhyd_adapters.case.design_steps import is_design_step
from colhyd_adapters.case.document import Document, file_names, resolve_path, tables
from colhyd_adapters.case.size_limits import count_values
from colhyd_adapters.files import PathLike, read_bytes
from colhyd_adapters.flowsheet.sweeps import (
    SweepInterrupted,
    SweepPoint,
    ignoring_neighbor,
    sweep_steps,
)
from colhyd_adapters.workflows.sweep_journal import SweepJournal
from colhyd_adapters.workflows.sweep_keys import addresses, read_values, with_value
from colhyd_adapters.workflows.sweep_point import SweepTask
from colhyd_adapters.workflows.sweep_result import Address, CaseSweep, Outcome
from colhyd_adapters.workflows.sweep_setup import (
    add_default_section,
    document_to_sweep,
    following_the_stages,
    key_in_case,
    remove_conflicting_keys,
    remove_sizes,
    studied_shells,
)

# Each point holds a copy of the case.
MAX_VALUES_IN_ALL_POINTS = 5_000_000
DEFAULT_TIMEOUT = 600.0  # s


@checks_kinds
def sweep_case(
    path: PathLike,
    key: str,
    values: Sequence[str | float],
    *,
    resize: bool = False,
    turndown: float = 1.0,
    steps: str | float = "si",
    methods: str | None = None,
    block: str | None = None,
    executor: Executor | None = None,
    progress: bool = True,
    timeout: float | None = DEFAULT_TIMEOUT,
    journal: PathLike | None = None,
) -> CaseSweep:
    """Run a case at each of several values of one key.

    If every section has a diameter, each point is rated. Otherwise each point is sized.

    Parameters
    ----------
    path : str or Path
        A case of any kind, a simulator's file or a table of loads.
    key : str
        The path of the key, such as "column.reflux_ratio" or "section.2.spacing".
    values : sequence of str or float
        Its values, written as in a case: 2.5 or "600 mm".
    resize : bool, default False
        Whether to size each point anew, whatever diameters the case gives.
    turndown : float, default 1
        The lowest load that a sized point must work at, as a fraction of its loads.
    steps : str or float, default "si"
        The standard sizes: "si", "us", or a step of the diameter in m.
    methods : str, optional
        A preset that replaces the case's own choice of methods.
    block : str, optional
        The name of the column or the sheet, if the file of loads has several. For a [column] with
        side strippers, it is the one shell to study: "main" or a stripper's name.
    executor : Executor, optional
        A process pool or a Dask executor to run the points. By default they run in this process.
    progress : bool, default True
        Whether to show the progress.
    timeout : float, default 600
        How long to wait for the executor to finish any point, in s. None waits without limit.
    journal : str or Path, optional
        A file in which each point is kept as it finishes. Points that it holds already are not
        run again, so the same call resumes a sweep that was interrupted.

    Returns
    -------
    CaseSweep
        The results at each value. A point that fails has the reason in place of its results.

    Raises
    ------
    SweepInterrupted
        On Ctrl+C. It holds the points that had finished.

    Notes
    -----
    A key is a dotted path, and the case need not have it yet:

    - ``section.2.spacing`` picks an entry of a list by its number from 1, and
      ``section.stripping.spacing`` picks a section by its name.
    - ``section.spacing`` sets every section.
    - ``spacing`` alone is enough for a key that only one table has.
    - ``load`` scales the throughput. For a ``[shortcut]`` or an ``[absorber]``, sweep the ``flow``
      of the feed or the gas instead.

    The swept key replaces any key that it excludes, as a feed's ``temperature`` replaces its
    ``vapor_fraction``, and a note says so. If ``column.stages`` is swept, the feeds, draws and
    sections keep their relative places.

    A ``[shortcut]`` is estimated, solved as its rigorous column and sized at each point. An
    ``[absorber]`` is designed. A case with no sections is given sieve trays. With a ``[vessel]``,
    each point is also priced. ``resize`` clears the diameters, passes, downcomers, weirs and open
    areas, but keeps the spacing. With side strippers, each verdict counts every shell, and the
    figures are the main shell's.

    An executor is sent the case with its files, so its workers need no shared disk. A worker with
    another release of colhyd is refused. Each process runs one point at a time, so start Dask
    workers with one thread each. Use only a scheduler that you trust, because Dask runs what it is
    sent. With the command's ``--workers``, a point whose process dies is run again, and is given up
    after it has killed three.

    A point in the journal is used again only for the same case, files, options and release of
    colhyd. The command keeps a journal in colhyd's cache folder by default, so running it again
    finishes an incomplete sweep.
    """
    path, swept_values = Path(path), read_values(values)
    document, notes = document_to_sweep(path, block, methods), []
    with located(path), located(key):
        whole_key, shell = key_in_case(document, key), studied_shells(document)[0]
        is_of_section = whole_key.startswith("section.") or (
            shell is not document and ".section." in whole_key
        )
        if is_of_section and not shell.get("section"):
            notes.append(add_default_section(shell, whole_key))
        places = addresses(document, whole_key)
    notes += remove_conflicting_keys(document, places)
    if resize:
        remove_sizes(document)
    _check_size(document, len(swept_values), path)
    documents = [with_value(document, places, value.typed) for value in swept_values]
    if places == [("column", "stages")]:
        documents = following_the_stages(document, documents)
        notes.append("The feeds, draws and sections keep their relative places in the column.")

    needs_sizing = _needs_sizing(document)
    task = SweepTask(
        case_file=path.as_posix(),
        needs_sizing=needs_sizing,
        turndown=turndown,
        steps=steps,
        methods=methods,
    )
    _refuse_if_no_point_reads(task, documents, places[0])
    paths = {path.name: path} | {name: resolve_path(path, name) for name in file_names(document)}
    inputs = tuple(dict.fromkeys(paths.values()))
    files = {name: read_bytes(file) for name, file in paths.items()} if executor or journal else {}
    kept = SweepJournal(None if journal is None else Path(journal), task, files)
    if resumed := sum(kept.finished(each) is not None for each in documents):
        notes.append(f"Taken from an earlier run of this sweep: {counted(resumed, 'point')}.")
    run = partial(sweep_steps, executor=executor, progress=progress, timeout=timeout, batch_size=1)
    outcomes, is_interrupted = _run_points(replace(task, files=files), documents, kept, run)
    if all(outcome.is_refused for outcome in outcomes):
        raise InputError(outcomes[0].error).at(path)

    if kept.failure:
        notes.append(
            f"The journal could not be written ({kept.failure}), so a later run will have to "
            "repeat some of these points. Save this output."
        )
    if _are_all_the_same(outcomes):
        notes.append("These values of the key change none of the results.")
    notes += _notes_on_method(documents[0], needs_sizing=needs_sizing)
    if any(outcome.has_design_efficiency for outcome in outcomes):
        notes.append(
            "The trays are real ones, at the design efficiency. Give a section's efficiency to use "
            "your own."
        )
    notes += _notes_on_absorber(documents[0], places[0])
    notes += _notes_on_cost(documents[0], places[0])
    result = CaseSweep(
        key=key,
        place=places[0],
        values=tuple(swept_values),
        outcomes=outcomes,
        notes=tuple(notes),
        inputs=inputs,
    )
    if is_interrupted:
        raise SweepInterrupted(result)
    return result


def _outcome_of(point: SweepPoint) -> Outcome:
    """Return a point's outcome, or one that says why it has none."""
    outcome: Outcome = point.result or Outcome(error=point.error, is_lost=point.is_lost)
    return outcome


def _run_points(
    task: SweepTask,
    documents: Sequence[Document],
    journal: SweepJournal,
    run: Callable[..., list[SweepPoint]],
) -> tuple[tuple[Outcome, ...], bool]:
    """Run the points that a journal lacks. Return every outcome, and whether Ctrl+C stopped it."""

    def keep(point: SweepPoint) -> None:
        if point.ok:
            journal.add(point.value, point.result)

    earlier = list(map(journal.finished, documents))
    to_run = [each for each, outcome in zip(documents, earlier, strict=True) if outcome is None]
    try:
        points, is_interrupted = run(partial(ignoring_neighbor, task), to_run, on_point=keep), False
    except SweepInterrupted as interruption:
        points, is_interrupted = interruption.result, True
    new = map(_outcome_of, points)
    return tuple(outcome or next(new) for outcome in earlier), is_interrupted


def _check_size(document: Document, points: int, path: Path) -> None:
    """Refuse a sweep whose copies of a large case would take too much memory."""
    size = count_values(document)
    if size * points > MAX_VALUES_IN_ALL_POINTS:
        raise InputError(
            f"{points} points of a case with {size} values are over the limit of "
            f"{MAX_VALUES_IN_ALL_POINTS} values in all. Sweep at most "
            f"{MAX_VALUES_IN_ALL_POINTS // size} at a time.",
            field="values",
        ).at(path)


def _needs_sizing(document: Document) -> bool:
    """Return whether a case has to be sized before it can be rated."""
    shells = studied_shells(document)
    if is_design_step(document) or not tables(shells[0], "section"):
        return True
    sections = [section for shell in shells for section in tables(shell, "section")]
    return any("diameter" not in section for section in sections)


def _refuse_if_no_point_reads(
    task: SweepTask, documents: Sequence[Document], place: Address
) -> None:
    """Raise the first point's InputError at once, if the case is bad input at every value."""
    # Only these keys bear on how a file of loads is read.
    affects_files = place[0] in ("properties", "table") or "stages" in place
    first_error = None
    for document in documents:
        try:
            task.read(document)
        except InputError as error:
            is_in_another_file = error.places[:1] != (str(task.path),)
            if is_in_another_file and not affects_files:
                raise
            first_error = first_error or error
        except ColhydError:
            return  # The input is valid, though this point has no solution.
        else:
            return
    if first_error:
        raise first_error


def _are_all_the_same(outcomes: Sequence[Outcome]) -> bool:
    """Return whether there are several points, and all have the very same results."""
    first, *others = outcomes
    if not others or not first.results:
        return False
    return all(other.ok == first.ok and other.results == first.results for other in others)


def _notes_on_method(document: Document, *, needs_sizing: bool) -> Iterator[str]:
    """Yield notes on what is done at each point."""
    shell, *strippers = studied_shells(document)
    sections = tables(shell, "section")
    has_loads = document.keys() & {"profile", "column", "load_case", "shortcut"}
    if needs_sizing and (has_loads or sections):
        yield "The sizes that the case leaves unspecified are chosen anew at each point."
    elif has_loads:
        yield "The case's own sizes are rated. The resize option sizes each point anew."
    if "shortcut" in document:
        yield "Each point is the rigorous column on the shortcut's stages, held to the recoveries."
    if any(table.keys() & {"set", "unset"} for table in tables(document, "load_case")):
        yield (
            "The verdict, the flood and the pressure drop are those of the worst load case, and a "
            "case that sets the swept key keeps its own value. The reflux, the duties and the "
            "recoveries are those of the [column] as it is written."
        )
    if strippers:
        yield (
            "Each verdict counts the side strippers. The sizes, floods and vessel costs are the "
            "main shell's, and leave the strippers' shells out. Pick one as the block to see it."
        )


def _notes_on_absorber(document: Document, place: Address) -> Iterator[str]:
    """Yield notes on the stated values that do not follow an absorber's temperature or pressure."""
    if place not in (("absorber", "temperature"), ("absorber", "pressure")):
        return
    condition, absorber = place[1], document["absorber"]
    if equilibrium := absorber.get("equilibrium"):
        is_in_pressures = equilibrium.keys() & {"henry", "partial_pressure"}
        if not (condition == "pressure" and is_in_pressures):
            yield f"The equilibrium is as given, and does NOT follow the {condition}."
    if "density" in absorber.get("gas", {}):
        yield f"The gas's density is as given, and does NOT follow the {condition}."


def _notes_on_cost(document: Document, place: Address) -> Iterator[str]:
    """Yield notes on what the annual cost includes, and on what could make it mislead."""
    if "vessel" not in document:
        yield "For costs, add a [vessel] table; an empty one will do."
        return
    if document.keys() & {"column", "shortcut"}:
        yield (
            "The annual cost is the shell, internals and exchangers, with their utilities. Pumps, "
            "drums, vacuum systems and the heating or compression of feeds are left out."
        )
    else:
        yield "The annual cost is the shell and its internals alone, with no utilities."
    if place[1:] == ("pressure",) and "design_pressure" in document["vessel"]:
        yield "The design pressure is fixed, so the plates do not follow the column's pressure."
    if place[0] == "column" and "reflux_ratio" in document["column"]:
        yield (
            "The reflux is specified, so the products change. To compare costs at one separation, "
            "specify two recoveries and sweep the stages or the pressure, or sweep a [shortcut]."
        )
