"""The serve command, which runs the workbench on this machine until Ctrl+C is pressed.

The docstring of the command is its help.
"""

import contextlib
import gc
import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from colhyd.methods.presets import Selection
from colhyd_adapters.cli.app import Block, Methods, Units, UnitsOption, command


@command
def serve(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]",
            help="A case file, a simulator's file or a table of stage loads to open.",
        ),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(
            min=0,
            max=65535,
            help="The port to listen on. The default is 8427, or a free port if that is in use.",
        ),
    ] = None,
    no_browser: Annotated[
        bool,
        typer.Option(
            "--no-browser", help="Print the workbench's address, and do not open a browser."
        ),
    ] = False,
    units: UnitsOption = Units.si,
    methods: Methods = None,
    block: Block = None,
) -> None:
    """Open the workbench in a browser: edit a column and see it rated live."""
    # The web server is slow to import, and no other command needs it.
    from colhyd_adapters.web.bench import Workbench
    from colhyd_adapters.web.server import DEFAULT_PORT, HOST, listen_on, make_server

    Selection().updated(methods)  # This refuses an unknown preset, even with no file.
    bench = Workbench()
    bench.start_with(file, units, block, methods)
    with listen_on(port) as listener, contextlib.suppress(KeyboardInterrupt):
        is_default_wanted = port is None
        port = int(listener.getsockname()[1])
        address = f"http://{HOST}:{port}/"
        server = make_server(bench, port)
        print(f"The workbench is at {address}\nPress Ctrl+C to stop it.", flush=True)
        if is_default_wanted and port != DEFAULT_PORT:
            print(
                f"Port {DEFAULT_PORT} is in use. A browser keeps columns by port, so those of "
                f"this run are found again with --port {port}.",
                flush=True,
            )
        if not no_browser:
            # Opening a browser can block until the page is served.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        # Otherwise the garbage collector walks every imported module during an edit.
        gc.freeze()
        server.run([listener])
