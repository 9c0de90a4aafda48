"""The parts of colhyd that use thermo, read and write files, and run the command.

Heavy libraries are imported only by the call that needs them.

Any function may be called from several threads. Profiles, internals, limits and the results of
``colhyd`` never change, so threads may share them. A thermo flasher keeps the values of its last
call. Give each thread its own flasher, and with it its own ``Column``, or its own ``Case`` if that
has a ``[column]``. Draw plots in one thread only, as matplotlib requires. Threads make nothing
faster here, so give a sweep a pool of processes instead.
"""

import importlib
from typing import TYPE_CHECKING

from colhyd.core.earlier_names import keep_earlier_names

if TYPE_CHECKING:
    from colhyd_adapters.exports import *  # noqa: F403
else:
    # The command imports this package too, and needs little of it. So the names are loaded when
    # one is first used. They are loaded all together, so that any other thread waits for them.

    def _load_exports() -> None:
        exports = importlib.import_module("colhyd_adapters.exports")
        globals().update({name: getattr(exports, name) for name in exports.__all__})
        globals()["__all__"] = exports.__all__

    def __getattr__(name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            _load_exports()
        if name not in globals():
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return globals()[name]

    def __dir__() -> list[str]:
        _load_exports()
        return list(globals())


# Import paths and names of earlier releases still work. earlier_names.json, beside this file,
# lists them, and each is loaded only when it is asked for.
keep_earlier_names(__file__)
