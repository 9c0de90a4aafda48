"""What a revamp does to the products, and the reflux that brings them back.

The model cannot solve a case's column, so a study is handed a function that does. Without one, it
falls back on the estimate of :mod:`colhyd.studies.shortcut_separation`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from colhyd.core.dimensions import number_text, show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.numerics import Array, plain
from colhyd.core.profile import Profile

# A factor for each run of stages, under its first and its last stage.
StageRatios: TypeAlias = Mapping[tuple[int, int], float]


class Impurity(NamedTuple):
    """A key component in the product where it does not belong, in mole fractions."""

    product: str
    component: str
    today: float
    # With the new internals, at today's reflux.
    new: float


def _fraction_text(fraction: float) -> str:
    """Return a mole fraction in words, in ppm if it is small."""
    if fraction < 1e-6:
        return "under 1 ppm"
    if fraction < 1e-3:
        return f"{number_text(1e6 * fraction, 2)} ppm"
    return f"{number_text(100 * fraction, 2)} mol %"


@documented
@dataclass(frozen=True, eq=False, kw_only=True)
class RevampSeparation:
    """The separation after a revamp. Flows and duties are those at today's feed rate.

    Attributes
    ----------
    can_be_restored : bool
        Whether some reflux gives today's products.

    Notes
    -----
    A column that colhyd solves itself is solved again with the new stages, first at today's reflux
    and then at the reflux that restores the two key components. Its pressures follow the new
    internals. Under vacuum, that takes back some of the gain from a lower pressure drop, since the
    vapor is then less dense.

    For a table of loads with a relative volatility, the separation is estimated by the shortcut
    methods of Fenske, Underwood and Gilliland. They take the table for a whole column with two
    keys, and read its reflux ratio from the flows at the top. That ratio is taken to be at least
    1.2 times the minimum, or 1.3 times if the table does not show both products. The estimate is
    only a guide where more than about a fifth of the stages is lost.

    For any other table, and for a side stripper, the separation is not known. The work is then
    judged by its hydraulics alone, and the verdict says so.
    """

    basis: str = parameter('"solved" if the column was solved again, or else "shortcut".')
    load_factors: Mapping[str, Array] | None = parameter(
        "For each field of the profile that changes, its value on each stage when today's products "
        "are restored, over today's. It is None if no reflux restores them.",
        repr=False,
    )
    reflux_ratio: float | None = parameter("Today's reflux ratio, if there is reflux.", None)
    reflux_ratio_for_same_products: float | None = parameter(
        "The reflux ratio that restores today's products, or None if none will do.", None
    )
    duty_factor: float | None = parameter("The reboiler's duty at that reflux, over today's.", None)
    condenser_duty_factor: float | None = parameter(
        "The condenser's duty at that reflux, over today's.", None
    )
    reboiler_duty_for_same_products: float | None = parameter(
        "The reboiler's duty at that reflux in W, for a column that was solved.", None
    )
    components: tuple[str, ...] = parameter("The components of a column that was solved.", ())
    distillate: Array | None = parameter("Its distillate's mole fractions at today's reflux.", None)
    bottoms: Array | None = parameter("Its bottoms' mole fractions at today's reflux.", None)
    impurities: tuple[Impurity, ...] = parameter(
        "Its key components in the wrong products, today and after the work at today's reflux.", ()
    )
    impurity_factor: float | None = parameter(
        "By the shortcut, the impurity of each product at today's reflux, over today's.", None
    )
    assumption: str | None = parameter("What the figures rest on, in words.", None)
    details: Mapping[str, Any] = parameter(
        "Further plain data for JSON, such as the condenser's duty.",
        default_factory=dict,
        repr=False,
    )
    case: str | None = parameter("The load case of these figures, if each has its own.", None)
    load_cases: Mapping[str, "RevampSeparation"] = parameter(
        "The separation in each load case, by its name, where the cases were solved apart. The "
        "other fields are then those of ``case``.",
        default_factory=dict,
        repr=False,
    )

    @property
    def can_be_restored(self) -> bool:
        """Whether some reflux gives today's products."""
        return self.load_factors is not None

    def loads_for_same_products(self, profile: Profile) -> Profile:
        """Return the loads of one load case at the reflux that restores today's products.

        Parameters
        ----------
        profile : Profile
            Today's loads in that case.

        Returns
        -------
        Profile
            The loads and the duties at the same feed rate. They are today's if no reflux will do.
        """
        columns = profile.columns()
        for name, factors in (self.load_factors or {}).items():
            if name in columns:
                columns[name] = columns[name] * factors
        duty_factors = {
            "reboiler_duty": self.duty_factor,
            "condenser_duty": self.condenser_duty_factor or self.duty_factor,
        }
        duties = {name: duty * (duty_factors[name] or 1) for name, duty in profile.duties.items()}
        # The rows no longer stand for one theoretical stage each, so no check may count them so.
        return profile.with_columns_unchecked(columns).replace(ideal_stages=False, **duties)

    def _products_text(self) -> str:
        """Return a sentence on the products at today's reflux."""
        opening = "At today's reflux" if self.reflux_ratio else "Run as today"
        if self.impurity_factor is not None:
            factor = number_text(self.impurity_factor, 2)
            return f"{opening}, each product has about {factor} times today's impurity."
        parts = [
            f"{key.component} in the {key.product} goes from {_fraction_text(key.today)} to "
            f"{_fraction_text(key.new)}"
            for key in self.impurities
        ]
        return f"{opening}, {', and '.join(parts)}."

    def describe(self, units: str = "si") -> str:
        """Return the products at today's reflux, and what restores today's products, in words.

        Parameters
        ----------
        units : str, default "si"
            The units to show: "si" or "us".

        Returns
        -------
        str
            One or two sentences.
        """
        if not self.impurities and self.impurity_factor is None:
            return "The column could not be solved with so few stages."
        text = self._products_text()
        if self.case:
            text = f"Case '{self.case}': {text}"
        if not self.can_be_restored:
            if not self.reflux_ratio:
                return f"{text} There is no reflux to raise, and other feed rates are not tried."
            return f"{text} No reflux restores today's products."
        needs = []
        if self.reflux_ratio and self.reflux_ratio_for_same_products is not None:
            needs.append(
                f"a reflux ratio of {number_text(self.reflux_ratio_for_same_products, 3)} in place "
                f"of {number_text(self.reflux_ratio, 3)}"
            )
        if self.duty_factor is not None:
            duty = f"{show(self.duty_factor, 'fraction', digits=3)} of the reboiler's duty"
            if self.reboiler_duty_for_same_products is not None:
                duty += f" ({show(self.reboiler_duty_for_same_products, 'power', units)})"
            needs.append(f"{duty} at today's feed")
        return f"{text} Today's products need {', and '.join(needs)}." if needs else text

    def to_dict(self) -> dict[str, Any]:
        """Return the separation as plain data in SI.

        Notes
        -----
        The fields have the names of the attributes. ``distillate`` and ``bottoms`` each hold
        ``mole_fractions``, which is null for the shortcut methods. Those give ``impurity_factor``
        instead. If the load cases were solved apart, ``load_cases`` lists each one with its
        ``name``.
        """
        data = {
            **self.details,
            "basis": self.basis,
            "components": self.components,
            "distillate": {"mole_fractions": self.distillate},
            "bottoms": {"mole_fractions": self.bottoms},
            "impurities": [impurity._asdict() for impurity in self.impurities],
            "impurity_factor": self.impurity_factor,
            "can_be_restored": self.can_be_restored,
            "reflux_ratio": self.reflux_ratio,
            "reflux_ratio_for_same_products": self.reflux_ratio_for_same_products,
            "reboiler_duty_for_same_products": self.reboiler_duty_for_same_products,
            "duty_factor": self.duty_factor,
            "condenser_duty_factor": self.condenser_duty_factor,
            "assumption": self.assumption,
        }
        if self.load_cases:
            cases = self.load_cases.items()
            data["case"] = self.case
            data["load_cases"] = [{"name": name, **case.to_dict()} for name, case in cases]
        return dict(plain(data))


# It takes the new theoretical stages over today's, and the new pressure drop over today's, in each
# run of stages that changes. It returns the separation, or the reason why that is not known.
SeparationFunction: TypeAlias = Callable[[StageRatios, StageRatios], RevampSeparation | str]
