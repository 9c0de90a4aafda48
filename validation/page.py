"""Fill a page's template, from ``validation/templates``, with its figures."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from validation.recorded import Figures

TEMPLATES = Path(__file__).parent / "templates"


def percent(value: float, decimals: int = 0, sign: str = "") -> str:
    """Return a fraction as a percent. With a ``sign`` of "+", a positive one shows its sign."""
    return f"{100 * value:{sign}z.{decimals}f} %"


def _rows(rows: Iterable[Sequence[Any]]) -> str:
    """Return the rows of a table in Markdown."""
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Return a table in Markdown."""
    return _rows([header, ["---"] * len(header), *rows])


def filled(template: str, **subjects: Figures) -> str:
    """Return a template with each ``{subject[name]}`` replaced by that figure.

    A figure that is a list holds the rows of a table, whose headings are in the template.
    """
    texts = {
        subject: {
            name: _rows(value) if isinstance(value, list) else value
            for name, value in figures.items()
        }
        for subject, figures in subjects.items()
    }
    return (TEMPLATES / template).read_text("utf-8").format(**texts)
