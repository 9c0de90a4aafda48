"""What differs on Windows, imitated on any system."""

import _thread
import codecs
import errno
import http.client
import io
import multiprocessing.connection
import pickle
import shutil
import signal
import socket
import struct
import subprocess
import sys
import threading
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing
from functools import partial
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath
from urllib.parse import urlsplit

import pytest
from rich.console import Console

import colhyd
from colhyd_adapters import SweepInterrupted, cli, files, sweep, sweep_case
from colhyd_adapters.cli import terminal
from colhyd_adapters.cli.signals import termination_as_interrupt
from colhyd_adapters.files import is_same_file, write_atomically
from colhyd_adapters.flowsheet import executors
from colhyd_adapters.web.store import plain_name
from colhyd_adapters.workflows.sweep_point import SweepTask
from tests.workbench import served


class PicklerForAnotherSystem(pickle.Pickler):
    def reducer_override(self, value):
        assert not isinstance(value, PurePath), "Linux cannot make a path of Windows' kind."
        return NotImplemented


def sent(value):
    stream = io.BytesIO()
    PicklerForAnotherSystem(stream).dump(value)
    return pickle.loads(stream.getvalue())


class WorkerOnAnotherSystem(Executor):
    def submit(self, function, *arguments):
        function, arguments = sent((function, arguments))
        future = Future()
        future.set_result(sent(function(*arguments)))
        return future


def test_a_sweep_sends_no_path_object_to_its_workers(example):
    sweep = partial(sweep_case, example("debutanizer"), "section.1.spacing", ["20 in", "24 in"])
    remote = sweep(executor=WorkerOnAnotherSystem(), progress=False)
    assert [point["error"] for point in remote.to_dict()["points"]] == [None, None]
    assert remote.to_dict() == sweep(progress=False).to_dict()


@pytest.mark.parametrize(
    "name", [r"C:\Data\loads.csv", r"\Data\loads.csv", r"\\plant\share\loads.csv", r"..\loads.csv"]
)
def test_a_linux_worker_finds_the_file_that_a_windows_case_names(example, monkeypatch, name):
    case = example("debutanizer")
    loads = case.with_name("loads.csv")
    sweep = partial(sweep_case, case, "section.1.spacing", ["20 in"], progress=False)
    expected = sweep().outcomes
    case.write_text(case.read_text("utf-8").replace('"loads.csv"', f"'{name}'"), "utf-8")
    on_windows = PureWindowsPath("D:/Work") / name

    class LinuxWorker(WorkerOnAnotherSystem):
        def submit(self, function, *arguments):
            with monkeypatch.context() as worker:
                worker.setattr(SweepTask, "path", PurePosixPath("D:/Work/case.toml"))
                worker.setattr(files, "_from_disk", None)  # The worker has none of the files.
                return super().submit(function, *arguments)

    def from_windows_disk(path, _limit):
        return (loads if path.name == on_windows.name else case).read_bytes()

    monkeypatch.setattr(files, "_from_disk", from_windows_disk)
    assert sweep(executor=LinuxWorker()).outcomes == expected


def test_ctrl_c_stops_a_sweep_that_is_waiting_for_its_workers():
    # Like Ctrl+C on Windows, interrupt_main does not wake a thread that is waiting for a lock.
    never_started = Future()

    class BusyWorker(Executor):
        def submit(self, *_):
            threading.Timer(0.1, _thread.interrupt_main).start()
            return never_started

    rescue = threading.Timer(30, never_started.set_result, [[]])
    rescue.start()
    # A shell starts a background job with Ctrl+C ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(SweepInterrupted):
            sweep(abs, [1], executor=BusyWorker(), progress=False)
    finally:
        signal.signal(signal.SIGINT, handler)
        rescue.cancel()
    assert never_started.cancelled()


def test_a_worker_that_ends_as_it_starts_is_not_waited_for(monkeypatch):
    # Windows keeps the worker's end of the pipe open in this process until the worker takes it.
    ours, theirs = multiprocessing.Pipe()
    close_theirs, theirs.close = theirs.close, lambda: None
    monkeypatch.setattr(multiprocessing.connection, "Pipe", lambda _: (ours, theirs))
    monkeypatch.setattr(executors, "_serve", id)
    monkeypatch.setattr(executors, "_ATTEMPTS", 1)
    try:
        with executors.executor_for(2) as executor, pytest.raises(BrokenExecutor):
            executor.submit(abs, 1).result(timeout=60)
    finally:
        close_theirs()


def test_the_workbench_outlives_connections_that_are_dropped_at_once():
    reset_on_closing = struct.pack("hh" if sys.platform == "win32" else "ii", 1, 0)
    with served() as address:
        place = urlsplit(address).hostname, urlsplit(address).port
        for _ in range(8):
            with socket.create_connection(place) as dropped:
                dropped.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, reset_on_closing)
        with closing(http.client.HTTPConnection(*place, timeout=60)) as connection:
            connection.request("GET", "/static/bench.js")
            # The registry of Windows may call a script plain text, which a browser will not run.
            assert connection.getresponse().headers.get_content_type() == "text/javascript"


def test_ctrl_break_is_taken_as_ctrl_c(monkeypatch):
    if not hasattr(signal, "SIGBREAK"):
        monkeypatch.setattr(signal, "SIGBREAK", signal.SIGUSR1, raising=False)
    with termination_as_interrupt():
        assert signal.getsignal(signal.SIGBREAK) is signal.default_int_handler


def test_output_in_a_code_page_keeps_its_marks_and_its_accents(monkeypatch):
    piped = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", newline="\n")
    monkeypatch.setattr(sys, "stdout", piped)
    monkeypatch.setattr(cli, "app", lambda *_, **__: print("✓ Été, ✕ Лето"))
    cli.main([])
    assert piped.buffer.getvalue().decode("cp1252") == "+ Été, x ????\n"


def test_a_pipe_that_windows_has_closed_gets_no_message(run, monkeypatch):
    def print_to_closed_pipe(*_, **__):
        monkeypatch.setattr(sys, "platform", "win32")
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(cli, "app", print_to_closed_pipe)
    result = run("example")
    monkeypatch.undo()
    assert (result.status, result.err) == (1, "")


def test_the_next_command_can_be_pasted_though_its_folder_has_a_space(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case, history = Path("Unité 3/case.toml"), Path("Unité 3/history.csv")
    assert f'colhyd monitor "{case}" "{history}"\n' in run("example", "plant", "Unité 3").out


@pytest.mark.parametrize("name", [r"data\new.csv", r"..\tables\feed.csv", r"C:\Users\loads.csv"])
def test_backslashes_in_double_quotes_are_explained(run, tmp_path, name):
    case = tmp_path / "case.toml"
    case.write_text(f'profile = "{name}"\n', "utf-8")
    assert "Write paths with forward slashes" in run("rate", case).err


def test_the_suffix_of_a_table_of_pressures_may_be_in_capitals(run, example):
    case = example("debutanizer")
    tables = case.with_name("small.csv"), case.with_name("CAPITALS.CSV")
    for table in tables:
        assert run("export", case, "--pressures", table, "--top-pressure", "5 bar").status == 0
    assert tables[0].read_bytes() == tables[1].read_bytes()


@pytest.mark.parametrize(
    ("system", "is_one"), [("win32", True), ("darwin", True), ("linux", False)]
)
def test_new_files_whose_names_differ_in_capitals_are_one(tmp_path, monkeypatch, system, is_one):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        assert is_same_file(tmp_path / "Report.html", tmp_path / "report.html") == is_one


def test_an_archive_of_a_case_has_no_name_that_windows_keeps_for_a_device():
    names = ["aux.csv", "data/CON.csv", "com1", "condenser.csv"]
    assert list(map(plain_name, names)) == ["_aux.csv", "_CON.csv", "_com1", "condenser.csv"]


@pytest.mark.parametrize(
    ("number", "on_reading", "on_writing"),
    [(errno.EACCES, "Close it", "Close it"), (errno.EINVAL, "no such file", "cannot hold any of")],
)
def test_a_locked_file_and_an_impossible_name_are_explained(
    example, monkeypatch, number, on_reading, on_writing
):
    def refuse(*_, **__):
        raise OSError(number, "Refused")

    case = example("debutanizer")
    monkeypatch.setattr(Path, "open", refuse)
    with pytest.raises(colhyd.InputError, match=on_reading):
        files.read_bytes(case)
    with pytest.raises(colhyd.InputError, match=on_writing):
        write_atomically(case, "new")


def test_a_new_file_that_a_virus_scanner_holds_for_a_moment_is_written(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(errno.EACCES, "In use")], Path.replace

    def replace_when_free(temporary, target):
        if refusals:
            raise refusals.pop()
        return replace(temporary, target)

    monkeypatch.setattr(Path, "replace", replace_when_free)
    write_atomically(tmp_path / "report.csv", "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["new"]


def test_a_checkout_on_windows_keeps_the_line_ends_of_every_file():
    root = Path(__file__).parents[2]
    if not (shutil.which("git") and (root / ".git").exists()):
        pytest.skip("needs git and a checkout")
    name = "adapters/colhyd_adapters/examples/debutanizer/loads.csv"
    command = ["git", "-c", "core.autocrlf=true", "cat-file", "--filters", f"HEAD:{name}"]
    assert b"\r" not in subprocess.check_output(command, cwd=root)


def test_the_classic_console_is_given_no_escape_codes_to_print(monkeypatch, capsys):
    # On that console rich sets the colors by system calls, if the text goes through it.
    screen = io.StringIO()
    classic = partial(Console, file=screen, legacy_windows=True, force_terminal=True)
    monkeypatch.setattr(terminal, "Console", classic)
    terminal.say("Limits broken", "bold red")
    assert "Limits broken" in screen.getvalue()
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(("name", "has_mark"), [("Été", True), ("Summer", False)])
def test_excel_reads_a_name_in_a_csv_report_as_it_was_typed(run, example, name, has_mark):
    case = example("debutanizer")
    load_case = f'\n[[load_case]]\nname = "{name}"\nload = 1\n'
    case.write_text(case.read_text("utf-8") + load_case, "utf-8")
    report = case.with_name("report.csv")
    run("rate", case, "--report", report)
    data = report.read_bytes()
    assert data.startswith(codecs.BOM_UTF8) == has_mark
    # Without the mark, Excel reads the file in the system's code page.
    assert name in data.decode("utf-8-sig" if has_mark else "cp1252")


def test_a_report_that_is_open_in_excel_is_left_as_it_is(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    report = tmp_path / "report.csv"
    report.write_text("old")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(colhyd.InputError, match="Close it if it is open in another program"):
        write_atomically(report, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
