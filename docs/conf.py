"""Sphinx's settings for the site. Build it with ``python -m tools.build_site``."""

import sys
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.highlighting import lexers

import colhyd

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))

project = "colhyd"
release = colhyd.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "tools.site.api",
    "tools.site.equations",
    "tools.site.links",
    "tools.site.navigation",
    "tools.site.repository_files",
    "tools.site.search",
]
exclude_patterns = ["**/.ipynb_checkpoints"]

# The pages are in GitHub's Markdown.
myst_enable_extensions = ["dollarmath", "html_image"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 6
myst_all_links_external = True  # MyST then leaves the links to tools.site.links.
myst_dmath_allow_space = False  # A price in dollars does not start an equation.
myst_dmath_allow_digits = False
smartquotes = False  # It would turn the two hyphens of an option into a dash.
# Pygments does not know CSV, and would color the "case" of case.toml as a keyword of the shell.
lexers["csv"] = lexers["sh"] = TextLexer()

nb_execution_mode = "force"
nb_execution_in_temp = True  # The notebooks write files.
nb_execution_timeout = 600
nb_execution_show_tb = True
nb_merge_streams = True

autodoc_member_order = "bysource"
autodoc_typehints = "none"  # The docstrings give the types.
autodoc_preserve_defaults = True
default_role = "literal"
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"colhyd {release}"
html_math_renderer = "mathml"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_search_scorer = str(ROOT / "tools/site/search_scores.js")
html_copy_source = False
html_show_copyright = False
copybutton_exclude = ".linenos, .gp, .go"  # Prompts and output are not copied.
