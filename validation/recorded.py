"""Keep the figures that are slow to compute, or that need real simulator files or a host.

The command that measures them writes them to ``validation/data/recorded``. The pages read them from
there, so that anyone can generate the pages.
"""

import json
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent / "data" / "recorded"

# A page's figures by their names in its template. Each is text, a count, or the rows of a table.
Figures = dict[str, Any]


def _as_json(value: Any) -> str:
    """Return a figure as JSON, with a line for each row of a table so that changes are readable."""
    if isinstance(value, list):
        return "[\n" + ",\n".join(f"    {json.dumps(row)}" for row in value) + "\n  ]"
    return json.dumps(value)


def record(name: str, figures: Figures) -> None:
    """Write some figures under a name, and print them."""
    entries = (f"  {json.dumps(key)}: {_as_json(value)}" for key, value in figures.items())
    text = "{\n" + ",\n".join(entries) + "\n}\n"
    (FOLDER / f"{name}.json").write_text(text, "utf-8", newline="\n")
    print(text)
    print(f"Wrote validation/data/recorded/{name}.json. To update the pages: python -m validation")


def recorded(name: str) -> Figures:
    """Return the figures that were written under a name."""
    figures: Figures = json.loads((FOLDER / f"{name}.json").read_text("utf-8"))
    return figures
