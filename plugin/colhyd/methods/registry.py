"""The registry of correlations.

A correlation is a pure function whose parameters are named for stage quantities. Registering it
with :func:`method` makes it selectable, checks its ranges and puts it in the manual.
"""

import functools
import inspect
import re
import textwrap
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, ParamSpec

import numpy as np

from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter, type_name
from colhyd.core.errors import unknown_name
from colhyd.core.keys import unknown_key
from colhyd.core.numerics import Real
from colhyd.core.quantities import QUANTITIES
from colhyd.methods.bibliography import cited_in
from colhyd.methods.parameters import Parameter, numpy_sections

P = ParamSpec("P")

# The bases of a percent of flood: both flows rise together, or the vapor alone rises.
CONSTANT_LV = "constant_lv"
CONSTANT_LIQUID = "constant_liquid"
# The kinds of internal to which a method can apply.
TRAYS = ("sieve", "fixed_valve", "valve", "bubble_cap")
SIEVE = ("sieve",)
# Decks whose openings do not move.
PERFORATED = ("sieve", "fixed_valve")
BEDS = ("random", "structured")
# What a method can have been checked against, strongest first, with the words for each.
EVIDENCE_KINDS = {
    "measured": "measurements",
    "published_example": "a published example",
    "simulator": "a simulator",
    "definition": "a definition or a printed rule",
    "fitted_only": "only its own fit",
    "none": "nothing",
}


class Condition(NamedTuple):
    """When a method applies, beyond the kinds of internal that it is registered for.

    Parameters
    ----------
    holds : callable
        Takes the internal, and returns whether the method applies to it.
    requirement : str
        The words that complete the sentence "The method needs ...".
    """

    holds: Callable[[Any], bool]
    requirement: str


@documented
@dataclass(frozen=True, eq=False)
class Method:
    """A registered correlation and what is known about it. :func:`method` makes one."""

    quantity: str = parameter('What it calculates, such as "jet_flood".')
    name: str = parameter("The name by which a user picks it.")
    function: Callable[..., Real] = parameter("The correlation, which takes and returns SI.")
    parameters: tuple[str, ...] = parameter("The names of the function's parameters.")
    kinds: tuple[str, ...] = parameter("The kinds of internal to which it applies.")
    source: str = parameter("Where it was published.")
    evidence: str | None = parameter("The numbers from outside colhyd that it reproduces.")
    ranges: Mapping[str, tuple[float, float]] = parameter(
        "The lowest and highest value of each quantity in its authors' data, in SI."
    )
    companions: Mapping[str, str] = parameter(
        "By quantity, the methods that its authors used with it."
    )
    basis: str | None = parameter("For a flood method, what is held constant on the way to flood.")
    trusted: Mapping[str, tuple[float, float]] = parameter(
        "The ranges outside which it is known to be wrong, in SI.", default_factory=dict
    )
    at_ratio: Callable[..., Real] | None = parameter("Its form at constant L/V, if any.", None)
    evidence_kind: str = parameter("What it was checked against: a key of EVIDENCE_KINDS.", "none")
    applies: Condition | None = parameter("A further condition on the internal.", None)
    has_steps: bool = parameter(
        "Whether its function also takes ``step``, to return a point or a Murphree efficiency.",
        False,
    )

    @property
    def is_verified(self) -> bool:
        """Whether it was checked against anything other than the numbers that it was fitted to."""
        return self.evidence_kind not in ("fitted_only", "none")

    @property
    def evidence_text(self) -> str:
        """What it was checked against, in words."""
        kind = EVIDENCE_KINDS[self.evidence_kind].capitalize()
        if not self.is_verified:
            kind += ", so it is unverified"
        return f"{kind}. {self.evidence}" if self.evidence else kind

    @property
    def references(self) -> list[str]:
        """The full citation of each publication that its source or its evidence names."""
        return [str(each) for each in cited_in(f"{self.source}; {self.evidence}")]

    def __reduce__(self) -> tuple[Any, ...]:
        # The function cannot be pickled by its name, so a method is looked up again on loading.
        return find_method, (self.quantity, self.name)

    @property
    def marked_description(self) -> str:
        """The description, with each symbol or expression in its prose in single backquotes."""
        text = inspect.cleandoc(self.function.__doc__ or "").split(">>>")[0].strip()
        # A docstring says "Return the crest ...", where a description says "The crest ...".
        return re.sub(r"^Return (\w)", lambda match: match[1].upper(), text)

    @property
    def description(self) -> str:
        """What it calculates, in plain text. Its equations are the indented lines."""
        return re.sub(r"(?<!`)`(?!`)", "", self.marked_description)

    def range_text(self, units: str = "si", *, trusted: bool = False) -> str:
        """Say in words over what range the method holds.

        Parameters
        ----------
        units : {"si", "us"}, default "si"
            The unit system of the numbers.
        trusted : bool, default False
            Whether to give the range outside which it is known to be wrong, in place of the
            range of its authors' data.

        Returns
        -------
        str
            The range of each quantity, or "none published".
        """
        parts = []
        for name, (low, high) in (self.trusted if trusted else self.ranges).items():
            label, dimension = QUANTITIES[name]
            lower, upper = show(low, dimension, units), show(high, dimension, units)
            if not np.isfinite(high):
                parts.append(f"{label} from {lower}")
            elif low > 0:
                parts.append(f"{label} {lower} to {upper}")
            else:
                parts.append(f"{label} up to {upper}")
        return "; ".join(parts) or "none published"

    def to_dict(self) -> dict[str, Any]:
        """Return what is known about the method as plain data, as it appears in JSON."""
        return {
            "quantity": self.quantity,
            "name": self.name,
            "applies_to": list(self.kinds),
            "description": self.description,
            "source": self.source,
            "references": self.references,
            "range": self.range_text(),
            "evidence": self.evidence,
            "evidence_kind": self.evidence_kind,
            "verified": self.is_verified,
        }


# Every method, by its quantity and then by its name.
REGISTRY: dict[str, dict[str, Method]] = {}


def kernel(function: Callable[P, Real]) -> Callable[P, Real]:
    """Let a correlation take floats, lists or arrays. Use it as a decorator.

    Parameters
    ----------
    function : callable
        A function that is written for NumPy arrays.

    Returns
    -------
    callable
        The same function. It returns a float for floats, and gives NaN or infinity with no
        warning where the equation has no value.
    """

    def as_array(value: Any) -> Any:
        is_numeric = isinstance(value, (float, int, list)) and not isinstance(value, bool)
        return np.asarray(value, dtype=float) if is_numeric else value

    @functools.wraps(function)
    def broadcasting(*args: P.args, **kwargs: P.kwargs) -> Real:
        call: Callable[..., Real] = function
        with np.errstate(all="ignore"):
            keywords = {name: as_array(value) for name, value in kwargs.items()} if kwargs else {}
            result = call(*map(as_array, args), **keywords)
        # The attribute is asked for first because np.ndim is slow.
        is_array = getattr(result, "ndim", 0) or np.ndim(result)
        return result if is_array else float(result)

    return broadcasting


def _type_name(annotation: Any) -> str:
    """Return the type of a correlation's parameter, as its docstring gives it."""
    if annotation in (Real, inspect.Parameter.empty):
        return "float or array_like"
    return type_name(annotation)


def _docstring(entry: Method) -> str:
    """Return a correlation's own docstring, with its source, range, parameters and result."""
    equation, prompt, example = inspect.cleandoc(entry.function.__doc__ or "").partition(">>>")
    annotations = entry.function.__annotations__
    parameters = [
        Parameter(name, _type_name(annotations.get(name, inspect.Parameter.empty)))
        for name in inspect.signature(entry.function).parameters
    ]
    is_for_beds = set(entry.kinds) <= set(BEDS)
    parts = [
        equation.strip(),
        textwrap.fill(f"Source: {entry.source}. Range: {entry.range_text()}.", 96),
        numpy_sections(entry.quantity, parameters, is_for_beds=is_for_beds),
    ]
    if example:
        parts.append(f"Examples\n--------\n{prompt}{example}")
    return "\n\n".join(parts)


def method(
    quantity: str,
    name: str,
    kinds: tuple[str, ...],
    *,
    source: str,
    evidence: str | None = None,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    companions: Mapping[str, str] | None = None,
    basis: str | None = None,
    trusted: Mapping[str, tuple[float, float]] | None = None,
    at_ratio: Callable[..., Real] | None = None,
    evidence_kind: str | None = None,
    applies: Condition | None = None,
) -> Callable[[Callable[P, Real]], Callable[P, Real]]:
    """Register a correlation, so that it can be picked by name. Use it as a decorator.

    The correlation is a pure function in SI. Name its parameters for quantities of the stage or of
    the internal, which is how their values are supplied.

    Parameters
    ----------
    quantity : str
        What it calculates, such as "jet_flood".
    name : str
        The name by which a user picks it.
    kinds : tuple of str
        The kinds of internal to which it applies, such as ``TRAYS`` or ``BEDS``.
    source : str
        Where it was published. A citation such as "Fair (1961)" that is in colhyd's
        bibliography is also given in full by ``colhyd methods``.
    evidence : str, optional
        The numbers from outside colhyd that it reproduces. With no evidence, or only its
        own fit, it is reported as unverified.
    ranges : mapping of str to (float, float), optional
        The lowest and highest value of each quantity in its authors' data, in SI. A rating
        warns outside them.
    companions : mapping of str to str, optional
        By quantity, the methods that its authors used with it. Picking it picks them too.
    basis : {"constant_lv", "constant_liquid"}, optional
        For a flood method, what is held constant on the way to flood.
    trusted : mapping of str to (float, float), optional
        The ranges outside which it is known to be wrong, and so gives no second opinion.
    at_ratio : callable, optional
        Its form at constant L/V, which saves a search. For a bed's flood method, it takes
        the flow parameter in place of the first parameter. For a system limit, it takes the
        same parameters and returns the approach.
    evidence_kind : str, optional
        One of "measured", "published_example", "simulator", "definition", "fitted_only" and
        "none". By default it is "published_example" if there is evidence.
    applies : Condition, optional
        Limits the method to some of the internals of those kinds.

    Returns
    -------
    callable
        A decorator. It registers the function, and returns it as a :func:`kernel` whose
        docstring lists its source, its range and its parameters.
    """
    kind = evidence_kind or ("published_example" if evidence else "none")
    if kind not in EVIDENCE_KINDS:
        raise unknown_name("evidence_kind", kind, EVIDENCE_KINDS)

    def register(function: Callable[P, Real]) -> Callable[P, Real]:
        names = inspect.signature(function).parameters
        # No quantity of the stage supplies the step: the caller chooses it.
        parameters = tuple(name for name in names if name != "step")
        entry = Method(
            quantity=quantity,
            name=name,
            function=function,
            parameters=parameters,
            kinds=kinds,
            source=source,
            evidence=evidence,
            ranges=ranges or {},
            companions=companions or {},
            basis=basis,
            trusted=trusted or {},
            at_ratio=at_ratio,
            evidence_kind=kind,
            applies=applies,
            has_steps="step" in names,
        )
        REGISTRY.setdefault(quantity, {})[name] = entry
        public = kernel(function)
        public.__doc__ = _docstring(entry)
        return public

    return register


def still_accepts(name: str) -> Callable[[Callable[P, Real]], Callable[P, Real]]:
    """Let a correlation go on taking a last argument that an earlier release had, and ignore it."""

    def decorate(function: Callable[P, Real]) -> Callable[P, Real]:
        signature = inspect.signature(function)
        count = len(signature.parameters)

        @functools.wraps(function)
        def without_argument(*args: Any, **kwargs: Any) -> Real:
            if len(args) == count + 1 or name in kwargs:
                message = f"{function.__name__} no longer uses the argument {name}."
                warnings.warn(message, DeprecationWarning, stacklevel=2)
                args = args[:count]
                kwargs.pop(name, None)
            return function(*args, **kwargs)

        entry = f"{name} : bool, optional\n    Ignored. An earlier release required it.\n"
        without_argument.__doc__ = (function.__doc__ or "").replace(
            "\nReturns\n", f"{entry}\nReturns\n"
        )
        earlier = inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None)
        parameters = [*signature.parameters.values(), earlier]
        vars(without_argument)["__signature__"] = signature.replace(parameters=parameters)
        return without_argument

    return decorate


def extend_method(quantity: str, name: str, kind: str) -> None:
    """Declare that a registered method also applies to another kind of internal."""
    entry = find_method(quantity, name)
    if kind not in entry.kinds:
        REGISTRY[quantity][name] = replace(entry, kinds=(*entry.kinds, kind))


def find_method(quantity: str, name: str) -> Method:
    """Look up a registered method. An unknown name raises an InputError with suggestions.

    Parameters
    ----------
    quantity : str
        What the method calculates, such as "jet_flood".
    name : str
        The method's name.

    Returns
    -------
    Method
        The method and what is known about it.
    """
    if quantity not in REGISTRY:
        raise unknown_key(
            quantity, [*REGISTRY, "preset", "flood_basis"], what="quantity in methods"
        )
    if not isinstance(name, str) or name not in REGISTRY[quantity]:
        raise unknown_name(f"{quantity} method", name, REGISTRY[quantity])
    return REGISTRY[quantity][name]


def list_methods() -> list[dict[str, Any]]:
    """Return every method as plain data, with its equation, source, range and evidence."""
    return [entry.to_dict() for entries in REGISTRY.values() for entry in entries.values()]
