"""The option --debug, and what the serve command does around the server."""

import threading
import webbrowser
from unittest import mock

import pytest

from colhyd_adapters.cli.app import TASKS

COMMANDS = [name for names in TASKS.values() for name in names]


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_debug_is_in_every_help(command, run):
    assert "--debug" in run(*command, "--help").out


def test_debug_shows_the_cause_behind_a_refusal_and_keeps_the_status(run, tmp_path):
    path = tmp_path / "broken.xlsx"
    path.write_bytes(b"PK\x03\x04 cut short")
    before = run("--debug", "profile", path)
    after = run("profile", path, "--debug")
    plain = run("profile", path)
    assert "Traceback" not in plain.err
    for debugged in (before, after):
        assert (debugged.status, debugged.out) == (2, "")
        assert "Traceback" in debugged.err
        assert "BadZipFile" in debugged.err
        assert debugged.err.endswith(plain.err)


def test_debug_keeps_the_status_of_no_solution(run, example):
    case = example("debutanizer")
    plain, debugged = (run("size", case, "--turndown", "0.02", *flag) for flag in ([], ["--debug"]))
    assert plain.status == debugged.status == 1
    assert "NoSolutionError" in debugged.err
    assert debugged.err.endswith(plain.err)


def test_debug_changes_nothing_when_there_is_no_error(run):
    assert run("example", "--debug") == run("example")


@pytest.fixture
def server(monkeypatch):
    """Stand in for the browser, and for a server that is stopped at once with Ctrl+C."""
    stand_in = mock.Mock(browser_opened=threading.Event())

    def run_until_interrupted(_, sockets):
        (stand_in.socket,) = sockets
        stand_in.address = "http://{}:{}/".format(*stand_in.socket.getsockname())
        raise KeyboardInterrupt

    stand_in.open.side_effect = lambda _: stand_in.browser_opened.set()
    monkeypatch.setattr("colhyd_adapters.web.server._Server.run", run_until_interrupted)
    monkeypatch.setattr(webbrowser, "open", stand_in.open)
    monkeypatch.setattr("gc.freeze", lambda: None)
    return stand_in


def test_serve_opens_a_browser_at_its_address_and_stops_quietly(server, run):
    done = run("serve", "--port", 0)
    assert (done.status, done.err) == (0, "")
    assert server.address.startswith("http://127.0.0.1:")
    assert server.address in done.out
    assert server.browser_opened.wait(10)
    server.open.assert_called_once_with(server.address)
    assert server.socket.fileno() == -1


def test_serve_can_leave_the_browser_alone(server, run, example):
    done = run("serve", example("debutanizer"), "--port", 0, "--no-browser", "--units", "us")
    assert done.status == 0
    assert server.address in done.out
    assert not server.browser_opened.wait(0.1)


@pytest.mark.parametrize(
    ("options", "reason"),
    [(["--port", 0, "--methods", "hysis"], "hysys"), (["--port", 70000], "65535")],
)
def test_serve_refuses_bad_options_before_it_starts(options, reason, server, run):
    done = run("serve", *options)
    assert (done.status, done.out) == (2, "")
    assert reason in done.err
    server.open.assert_not_called()
