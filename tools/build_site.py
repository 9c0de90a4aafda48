"""Build the manual as a site, in build/site. Any warning, such as a broken link, is an error.

Usage, from the repository, with the ``docs`` extra installed: python -m tools.build_site
Any further arguments go to Sphinx. ``-D nb_execution_mode=off`` leaves the notebooks unexecuted.
"""

import importlib.util
import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
SITE = ROOT / "build/site"
DOCTREES = ROOT / "build/doctrees"


def main(arguments: list[str]) -> int:
    """Build the site, and return the exit status."""
    if not importlib.util.find_spec("myst_nb"):
        print('The site needs the docs extra: python -m pip install -e ".[docs]"', file=sys.stderr)
        return 2
    from sphinx.cmd.build import build_main

    # Sphinx would not repeat the warnings of a page that is unchanged since the last build.
    for folder in (SITE, DOCTREES):
        shutil.rmtree(folder, ignore_errors=True)
    options = ["--quiet", "--fail-on-warning", "--doctree-dir", str(DOCTREES), *arguments]
    status = build_main([*options, str(ROOT / "docs"), str(SITE)])
    print("The build failed." if status else f"Open {SITE / 'index.html'} in a browser.")
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
