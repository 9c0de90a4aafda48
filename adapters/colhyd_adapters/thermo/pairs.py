"""Choose the parameters of each pair of components in the built-in NRTL and UNIFAC models.

A pair's parameters are the user's, the databank's, or an estimate. Some pairs must also meet a
Henry's constant or a solubility. Those get a correction to ln gamma at infinite dilution, which the
activity model spreads over all compositions.

A component is given by its index. Temperatures are in K, and a quantity that depends on temperature
is an array over the ``TEMPERATURES`` of the saturation tables.
"""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from colhyd.core.docstrings import documented, parameter
from colhyd.core.fields import check_fields, number
from colhyd.core.numerics import Array
from colhyd_adapters.thermo import henry
from colhyd_adapters.thermo.components import ICE_POINT
from colhyd_adapters.thermo.databanks import interactions
from colhyd_adapters.thermo.excess_gibbs import DORTMUND, ORIGINAL, on_arrays, unifac_model
from colhyd_adapters.thermo.henry import HenryConstant
from colhyd_adapters.thermo.saturation import (
    ROOM_TEMPERATURE,
    TEMPERATURES,
    SaturationTables,
    extrapolated,
)
from colhyd_adapters.thermo.unifac_estimates import (
    DEFAULT_ALPHA,
    INFINITE_DILUTION,
    GroupEstimates,
    NrtlParameters,
    binary_nrtl,
    fit_nrtl,
)

# The indices of two components.
Pair = tuple[int, int]

# The sources of a pair's parameters. Those of a gas in a liquid are named in the henry module.
GIVEN = "given"
DATABANK = "databank"
UNIFAC = "UNIFAC"  # NRTL is fitted to UNIFAC, because the databank lacks the pair.
FAR_OFF = "far off"  # NRTL is fitted to UNIFAC, because the databank's pair is far off.
FAR_OFF_COLD = "far off when cold"  # The databank's pair is corrected at low temperatures.
SOLUBILITY = "solubility"  # A sparingly soluble liquid in water meets its Henry's constant.
GLYCOL = "glycol"  # A glycol with water follows the original UNIFAC.

# Below this temperature the parameters of a liquid mean nothing, and their exponentials overflow.
COLDEST_LIQUID = 100.0

# From this ln gamma, a liquid counts as sparingly soluble in water.
_SPARINGLY_SOLUBLE = np.log(200)
# A pair's ln gamma in water at 25 C is corrected if it is off by more than this.
_COLD_TOLERANCE = 0.2
_ETHYLENE_GLYCOL = "107-21-1"
_IDEAL_SOLUTION = NrtlParameters(a=0, b=0, alpha=DEFAULT_ALPHA)


@documented
@dataclass(frozen=True)
class NrtlPair:
    """The NRTL parameters of two components, in the form that Aspen Plus uses.

    The equation is tau_12 = a12 + b12 / T with T in K, where 1 is the first of the components.

    Notes
    -----
    A pair that you give replaces the built-in one. For any other pair of liquids, the first of
    these sources that applies is used:

    1. Water with glycerol, an alkanolamine, or a glycol other than MEG follows the original UNIFAC.
       Its activity coefficient is held between 0.6 and 1.
    2. ChemSep's databank is used, unless both forms of UNIFAC differ from it by a factor of over
       two at infinite dilution. For a common solvent in cold water, the pair is corrected to meet
       the solvent's Henry's constant.
    3. A sparingly soluble liquid in water takes Sander's Henry's constant at 25 C, with a rule of
       thumb for other temperatures.
    4. NRTL is fitted to UNIFAC.

    The finding ``estimated_parameters`` names each estimated pair. It is a warning if an estimate
    by UNIFAC or PSRK bears on the result.

    The databank puts the azeotrope of ethanol and water at 87.3 mol % ethanol, and it is measured
    at 89.4. For a rectifier that works near it, use the model "UNIFAC", which gives 89.1, or give
    your own pair.
    """

    components: tuple[str, str] = parameter("The names of the two components.")
    b12: float = number("ratio", "The coefficient of 1 / T in tau_12, in K.", -3e4, 3e4, MISSING)
    b21: float = number("ratio", "The coefficient of 1 / T in tau_21, in K.", -3e4, 3e4, MISSING)
    a12: float = number("ratio", "The constant term of tau_12. Default: 0.", -100, 100, 0.0)
    a21: float = number("ratio", "The constant term of tau_21. Default: 0.", -100, 100, 0.0)
    alpha: float = number("ratio", "The nonrandomness parameter.", -1, 1, DEFAULT_ALPHA)

    def __post_init__(self) -> None:
        check_fields(self)


def ordered(first: int, second: int) -> Pair:
    """Return a pair with the lower index first, as the tables of sources have it."""
    return min(first, second), max(first, second)


class PairParameters:
    """The parameters of every pair in the ``model`` "NRTL" or "UNIFAC".

    ``given_nrtl`` and ``given_henry`` hold the user's values, each under its two components in the
    order in which the user named them. ``cuts_mix_ideally`` spares NRTL a fit for each pair of
    cuts.

    Attributes
    ----------
    liquids : list of int
        The components that are not gases.
    thermo_excess_model, excess_model
        thermo's NRTL or UNIFAC object for the liquids alone, and the same for arrays of states.
    sources : dict
        The source of each pair's parameters, or None where there are none.
    corrections : dict
        For a solute and a solvent, two rows that are added to ln gamma at infinite dilution. The
        first is for the solute in the solvent, and the second for the solvent in the solute.
    """

    def __init__(
        self,
        model: str,
        constants: Any,
        saturation: SaturationTables,
        given_nrtl: Mapping[Pair, NrtlPair],
        given_henry: Mapping[Pair, HenryConstant],
        cuts_mix_ideally: bool = False,
    ) -> None:
        self._cuts_mix_ideally = cuts_mix_ideally
        self.saturation, self.species = saturation, saturation.species
        self.liquids: list[int] = np.flatnonzero(~self.species.is_gas).tolist()
        self.sources: dict[Pair, str | None] = {}
        self.corrections: dict[Pair, Array] = {}
        self._estimates = GroupEstimates(constants, self.species)
        is_nrtl = model == "NRTL"
        self.thermo_excess_model = self._build_nrtl(given_nrtl) if is_nrtl else self._build_unifac()
        self.excess_model = on_arrays(self.thermo_excess_model)
        self._correct_aqueous_pairs(is_nrtl)
        self._dissolve_gases(constants)
        for (solute, solvent), constant in given_henry.items():
            self._meet_given_constant(solute, solvent, constant)

    # The excess Gibbs model of the liquids.

    def _build_unifac(self) -> Any:
        """Return thermo's Dortmund UNIFAC object for the liquids, and record each pair's source."""
        for i, j in combinations(self.liquids, 2):
            if self._is_sparingly_soluble(i, j):
                self.sources[i, j] = SOLUBILITY
            elif self._is_aqueous_glycol(i, j):
                self.sources[i, j] = GLYCOL
            elif self._estimates.best_form(i, j) == DORTMUND:
                self.sources[i, j] = DATABANK
            else:
                self.sources[i, j] = None
        return unifac_model([self.species.unifac_groups[index] for index in self.liquids])

    def _build_nrtl(self, given: Mapping[Pair, NrtlPair]) -> Any:
        """Return thermo's NRTL object for the liquids, and record each pair's source."""
        from thermo import NRTL

        count = len(self.liquids)
        a, b, alpha = np.zeros((3, count, count))
        # i and j count all the components, and m and n only the liquids.
        for (m, i), (n, j) in combinations(enumerate(self.liquids), 2):
            # The matrices' entries for 12 and for 21, where the user may have named j first.
            entries = ([n, m], [m, n]) if (j, i) in given else ([m, n], [n, m])
            if pair := given.get((i, j)) or given.get((j, i)):
                self.sources[i, j] = GIVEN
                parameters = NrtlParameters(
                    np.array([pair.a12, pair.a21]), np.array([pair.b12, pair.b21]), pair.alpha
                )
            else:
                self.sources[i, j], parameters = self._built_in_nrtl(i, j)
            a[entries], b[entries], alpha[entries] = parameters
        return NRTL(
            T=ROOM_TEMPERATURE,
            xs=[1 / count] * count,
            tau_as=a.tolist(),
            tau_bs=b.tolist(),
            alpha_cs=alpha.tolist(),
        )

    def _built_in_nrtl(self, i: int, j: int) -> tuple[str | None, NrtlParameters]:
        """Return the best source of NRTL parameters for a pair, and its parameters."""
        if self._cuts_mix_ideally and self.species.is_cut[i] and self.species.is_cut[j]:
            return UNIFAC, _IDEAL_SOLUTION
        if self._is_aqueous_glycol(i, j):
            return GLYCOL, _IDEAL_SOLUTION
        temperatures = self._fitting_temperatures(i, j)
        listed = self._databank_nrtl(i, j)
        if listed and not self._is_far_from_unifac(i, j, listed, temperatures[1]):
            return DATABANK, listed
        if self._is_sparingly_soluble(i, j):
            return SOLUBILITY, self._nrtl_from_solubility(i, j, temperatures)
        if fitted := self._estimates.as_nrtl(i, j, temperatures):
            return (FAR_OFF if listed else UNIFAC), fitted
        return None, _IDEAL_SOLUTION

    def _fitting_temperatures(self, i: int, j: int) -> Array:
        """Return 25 C and about where a pair boils at 1 atm, where databanks are fitted."""
        near_boiling = np.clip(self.species.boiling_point[[i, j]].mean() - 10, 330, 420)
        return np.array([ROOM_TEMPERATURE, near_boiling])

    @cached_property
    def _databank(self) -> dict[str, Any]:
        """ChemSep's NRTL entries among these components."""
        return interactions("ChemSep NRTL", self.species.cas_numbers, self.species.cas_numbers)

    def _databank_nrtl(self, i: int, j: int) -> NrtlParameters | None:
        """Return ChemSep's parameters for a pair, or None if it has none."""
        first, second = self.species.cas_numbers[i], self.species.cas_numbers[j]
        forward = self._databank.get(f"{first} {second}")
        backward = self._databank.get(f"{second} {first}")
        if not forward or not backward:
            return None
        b = np.array([forward["bij"], backward["bij"]])
        return NrtlParameters(a=0, b=b, alpha=forward["alphaij"])

    def _is_far_from_unifac(
        self, i: int, j: int, listed: NrtlParameters, temperature: float
    ) -> bool:
        """Return whether the databank's gamma at infinite dilution is too far from UNIFAC's.

        UNIFAC errs too. So the databank must be off from both of its forms by a factor of two in
        the same direction, or by a factor of four where only one form has the parameters.
        """
        # UNIFAC is unreliable for molecules whose polar groups are neighbors.
        if (self.species.is_glycol | self.species.is_acetal)[[i, j]].any():
            return False
        by_form = [
            self._estimates.dilute_log_gammas(i, j, temperature, form)
            for form in (DORTMUND, ORIGINAL)
        ]
        estimates = np.array([estimate for estimate in by_form if estimate is not None])
        if not estimates.size:
            return False
        taus = np.asarray(listed.b) / temperature
        log_gammas = binary_nrtl(taus, listed.alpha, INFINITE_DILUTION).diagonal()
        allowed = np.log(4 / len(estimates)) + 0.15 * np.abs(estimates)
        deviations = (log_gammas - estimates) / allowed
        return bool(((deviations > 1).all(axis=0) | (deviations < -1).all(axis=0)).any())

    def _nrtl_from_solubility(self, i: int, j: int, temperatures: Array) -> NrtlParameters:
        """Return NRTL parameters that fit the mutual solubilities of water and another liquid."""
        solute, water = self._with_water_last(i, j)
        log_gammas = self._solubility_log_gammas(solute, water, temperatures)
        if water == i:
            log_gammas = log_gammas[::-1]
        # There are four data points: each component in the other, at both temperatures.
        x = np.tile(INFINITE_DILUTION, (2, 1))
        data = np.repeat(log_gammas.T, 2, axis=0) * (x == 0)
        return fit_nrtl(np.repeat(temperatures, 2), x, data)

    # What is known of pairs with water.

    def _with_water_last(self, first: int, second: int) -> Pair:
        return (second, first) if self.species.is_water[first] else (first, second)

    def _is_aqueous_glycol(self, first: int, second: int) -> bool:
        """Return whether a pair is water with a short glycol or alkanolamine, other than MEG.

        Dortmund UNIFAC and the databank wrongly make those repel water.
        """
        species, pair = self.species, [first, second]
        is_short = species.is_glycol & (species.carbons < 2 * species.polar_atoms)
        is_affected = is_short & ~species.is_among(_ETHYLENE_GLYCOL)
        return bool(species.is_water[pair].any() and is_affected[pair].any())

    def _glycol_log_gamma(self, glycol: int, water: int) -> float:
        """Return ln gamma at infinite dilution, for water in a glycol and for the glycol in water.

        It is the original UNIFAC's value for the water, with gamma held between 0.6 and 1.
        """
        estimate = self._estimates.dilute_log_gammas(water, glycol, ROOM_TEMPERATURE, ORIGINAL)
        return float(np.clip(-0.25 if estimate is None else estimate[0], np.log(0.6), 0))

    def _measured_log_gamma(self, first: int, second: int) -> float | None:
        """Return ln gamma at 25 C of a solute in water, from Sander's Henry's constant.

        It is None if neither component is water, or if Sander lacks the solute.
        """
        solute, solvent = self._with_water_last(first, second)
        if not self.species.is_water[solvent]:
            return None
        log_henry = henry.sander(self.species.cas_numbers[solute])
        if log_henry is None:
            return None
        return log_henry - self.saturation.log_fugacity_at(solute, ROOM_TEMPERATURE)

    def _is_sparingly_soluble(self, first: int, second: int) -> bool:
        """Return whether a pair is water with a liquid that is known to dissolve little in it."""
        measured = self._measured_log_gamma(first, second)
        if measured is None or measured < _SPARINGLY_SOLUBLE:
            return False
        # Sander's compilation has some wrong entries. UNIFAC can detect them, but only for a
        # solute with oxygen or nitrogen in it. Water itself has one polar atom.
        if self.species.polar_atoms[[first, second]].sum() == 1:
            return True
        estimate = self._estimates.dilute_log_gammas(first, second, ROOM_TEMPERATURE)
        return bool(estimate is None or abs(estimate.max() - measured) < 2)

    def _solubility_log_gammas(self, solute: int, water: int, temperature: Array) -> Array:
        """Return two rows of ln gamma: a sparingly soluble liquid in water, and water in it."""
        at_25_c = self._measured_log_gamma(solute, water) or 0.0
        in_water = self._solute_in_water(solute, at_25_c, temperature)
        return np.array([in_water, self._water_in_solute(solute, water, at_25_c, temperature)])

    def _solute_in_water(self, solute: int, at_25_c: float, temperature: Array) -> Array:
        """Return ln gamma of a sparingly soluble liquid in water, from its value at 25 C.

        A light one has a tabulated Henry's constant. For the rest, the rule of thumb is that the
        solubility is least near 25 C, with a heat capacity of solution of 4 R ln gamma.
        """
        if self.species.boiling_point[solute] < ICE_POINT:
            log_henry = henry.gas_in_water(self.species.cas_numbers[solute])
            if log_henry is not None:
                log_gamma = log_henry - self.saturation.log_fugacity[:, solute]
                return np.asarray(np.interp(temperature, TEMPERATURES, log_gamma))
        return extrapolated(
            lambda t: at_25_c * (1 - 4 * henry.heat_capacity_term(t)), ICE_POINT, 450, temperature
        )

    def _water_in_solute(
        self, solute: int, water: int, solute_at_25_c: float, temperature: Array
    ) -> Array:
        """Return ln gamma of water in a liquid that is sparingly soluble in water.

        UNIFAC knows how much water an alcohol or an ester takes up. For an oil, the rule of thumb
        is 0.7 of the oil's ln gamma in water at 25 C, falling as 1/T.
        """
        if not self.species.polar_atoms[solute] or not self._estimates.best_form(solute, water):
            return min(0.7 * solute_at_25_c, 7.7) * ROOM_TEMPERATURE / temperature
        cold, hot = self._fitting_temperatures(solute, water)
        estimates = [self._estimates.dilute_log_gammas(water, solute, t) for t in (cold, hot)]
        when_cold, when_hot = np.array(estimates)[:, 0]
        fraction = (1 / temperature - 1 / cold) / (1 / hot - 1 / cold)
        return np.asarray(when_cold + (when_hot - when_cold) * fraction)

    # The corrections to the excess Gibbs model.

    def _uncorrected(self, solute: int, solvent: int) -> Array:
        """Return ln gamma at infinite dilution by the excess model alone. For a gas it is zero."""
        if self.species.is_gas[solute]:
            return np.zeros(len(TEMPERATURES))
        x = np.tile(np.equal(self.liquids, solvent).astype(float), (len(TEMPERATURES), 1))
        log_gamma = self.excess_model.state(np.maximum(TEMPERATURES, COLDEST_LIQUID), x).log_gamma
        return log_gamma[:, self.liquids.index(solute)]

    def _correct_aqueous_pairs(self, is_nrtl: bool) -> None:
        """Add a correction for each pair of liquids with water that needs one."""
        for pair, source in list(self.sources.items()):
            solute, solvent = self._with_water_last(*pair)
            if source == SOLUBILITY:
                log_gammas = self._solubility_log_gammas(solute, solvent, TEMPERATURES)
                self._meet_log_gammas(solute, solvent, log_gammas)
            elif source == GLYCOL:
                self._meet_log_gammas(solute, solvent, self._glycol_log_gamma(solute, solvent))
            elif is_nrtl and self.species.is_water[solvent] and source not in (GIVEN, None):
                self._correct_when_cold(solute, solvent)

    def _meet_log_gammas(self, solute: int, water: int, log_gammas: Array | float) -> None:
        """Correct a pair to these ln gamma: of the solute in water, and of water in the solute."""
        uncorrected = np.array([self._uncorrected(solute, water), self._uncorrected(water, solute)])
        self.corrections[solute, water] = log_gammas - uncorrected

    def _correct_when_cold(self, solute: int, water: int) -> None:
        """Meet Henry's constant at 25 C, by a correction that fades out where the pair boils.

        A pair that was fitted to boiling points has the wrong slope for an absorber. Acetone's
        gamma in water would rise on cooling, and in fact it falls.
        """
        target = self._measured_log_gamma(solute, water)
        if target is None or self.species.is_glycol[solute] or self.species.is_acid[solute]:
            return
        uncorrected = np.interp(ROOM_TEMPERATURE, TEMPERATURES, self._uncorrected(solute, water))
        if not henry.has_recommended_constant(self.species.cas_numbers[solute]):
            # Sander and UNIFAC must agree on the direction, and the nearer of the two is taken.
            estimate = self._estimates.dilute_log_gammas(solute, water, ROOM_TEMPERATURE)
            by_unifac = uncorrected if estimate is None else estimate[0]
            target = float(np.median([uncorrected, target, by_unifac]))
        if abs(target - uncorrected) > _COLD_TOLERANCE:
            cold, hot = self._fitting_temperatures(solute, water)
            # This is 0 from the hot temperature up and 1 at the cold one, in proportion to 1/T.
            coldness = np.maximum(1 / TEMPERATURES - 1 / hot, 0) / (1 / cold - 1 / hot)
            weight = np.where(coldness < 1, coldness**2, 2 * coldness - 1)
            self.corrections[solute, water] = np.outer([target - uncorrected, 0], weight)
            if self.sources[ordered(solute, water)] == DATABANK:
                self.sources[ordered(solute, water)] = FAR_OFF_COLD

    def _dissolve_gases(self, constants: Any) -> None:
        """Give each gas its built-in Henry's constant in each liquid."""
        species, cubic = self.species, self.saturation.vapor.cubic
        for gas in np.flatnonzero(species.is_gas).tolist():
            for solvent in self.liquids:
                log_henry, source = henry.gas_in_solvent(constants, species, cubic, gas, solvent)
                self._meet_henry(gas, solvent, log_henry, source)

    def _meet_given_constant(self, solute: int, solvent: int, constant: HenryConstant) -> None:
        """Replace the built-in Henry's constant of a pair by the user's."""
        if (solvent, solute) in self.corrections:
            self.corrections[solute, solvent] = self.corrections.pop((solvent, solute))[::-1]
        built_in = self.saturation.log_fugacity[:, solute] + self._uncorrected(solute, solvent)
        if (solute, solvent) in self.corrections:
            built_in += self.corrections[solute, solvent][0]
        self._meet_henry(solute, solvent, constant.curve(built_in), GIVEN)

    def _meet_henry(self, solute: int, solvent: int, log_henry: Array, source: str | None) -> None:
        """Correct a pair so that the solute has this ln H in the solvent, and record the source."""
        log_gamma = log_henry - self.saturation.log_fugacity[:, solute]
        for_solute = log_gamma - self._uncorrected(solute, solvent)
        if self.species.is_gas[solute]:
            # Nothing is known of the solvent in the liquefied gas, so the pair is made symmetric.
            for_solvent = for_solute
        elif (solute, solvent) in self.corrections:
            for_solvent = self.corrections[solute, solvent][1]
        else:
            for_solvent = np.zeros(len(TEMPERATURES))
        self.corrections[solute, solvent] = np.array([for_solute, for_solvent])
        self.sources[ordered(solute, solvent)] = source
