"""Write the pages that come from the code, and the README's plot.

Usage, from the repository: python -m tools.build_docs
"""

from functools import partial
from pathlib import Path

from colhyd_adapters import load_case, plots
from tools.command_page import commands_page
from tools.key_page import keys_page
from tools.method_pages import GROUPS, equations_page, methods_page
from tools.public_api import api_page
from tools.sources_page import sources_page

ROOT = Path(__file__).parents[1]
# The function that writes each page of docs/reference.
PAGES = {
    "methods.md": methods_page,
    **{name: partial(equations_page, name) for name in GROUPS},
    "sources.md": sources_page,
    "case-keys.md": keys_page,
    "commands.md": commands_page,
    "python-api.md": api_page,
}

if __name__ == "__main__":
    for name, text in PAGES.items():
        (ROOT / "docs/reference" / name).write_text(text(), "utf-8")
    case = load_case(ROOT / "adapters/colhyd_adapters/examples/debutanizer/preliminary.toml")
    figure = plots.plot_envelope(case.rate(), 13).figure
    figure.set_size_inches(8, 4.8)
    figure.savefig(ROOT / "docs/images/envelope.png", dpi=100, metadata={"Software": None})
