"""Set the plain-text equations of the methods' docstrings as LaTeX.

The notation is that of a handbook, typed on one line:

    h_d = 0.186 u^2 (rho_V / rho_L) / C_v^2

A space multiplies. A slash divides all of the product before it by the one factor after it, and a
power applies to the one factor before it. A function takes its argument in parentheses. Whatever
could be read in two ways, such as ``a / b c``, is refused, and so is a word that is not listed
here as a symbol. No term is ever moved, and the only parentheses that are dropped are those which
a fraction bar or an exponent replaces.
"""

import re
from typing import NamedTuple

GREEK = {
    name: f"\\{name}"
    for name in "alpha beta gamma theta lambda mu nu xi pi rho sigma phi chi psi Psi".split()  # noqa: SIM905
} | {"eps": r"\varepsilon"}
# Symbols of several letters, which are set upright so that they do not look like products.
UPRIGHT = {"Re", "Fr", "We", "Sc", "HETP", "CAF", "FPL", "SF"}
DIFFERENCES = {"dP": r"\Delta P", "drho": r"\Delta\rho"}
FUNCTIONS = {name: f"\\{name}" for name in ("exp", "ln", "sin", "cos", "min", "max")} | {
    "log10": r"\log_{10}"
}
RELATIONS = {"=": "=", "<=": r"\le", ">=": r"\ge", "<": r"\lt", ">": r"\gt"}

_NUMBER = re.compile(r"(\d+(?:\.\d+)?)(?:e(-?\d+))?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|[A-Za-z]\w*|<=|>=|\S")
_SYMBOL = re.compile(r"([A-Za-z]+)(?:(\d)|_([A-Za-z0-9]+))?")
_ENDS_OF_PRODUCT = {"", "+", "-", "/", ")", ",", *RELATIONS}


class NotationError(ValueError):
    """An equation that does not follow the notation."""


class _Factor(NamedTuple):
    """A factor in LaTeX, and the same without its parentheses if they enclose all of it."""

    latex: str
    bare: str


def _symbol(name: str) -> str:
    """Return a symbol, whose subscript is a last digit or follows an underscore."""
    match = _SYMBOL.fullmatch(name)
    if not match:
        raise NotationError(f"'{name}' is not a symbol")
    letters, subscript = match[1], match[2] or match[3]
    if letters in UPRIGHT:
        # The subscript goes inside the braces, since Markdown can take "}_" for emphasis.
        return rf"\mathrm{{{letters}_{{{subscript}}}}}" if subscript else rf"\mathrm{{{letters}}}"
    latex = letters if len(letters) == 1 else (GREEK | DIFFERENCES).get(letters)
    if latex is None:
        raise NotationError(f"'{letters}' is not a known symbol")
    if not subscript:
        return latex
    if subscript in GREEK:
        subscript = GREEK[subscript]
    elif len(subscript) > 1:
        subscript = rf"\mathrm{{{subscript}}}"
    return f"{latex}_{{{subscript}}}"


def _number(token: str) -> str:
    """Return a number, with any power of ten written out."""
    digits, _, power = token.partition("e")
    if not power:
        return digits
    return f"10^{{{power}}}" if digits == "1" else rf"{digits} \times 10^{{{power}}}"


class _Parser:
    """Reads one equation from left to right. Each method returns what it read, as LaTeX."""

    def __init__(self, text: str, *, is_inline: bool) -> None:
        self.tokens = [match[0] for match in _TOKEN.finditer(text)]
        # In a sentence, an exponent or another fraction, a fraction keeps its slash.
        self.keeps_slash = is_inline
        # Markdown takes the backslash out of a thin space in a sentence.
        self.space = " " if is_inline else r" \, "

    @property
    def next(self) -> str:
        """The token that comes next, or an empty string at the end."""
        return self.tokens[0] if self.tokens else ""

    def take(self, expected: str | None = None) -> str:
        """Remove the next token and return it."""
        if not self.tokens or expected not in (None, self.next):
            raise NotationError(f"expected {expected or 'more'} at '{self.next or 'the end'}'")
        return self.tokens.pop(0)

    def equation(self) -> str:
        """Read sums with relations between them, up to the end."""
        parts = [self.sum()]
        while self.next in RELATIONS:
            parts += [RELATIONS[self.take()], self.sum()]
        if self.tokens:
            raise NotationError(f"'{self.next}' is out of place")
        return " ".join(parts)

    def sum(self) -> str:
        """Read terms that are added or subtracted."""
        sign = self.take() if self.next == "-" else ""
        parts = [sign + self.term()]
        while self.next in ("+", "-"):
            parts += [self.take(), self.term()]
        return " ".join(parts)

    def _is_at_fraction(self) -> bool:
        """Return whether the term that comes next has a divisor."""
        depth = 0
        for previous, token in zip(["", *self.tokens], self.tokens, strict=False):
            if depth == 0 and token in _ENDS_OF_PRODUCT and previous != "^":
                return token == "/"
            depth += {"(": 1, ")": -1}.get(token, 0)
        return False

    def term(self) -> str:
        """Read a product, and the factor that divides it if there is one."""
        kept_slash = self.keeps_slash
        self.keeps_slash = kept_slash or self._is_at_fraction()
        product = self.product()
        latex = product.latex
        if self.next == "/":
            divisor = self.divisor()
            stacked = rf"\frac{{{product.bare}}}{{{divisor.bare}}}"
            latex = f"{latex} / {divisor.latex}" if kept_slash else stacked
        self.keeps_slash = kept_slash
        return latex

    def product(self) -> _Factor:
        """Read factors with only spaces between them."""
        product = self.factor()
        while self.next not in _ENDS_OF_PRODUCT:
            # Without a sign between them, a number would run into the factor before it.
            joint = r" \times " if self.next[0].isdigit() else self.space
            latex = product.latex + joint + self.factor().latex
            product = _Factor(latex, latex)
        return product

    def divisor(self) -> _Factor:
        """Read a slash and the one factor after it."""
        self.take("/")
        is_scientific = self.next[:1].isdigit() and "e" in self.next
        divisor = self.factor()
        if is_scientific or self.next == "/" or self.next not in _ENDS_OF_PRODUCT:
            raise NotationError("a divisor of several factors needs parentheses")
        return divisor

    def factor(self) -> _Factor:
        """Read a number, a symbol, a function or a sum in parentheses, with any power."""
        token = self.next
        base = self.base()
        if self.next != "^":
            return base
        self.take()
        if token[0].isdigit() and "e" in token:
            raise NotationError(f"{token} needs parentheses before a power")
        # A power of a function is bracketed, or it could be taken for a power of the argument.
        latex = rf"\left[{base.latex}\right]" if token in FUNCTIONS else base.latex
        if token.partition("_")[0] in DIFFERENCES:
            latex = rf"\left({latex}\right)"
        latex += f"^{{{self.exponent()}}}"
        return _Factor(latex, latex)

    def exponent(self) -> str:
        """Read what follows a caret."""
        kept_slash, self.keeps_slash = self.keeps_slash, True
        sign = self.take() if self.next == "-" else ""
        exponent = self.base()
        self.keeps_slash = kept_slash
        if self.next == "^":
            raise NotationError("a power of a power needs parentheses")
        return sign + exponent.latex if sign else exponent.bare

    def base(self) -> _Factor:
        """Read a number, a symbol, a function or a sum in parentheses."""
        token = self.take()
        if token == "(":
            inner = self.sum()
            self.take(")")
            return _Factor(rf"\left({inner}\right)", inner)
        if token in FUNCTIONS:
            self.take("(")
            arguments = [self.sum()]
            while token in ("min", "max") and self.next == ",":
                self.take()
                arguments.append(self.sum())
            self.take(")")
            inner = f",{self.space}".join(arguments)
            latex = rf"{FUNCTIONS[token]}\left({inner}\right)"
        else:
            latex = _number(token) if _NUMBER.fullmatch(token) else _symbol(token)
        return _Factor(latex, latex)


def to_latex(text: str, *, is_inline: bool = False) -> str:
    """Return one equation or expression as LaTeX, for a line of its own or for a sentence."""
    try:
        return _Parser(text, is_inline=is_inline).equation()
    except NotationError as error:
        raise NotationError(f"In '{text}': {error}.") from None


def split_line(line: str) -> tuple[list[str], str]:
    """Return the equations on a line, and the remark after them.

    A comma and three spaces part two equations. Three spaces alone start the remark.
    """
    equations, *remark = re.split(r"(?<![, ]) {3,}", line.strip(), maxsplit=1)
    return re.split(r", {3,}", equations), "".join(remark)


def block_lines(block: str) -> list[str]:
    """Return the lines of an indented block. One that is indented further continues the last."""
    return re.sub(r"\n {5,}", " ", block).splitlines()


def line_to_latex(line: str) -> str:
    """Return a line of an indented block as LaTeX."""
    equations, remark = split_line(line)
    latex = r", \qquad ".join(map(to_latex, equations))
    if not remark:
        return latex
    if not re.fullmatch(r"[A-Za-z0-9 .,()/]+", remark):
        raise NotationError(f"The remark '{remark}' must be plain words.")
    return rf"{latex} \qquad \text{{{remark}}}"
