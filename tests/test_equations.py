"""The manual's equations are set as mathematics without any change to what they say."""

import math
import random
import re

import pytest

from colhyd.methods import REGISTRY, find_method
from tools.equations import NotationError, block_lines, line_to_latex, split_line, to_latex

METHODS = [method for by_name in REGISTRY.values() for method in by_name.values()]


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("h_ow = 0.48 Q_L^(2/3)", r"h_{\mathrm{ow}} = 0.48 \, Q_{L}^{2 / 3}"),
        ("a b / c + d", r"\frac{a \, b}{c} + d"),
        ("(a + b) / (c d)", r"\frac{a + b}{c \, d}"),
        ("(a + b)^2 / (c d)^-n", r"\frac{\left(a + b\right)^{2}}{\left(c \, d\right)^{-n}}"),
        ("a^-1 (b / c) / d", r"\frac{a^{-1} \, \left(b / c\right)}{d}"),
        ("a - (b - c)", r"a - \left(b - c\right)"),
        ("a^-(b + c)", r"a^{-\left(b + c\right)}"),
        ("m 0.1^0.5", r"m \times 0.1^{0.5}"),
        ("7.4e-8 drho^2", r"7.4 \times 10^{-8} \, \left(\Delta\rho\right)^{2}"),
        ("sin(2 theta)^0.65", r"\left[\sin\left(2 \, \theta\right)\right]^{0.65}"),
        ("Sc_V <= h0 eps", r"\mathrm{Sc_{V}} \le h_{0} \, \varepsilon"),
    ],
)
def test_notation_becomes_latex(text, latex):
    assert to_latex(text) == latex


@pytest.mark.parametrize(
    "text",
    ["a / b c", "a / b / c", "a^b^c", "ln x", "a / 2e3", "2e3^2", "(a", "a)", "a +", "a for b", ""],
)
def test_doubtful_notation_is_refused(text):
    with pytest.raises(NotationError):
        to_latex(text)


def test_a_line_may_be_continued_and_hold_several_equations_and_a_remark():
    (line,) = block_lines("    a = b\n          / c,   d = 1    in SI")
    assert line_to_latex(line) == r"a = \frac{b}{c}, \qquad d = 1 \qquad \text{in SI}"


def value_of(expression):
    """Evaluate plain notation by Python's rules, with an arbitrary number for each symbol."""
    functions = {"exp": math.tanh, "ln": math.atan, "log10": math.asinh, "min": min, "max": max}
    functions |= {"sin": math.sin, "cos": math.cos}
    code, follows_value = "", False
    for token in re.findall(r"[\d.]+(?:e-?\d+)?|\w+|\S", expression):
        if follows_value and (token == "(" or token[0].isalnum()):
            code += "*"
        follows_value = token == ")" or (token[0].isalnum() and token not in functions)
        if token in functions:
            # Complex numbers come from powers of negative ones.
            code += f"(lambda *values: {token}(*map(abs, values)))"
        elif token[0].isalpha():
            code += str(random.Random(token.replace("_", "")).uniform(1, 2))
        else:
            code += token.replace("^", "**")
    return eval(code, functions)


def as_plain(latex):
    """Read LaTeX back into plain notation, with parentheses for all that it groups."""
    for pattern, replacement in [
        (r"\\mathrm\{(\w+)\}", r"\1"),
        (r"\\log_\{10\}", "log10"),
        (r"_\{\\?(\w+)\}", r"_\1"),
        (r"\\mathrm\{(\w+)\}", r"\1"),
        (r"\\Delta ?\\?", "d"),
        (r"\\varepsilon", "eps"),
        (r"\\(left|right|times|,)", ""),
        (r"\}\{", ")/("),
        (r"\\frac|\\", ""),
        (r"[{\[]", "("),
        (r"[}\]]", ")"),
    ]:
        latex = re.sub(pattern, replacement, latex)
    return latex


@pytest.mark.parametrize("quantity", REGISTRY)
def test_each_equation_has_the_same_value_in_latex_as_in_its_docstring(quantity):
    for method in (method for method in METHODS if method.quantity == quantity):
        for paragraph in method.marked_description.split("\n\n"):
            is_inline = not paragraph.startswith(" ")
            if is_inline:
                equations = re.findall(r"(?<!`)`([^`]+)`(?!`)", re.sub("``.*?``", "", paragraph))
            else:
                equations = [e for line in block_lines(paragraph) for e in split_line(line)[0]]
            for side in (side for each in equations for side in re.split("<?=", each)):
                latex = to_latex(side, is_inline=is_inline)
                assert value_of(as_plain(latex)) == pytest.approx(value_of(side), rel=1e-9), side


def test_no_equation_is_left_unmarked_in_the_prose():
    for method in METHODS:
        prose = re.sub(r"``.*?``|`.*?`|\n {4}.*", "", method.marked_description)
        assert not re.search(r"[_^=]|\b(rho|mu|sigma|eps)\b", prose), method.name


def test_the_terminal_shows_an_equation_as_plain_text_on_its_own_line(run):
    printed = run("methods", "francis_bolles").out
    assert "\n    h_ow = 0.48 F Q_L^(2/3)\n" in printed
    assert "`" not in printed
    assert find_method("weir_crest", "francis").description.startswith("The crest over a straight")
