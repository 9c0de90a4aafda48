"""Set equations as MathML while the site is built, so that a page needs no script or network."""

import shutil
from importlib.metadata import distribution

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata
from sphinx.writers.html5 import HTML5Translator

_LOGGER = logging.getLogger(__name__)
_CONVERTER = LatexToMathML(fancy_error=False)
# A browser needs a math font to stretch brackets and roots, and not every system has one.
_FONT = "ziamath/fonts/STIXTwoMath-Regular.ttf"


def _mathml(node: nodes.Element, *, is_block: bool) -> str:
    """Return an equation as MathML. If its LaTeX is wrong, warn and return nothing."""
    latex = node.astext().strip("`")  # GitHub also takes $`...`$.
    try:
        return _CONVERTER.convert_with_local_state(latex, displaystyle=is_block)
    except LatexError as error:
        _LOGGER.warning("bad LaTeX in %r: %s", latex, error, location=node)
        return ""


def _write_inline(writer: HTML5Translator, node: nodes.math) -> None:
    """Write an equation within a line."""
    writer.body.append(_mathml(node, is_block=False))
    raise nodes.SkipNode


def _write_block(writer: HTML5Translator, node: nodes.math_block) -> None:
    """Write an equation on a line of its own."""
    writer.body.append(f'<div class="equation">{_mathml(node, is_block=True)}</div>\n')
    raise nodes.SkipNode


def _copy_font(app: Sphinx, error: Exception | None) -> None:
    """Put the math font beside the style sheet that names it."""
    if not error:
        shutil.copy(str(distribution("ziamath").locate_file(_FONT)), app.outdir / "_static")


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the extension."""
    app.add_html_math_renderer("mathml", (_write_inline, None), (_write_block, None))
    app.connect("build-finished", _copy_font)
    return {"parallel_read_safe": True}
