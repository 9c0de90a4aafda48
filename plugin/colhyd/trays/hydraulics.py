"""The hydraulics that every cross-flow tray shares, from the loads to flood, heads and backup.

Each quantity is an attribute that is computed when it is first read, for all stages at once. Where
there is a choice of correlations, ``by_method`` calls the chosen one, and passes it the attributes
that its parameters name. That is why many small quantities here have no other reader.

A quantity that is marked ``@over_panels`` is written for one deck. On a tray of three or four
passes it is computed for each panel, and the mark says how those results are combined.
"""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from functools import reduce
from typing import ClassVar, Self

import numpy as np

from colhyd.core.constants import G
from colhyd.core.findings import Check, Finding
from colhyd.core.lazy import lazy
from colhyd.core.limits import Limits
from colhyd.core.numerics import Array, Real
from colhyd.internals import BaseTrayHydraulics
from colhyd.internals.flood_mechanisms import FloodMeasure
from colhyd.methods import CONSTANT_LV, Method, find_method
from colhyd.trays import flooding, rules, weir
from colhyd.trays.downcomer import CURVED_APRON_FACTOR
from colhyd.trays.downcomer_hydraulics import DowncomerHydraulics, PanelDowncomer
from colhyd.trays.entrainment import REGIMES
from colhyd.trays.multipass import (
    Split,
    highest,
    lowest,
    outer_mean,
    over_panels,
    panel_hydraulics,
    solve_split,
)
from colhyd.trays.pressure_drop import aeration_factor
from colhyd.trays.spray import spray_weight
from colhyd.trays.tray import CrossflowTray

# These do not depend on the weir length, so a copy with other weirs need not compute them again.
_INDEPENDENT_OF_WEIR = (
    "is_idle",
    "vapor_volume_flow",
    "liquid_volume_flow",
    "vapor_load",
    "flow_parameter",
    "hole_velocity",
)
# Downcomers that take this fraction of the tower's area, or more, crowd the deck.
_CROWDING_DOWNCOMER_FRACTION = 0.2
# The diameter of the orifice under a standard valve, m.
_VALVE_ORIFICE = 0.039
# The open share of a deck whose round openings touch, on a triangular pitch.
_TOUCHING_FRACTION = 0.9069


class CrossflowHydraulics(BaseTrayHydraulics):
    """A cross-flow tray under some loads. Results are in SI, and heads are m of clear liquid.

    The worst weir, downcomer and panel decide each limit. A subclass for each type of deck supplies
    the dry head and the weep point.
    """

    # The results that a rating reports for each panel.
    PANEL_REPORTED: ClassVar[tuple[str, ...]] = (
        "flood",
        "weir_load",
        "weir_crest",
        "dry_head",
        "liquid_head",
        "total_head",
        "weep_ratio",
        "entrainment",
        "seal",
    )

    internal: CrossflowTray
    # The sizes below come from the tray's ``geometry``.
    passes: int
    net_area: float
    active_area: float
    downcomer_area: float
    deck_thickness: float
    picket_fence: float
    apron: str | None
    inlet_weir_height: float | None
    inlet_gap: float
    pan_depth: float | None
    calming_share: float | None
    sweep_depth: float | None
    notch_pitch: float | None
    notch_angle: float | None
    vapor_tunnels: bool
    given_gradient: float | None
    gradient_friction: float | None
    capacity_factor: float | None
    dry_head_factor: float
    liquid_head_factor: float
    # These are arrays for panels, and where sizing tries many open areas at once.
    hole_area: Real
    weir_length: Real
    weir_height: Real
    clearance: Real
    apron_area: Real | None
    flow_path_length: Real
    # Only panels have this: the length of the apron that feeds each.
    apron_length: Real

    # What a rating reports and checks

    @property
    def reported(self) -> tuple[str, ...]:
        """The names of the attributes that a rating keeps."""
        names = (
            "flood",
            "tray_pressure_drop",
            "backup",
            "weep_ratio",
            "regime",
            "f_factor",
            "flow_parameter",
            "hole_velocity",
            "dry_pressure_drop",
            "dry_head",
            "liquid_head",
            "total_head",
            "entrainment",
            "aerated_backup",
            "seal",
            "tray_holdup",
            *DowncomerHydraulics.REPORTED,
            "system_limit",
        )
        return (*names, "distribution_ratio") if self.passes > 2 else names

    def values(self) -> dict[str, Real]:
        """Return the reported results by name.

        On a multipass tray, the ``weir_load`` method says whether the weir load and the crest are
        those of the mean weir or of the most heavily loaded one.
        """
        values = super().values()
        if self.passes > 1:
            with np.errstate(all="ignore"):
                weir_load = self.by_method("weir_load")
                highest_crest = self._highest_of_downcomers("weir_crest")
                crest = np.where(weir_load == self.weir_load, self.weir_crest, highest_crest)
            values |= {"weir_load": weir_load, "weir_crest": crest}
        return values

    def downcomer_values(self) -> dict[str, dict[str, Real]]:
        """Return the results of each downcomer by its name.

        Where two panels feed one downcomer, each result is the worse of the two.
        """
        by_downcomer: dict[str, dict[str, Real]] = {}
        for hydraulics in self.downcomers:
            values = by_downcomer.setdefault(hydraulics.downcomer.name, {})
            for name in hydraulics.REPORTED:
                value = getattr(hydraulics, name)
                worse = np.minimum if name.endswith("residence_time") else np.maximum
                values[name] = worse(value, values.get(name, value))
        return by_downcomer

    def panel_values(self) -> dict[str, dict[str, Real]]:
        """Return the results of each panel by its letter. There are none for one or two passes."""
        if self.panels is None:
            return {}
        values = {"liquid_share": self.split.liquid, "vapor_share": self.split.vapor}
        for name in self.PANEL_REPORTED:
            values[name] = np.broadcast_to(getattr(self.panels, name), self.split.liquid.shape)
        return {
            letter: {name: by_panel[row] for name, by_panel in values.items()}
            for row, letter in enumerate("ABCD"[: self.passes])
        }

    @property
    def compared(self) -> Mapping[str, str]:
        """For each result on which methods can be compared, the quantity that selects them."""
        return {
            "flood": "jet_flood",
            "system_limit": "system_limit",
            "entrainment": "entrainment",
            "choke": "downcomer_velocity",
        }

    @property
    def regimes(self) -> tuple[str, ...]:
        """The names of the codes in ``regime``."""
        return REGIMES

    @property
    def flood_measures(self) -> Mapping[str, FloodMeasure]:
        """The quantity that is 1 at flood, for each mechanism by which the tray floods."""
        # On three or four passes the load changes the split, so no result is proportional to it.
        has_fixed_split = self.passes <= 2
        is_flood_proportional = has_fixed_split and self.flood_basis == CONSTANT_LV
        return {
            "jet_flood": FloodMeasure("flood", is_proportional=is_flood_proportional),
            "downcomer_flood": FloodMeasure("aerated_backup", is_proportional=False),
            "downcomer_choke": FloodMeasure("choke", is_proportional=has_fixed_split),
            "system_limit": FloodMeasure("system_limit_approach", is_proportional=True),
        }

    def checks(self, limits: Limits) -> list[Check]:
        """Return the limits that bound the tray's operation."""
        return rules.operating_checks(self, limits)

    def guidelines(self, limits: Limits) -> list[Check]:
        """Return the rules of good practice for its operation and its layout, which only warn."""
        return [*rules.operating_guidelines(self, limits), *rules.layout_guidelines(self)]

    def advice(self, limits: Limits) -> Iterator[Finding]:
        """Yield the findings that are not a quantity against a limit."""
        return rules.advice(self)

    def limits_that_follow_the_design(self) -> set[str]:
        """Return the codes of the limits that sizing meets without a larger shell.

        Downcomers are sized to fit their liquid, so they govern only where they crowd the deck.
        """
        if self.downcomer_area < _CROWDING_DOWNCOMER_FRACTION * self.tower_area:
            return {"downcomer_choke", "residence_time"}
        return set()

    # The passes

    @property
    def is_panel(self) -> bool:
        """Whether this stands for single decks of a multipass tray, and not for the whole tray."""
        return "is_panel" in self.geometry

    @property
    def has_mean_passes(self) -> bool:
        """Whether every pass is rated as the mean one, with an equal share of the flows."""
        return "flow_split" in self.chosen and bool(self.by_method("flow_split"))

    @lazy
    def split(self) -> Split:
        """Each panel's share of the liquid and of the vapor, on three or four passes.

        It is that of the clean tray. Plugged holes would even it out, which must earn no credit.
        """
        return solve_split(self) if self.clean is self else self.clean.split

    @lazy
    def panels(self) -> Self | None:
        """The hydraulics of panels A to D, with a row for each. None for one or two passes."""
        return panel_hydraulics(self) if self.passes > 2 and not self.is_panel else None

    @lazy
    def shorter_weir_tray(self) -> Self:
        """Of two successive two-pass trays, the one with shorter weirs and so deeper liquid."""
        tray = self.under(self.loads, is_panel=True, weir_length=2 * min(self.internal.open_weirs))
        for name in _INDEPENDENT_OF_WEIR:
            setattr(tray, name, getattr(self, name))
        return tray

    @property
    def distribution_ratio(self) -> Real:
        """The largest L/V of a panel over the smallest."""
        return np.where(self.is_idle, 1.0, self.split.ratio) if self.passes > 2 else 1.0

    # The vapor

    @property
    def active_capacity_factor(self) -> Real:
        """The C-factor on the active area, m/s."""
        return self.vapor_load / self.active_area

    @property
    def active_velocity(self) -> Real:
        """The vapor's velocity on the active area, m/s."""
        return self.vapor_volume_flow / self.active_area

    @property
    def active_f_factor(self) -> Real:
        """The F-factor on the active area, Pa^0.5."""
        return self.f_factor * (self.tower_area / self.active_area)

    @lazy
    def hole_velocity(self) -> Real:
        """The vapor's velocity in the holes, the valves' orifices or the caps' risers, m/s."""
        return self.vapor_volume_flow / self.hole_area

    @lazy
    def hole_kinetic_term(self) -> Real:
        """The square of the hole velocity, times vapor density over liquid density, m2/s2."""
        return self.hole_velocity**2 * self.vapor_density / self.liquid_density

    # Jet flood and entrainment

    @property
    def _effective_spacing(self) -> Real:
        """The tray spacing less any weir height above 15 % of it, as Glitsch takes it, m."""
        return np.minimum(1.15 * self.spacing - self.weir_height, self.spacing)

    @property
    def flood_capacity(self) -> Real:
        """Glitsch's capacity factor CAF0, as given or by the published fit, m/s."""
        spacing = self._effective_spacing
        return self.capacity_factor or flooding.glitsch_capacity(spacing, self.vapor_density)

    @property
    def continued_capacity(self) -> Real:
        """CAF0 as given, or by the fit that is continued to dense vapor, m/s."""
        spacing = self._effective_spacing
        return self.capacity_factor or flooding.dense_glitsch_capacity(spacing, self.vapor_density)

    @property
    def dense_flood_capacity(self) -> Real:
        """CAF0 as given, or as Aspen takes it, m/s."""
        spacing = self._effective_spacing
        return self.capacity_factor or flooding.aspen_capacity(spacing, self.vapor_density)

    @property
    def limited_flood_capacity(self) -> Real:
        """CAF0 as given, or as Aspen takes it with its limit line for very dense vapor, m/s."""
        spacing = self._effective_spacing
        return self.capacity_factor or flooding.aspen_dense_capacity(spacing, self.vapor_density)

    @property
    def glitsch_flood(self) -> Real:
        """The fraction of jet flood by Glitsch, whichever method is chosen."""
        return self.evaluate(find_method("jet_flood", "glitsch"))

    @property
    def fair_flood(self) -> Real:
        """The fraction of jet flood by Fair, whichever method is chosen."""
        return self.evaluate(find_method("jet_flood", "fair"))

    @property
    def perforated_fraction(self) -> Real:
        """The open area by which Fair's chart derates a sieve tray. It is 1 for other trays."""
        return 1.0

    @lazy
    def spray_share(self) -> Real:
        """The weight of the spray regime. It is 0 if a vendor's capacity factor is given."""
        return 0.0 if self.capacity_factor else spray_weight(self.flow_parameter)

    @over_panels(highest, on_shorter_weir=True)
    def flood(self) -> Real:
        """The fraction of jet flood, with the system factor and the calibration applied."""
        fraction = self.by_method("jet_flood") / (self.system_factor * self.flood_factor)
        if self.clean is not self:
            # Less open area can shift a method toward spray, which must earn no capacity. Kister
            # and Haas's flood can still fall back by a few percent between two large losses.
            fraction = np.maximum(fraction, self.clean.flood)
        return np.where(self.vapor_flow == 0, 0.0, fraction)

    @over_panels(highest, on_shorter_weir=True)
    def entrainment(self) -> Real:
        """The entrained liquid over the gross liquid flow, which includes it."""
        return np.where(self.is_idle, 0.0, self.by_method("entrainment"))

    @property
    def entrained_ratio(self) -> Real:
        """The entrained liquid over the vapor, by mass. A calibration of flood does not move it."""
        uncalibrated = self if self.flood_factor == 1 else self.under(self.loads, flood_factor=1.0)
        entrainment = uncalibrated.entrainment
        return np.fmax(entrainment * self.liquid_flow / ((1 - entrainment) * self.vapor_flow), 0)

    @property
    def regime(self) -> Real:
        """The flow regime, as an index into ``regimes``. It is NaN if either flow is zero."""
        return np.where(self.is_idle, np.nan, self.by_method("regime"))

    # The weirs

    @property
    def weir_fraction(self) -> Real:
        """The weir height over the tray spacing."""
        return self.weir_height / self.spacing

    @lazy
    def weir_load(self) -> Real:
        """The liquid's flow per length of weir, on the mean of two successive trays, m3/(m s)."""
        return self.liquid_volume_flow / self.weir_length

    @property
    def mean_weir_load(self) -> Real:
        """The same as ``weir_load``, under the name by which the method "mean" asks for it."""
        return self.weir_load

    @lazy
    def worst_weir_load(self) -> Real:
        """The load of the most heavily loaded weir, m3/(m s)."""
        return self._highest_of_downcomers("weir_load")

    @property
    def chord_ratio(self) -> float:
        """The weir length over the diameter, or 1 where the wall does not constrict the flow."""
        is_constricted = self.passes == 1 and not self.picket_fence and not self.sweep_depth
        return float(min(self.weir_length / self.diameter, 1)) if is_constricted else 1.0

    @property
    def weir_wall_load(self) -> Real:
        """The weir's load over the largest for which the crest's wall correction holds."""
        return weir.wall_load(self.weir_load, self.chord_ratio, self.diameter)

    def _compute_crest(self, weir_load: Real) -> Real:
        """Return the crest in m at a weir load, over notches or by the chosen method."""
        if self.notch_pitch:
            return weir.notched_crest(weir_load, self.notch_pitch, self.notch_angle)
        method = self.chosen["weir_crest"]
        arguments = [
            weir_load if name == "weir_load" else getattr(self, name) for name in method.parameters
        ]
        return method.function(*arguments)

    def crest_at(self, weir_load: Real) -> Real:
        """Return the crest in m over one of this tray's weirs, given that weir's load."""
        # A single pass has only one weir, whose crest is cached.
        return self.weir_crest if self.passes == 1 else self._compute_crest(weir_load)

    @lazy
    def weir_crest(self) -> Real:
        """The height of the liquid over the weir, at the mean weir load, m."""
        return self._compute_crest(self.weir_load)

    @property
    def lowest_crest(self) -> Real:
        """The crest over the most lightly loaded weir, m."""
        return self._lowest_of_downcomers("weir_crest")

    # The liquid on the deck

    @property
    def flow_per_width(self) -> Real:
        """The liquid's flow per mean width of its flow path, m3/(m s)."""
        return self.liquid_volume_flow * self.flow_path_length / self.active_area

    @lazy
    def liquid_depth(self) -> Real:
        """The weir height plus the crest, m."""
        return self.weir_height + self.weir_crest

    @lazy
    def gradient(self) -> Real:
        """The fall in the liquid's level across the deck, m.

        It comes from a friction factor or a gradient, if one is given, or else from the chosen
        method. With none of those it is zero.
        """
        if self.gradient_friction is not None:
            return weir.hughmark_oconnell_gradient(
                friction=self.gradient_friction,
                flow_per_width=self.flow_per_width,
                width=self.active_area / self.flow_path_length / self.passes,
                path=self.flow_path_length,
                depth=self.liquid_depth,
                aeration=aeration_factor(self.active_f_factor),
            )
        if self.given_gradient is not None:
            return self.given_gradient
        return self.by_method("gradient") if "gradient" in self.chosen else 0.0

    @property
    def is_gradient_given(self) -> bool:
        """Whether the tray's input has a gradient, or a friction factor from which to find it."""
        return self.given_gradient is not None or self.gradient_friction is not None

    @lazy
    def inlet_depth(self) -> Real:
        """The weir height plus the crest plus the gradient, m."""
        return self.liquid_depth + self.gradient

    @property
    def local_depth(self) -> Real:
        """The same depth as ``inlet_depth``, at the weir where it is greatest, m."""
        return self._highest_of_downcomers("local_depth")

    @property
    def mean_depth(self) -> Real:
        """The weir height plus the crest plus half of the gradient, m."""
        return self.liquid_depth + self.gradient / 2

    @property
    def settling_height(self) -> Real:
        """The space between the liquid and the tray above, m."""
        return self.spacing - self.mean_depth

    @over_panels(lowest)
    def seal(self) -> Real:
        """The height of the liquid above the bottom of the apron, where it is least, m."""
        crest = self.weir_crest if self.is_panel else self.lowest_crest
        seal = crest + (self.weir_height - self.clearance)
        if self.inlet_weir_height:
            seal = np.maximum(seal, self.inlet_weir_level - self.clearance)
        # The clearance is measured from the floor of a pan.
        return seal + self.pan_depth if self.pan_depth else seal

    @property
    def inlet_weir_level(self) -> Real:
        """The height of the inlet weir plus its crest, where that is least, m."""
        if not self.is_panel:
            return self._lowest_of_downcomers("inlet_weir_level")
        crest = weir.francis(self.liquid_volume_flow / self.apron_length)
        return (self.inlet_weir_height or 0.0) + crest

    @property
    @abstractmethod
    def weep_velocity(self) -> Real:
        """The hole velocity at the weep point, m/s."""

    @over_panels(highest, on_shorter_weir=True, when_clean=True)
    def weep_ratio(self) -> Real:
        """The hole velocity at the weep point over the actual one. The tray weeps above 1."""
        return np.where(self.liquid_flow == 0, 0.0, self.weep_velocity / self.hole_velocity)

    # The efficiency

    @property
    def opening_fraction(self) -> Real:
        """The area of the holes, the valves' orifices or the caps' risers over the active area."""
        return self.hole_area / self.active_area

    @property
    def opening_pitch(self) -> Real:
        """The distance between the centers of neighboring holes, valves or caps, m.

        A deck that has no pitch of its own is taken to have valves, spread in triangles.
        """
        if pitch := self.geometry.get("hole_pitch"):
            return float(pitch)
        fraction = self.hole_area / self.perforable_area
        return _VALVE_ORIFICE * np.sqrt(_TOUCHING_FRACTION / fraction)

    @property
    def perforable_area(self) -> float:
        """The active area less the calming zones, m2."""
        return self.active_area * (1 - (self.calming_share or 0))

    def film_efficiency(self, method: Method, step: str) -> Real:
        """Return the "point", "murphree" or "overall" efficiency by a film method.

        On three or four passes it is the mean of the panels, each weighted by its vapor.
        Plugged holes earn no credit, so it is that of the clean tray.
        """
        if self.clean is not self:
            return self.clean.film_efficiency(method, step)
        if self.panels is None:
            return method.function(*[getattr(self, name) for name in method.parameters], step=step)
        by_panel = self.panels.film_efficiency(method, step)
        return np.asarray((by_panel * self.split.vapor).sum(axis=0) / self.split.vapor.sum(axis=0))

    @property
    def film_methods(self) -> list[Method]:
        """The methods of which the best estimate of the efficiency is the mean."""
        names = ("chen_chuang", "bennett") if self.kind == "sieve" else ("chen_chuang",)
        return [find_method("efficiency", name) for name in names]

    @lazy
    def film_efficiencies(self) -> Array:
        """The overall efficiency by each of ``film_methods``, with a row for each."""
        return np.array([self.film_efficiency(method, "overall") for method in self.film_methods])

    @property
    def volatility_viscosity(self) -> Real:
        """The relative volatility times the liquid's viscosity, as on O'Connell's chart, Pa s."""
        assert self.relative_volatility is not None
        return self.relative_volatility * self.liquid_viscosity

    # The pressure drop

    @property
    @abstractmethod
    def deck_dry_head(self) -> Real:
        """The dry head by the correlation for this type of deck, before any calibration, m."""

    @over_panels(outer_mean)
    def dry_head(self) -> Real:
        """The head that the vapor loses through the deck's openings, m."""
        return self.deck_dry_head * self.dry_head_factor

    @property
    def clear_liquid(self) -> Real:
        """The liquid's head by the chosen correlation, before any calibration, m."""
        return self.by_method("clear_liquid")

    @over_panels(outer_mean)
    def liquid_head(self) -> Real:
        """The head of the liquid that stands on the deck, m."""
        return np.where(self.liquid_flow == 0, 0.0, self.clear_liquid * self.liquid_head_factor)

    @property
    def clear_level(self) -> Real:
        """The height above the deck at which its liquid would stand with no vapor in it, m."""
        return self.liquid_head

    @property
    def deck_liquid(self) -> Real:
        """The volume of liquid on the deck over the active area, m."""
        return self.liquid_head

    @property
    def wet_total_head(self) -> Real:
        """The pressure drop of a tray that has liquid on it, m."""
        return self.dry_head + self.liquid_head

    @over_panels(outer_mean)
    def total_head(self) -> Real:
        """The tray's pressure drop as a head, m. With no liquid it is the dry head."""
        return np.where(self.liquid_flow == 0, self.dry_head, self.wet_total_head)

    @property
    def dry_pressure_drop(self) -> Real:
        """The dry head as a pressure, Pa."""
        return self.dry_head * self.liquid_density * G

    @lazy
    def unflooded_pressure_drop(self) -> Real:
        """The pressure drop that the correlations give, whether or not the tray is flooded, Pa."""
        return self.total_head * self.liquid_density * G + self.counted_static_head

    @property
    def unit_drop(self) -> Real:
        """The pressure drop of one tray, under the name that trays and beds share, Pa."""
        return self.unflooded_pressure_drop

    @property
    def tray_pressure_drop(self) -> Real:
        """The pressure drop that is reported, Pa.

        The correlations end where liquid accumulates on the deck. The ``flooded_drop`` method says
        what is reported there.
        """
        is_accumulating = np.fmax(self.flood, np.fmax(self.aerated_backup, self.choke)) >= 1
        is_accumulating &= self.liquid_flow > 0
        return np.where(is_accumulating, self.by_method("flooded_drop"), self.unit_drop)

    # The downcomers

    @lazy
    def downcomers(self) -> list[DowncomerHydraulics]:
        """The hydraulics of the downcomer into which each panel discharges."""
        if self.panels is not None:
            return [PanelDowncomer(self, upper_panel) for upper_panel in range(4)]
        design = self.internal
        downcomers = []
        for panel, open_weir in zip(design.layout.panels, design.open_weirs, strict=True):
            downcomer = design.layout.downcomers[panel.outlet]
            # A center downcomer has a weir on either side.
            weir_length = 2 * open_weir if downcomer.name == "center" else open_weir
            weir_load = self.liquid_volume_flow * downcomer.liquid_share / weir_length
            downcomers.append(
                DowncomerHydraulics(self, downcomer, downcomer.liquid_share, weir_load)
            )
        return downcomers

    def _highest_of_downcomers(self, name: str) -> Real:
        """Return, by stage, the highest value that any downcomer has of an attribute."""
        return reduce(np.maximum, [getattr(downcomer, name) for downcomer in self.downcomers])

    def _lowest_of_downcomers(self, name: str) -> Real:
        """Return, by stage, the lowest value that any downcomer has of an attribute."""
        return reduce(np.minimum, [getattr(downcomer, name) for downcomer in self.downcomers])

    @lazy
    def largest_downcomer_velocity(self) -> Real:
        """The largest velocity of clear liquid that is allowed into a downcomer, m/s."""
        return self.by_method("downcomer_velocity")

    @lazy
    def downcomer_velocity(self) -> Real:
        """The highest velocity of clear liquid into any downcomer, m/s."""
        return self._highest_of_downcomers("downcomer_velocity")

    @lazy
    def choke(self) -> Real:
        """The downcomer velocity over the largest that is allowed."""
        return self.downcomer_velocity / self.largest_downcomer_velocity

    @property
    def apron_velocity(self) -> Real:
        """The highest velocity under any apron or, for a panel, that under its own, m/s."""
        if self.is_panel and self.apron_area is not None:
            area = self.apron_area * (1 - self.internal.losses.clearance_loss)
            if self.inlet_gap:
                area = np.minimum(area, self.apron_length * self.inlet_gap)
            return self.liquid_volume_flow / area
        return self._highest_of_downcomers("apron_velocity")

    @property
    def apron_factor(self) -> float:
        """The loss under this tray's aprons, over that under straight ones."""
        return CURVED_APRON_FACTOR if self.apron == "curved" else 1.0

    @property
    def apron_loss(self) -> Real:
        """The highest loss of head under any apron, m."""
        return self._highest_of_downcomers("apron_loss")

    @lazy
    def backup_height(self) -> Real:
        """The height of clear liquid in the fullest downcomer, m."""
        return np.where(self.liquid_flow == 0, 0.0, self._highest_of_downcomers("backup_height"))

    @property
    def backup(self) -> Real:
        """The backup of clear liquid over the tray spacing."""
        return self.backup_height / self.spacing

    @lazy
    def aerated_backup(self) -> Real:
        """The height of the froth in the downcomer, over the spacing plus the weir height."""
        froth_height = self.backup_height / self.by_method("downcomer_aeration")
        return froth_height / (self.spacing + self.weir_height)

    @property
    def residence_time(self) -> Real:
        """The shortest residence time in any downcomer, on its whole volume, s."""
        return self._lowest_of_downcomers("residence_time")

    @property
    def true_residence_time(self) -> Real:
        """The shortest residence time in any downcomer, on the clear liquid that it holds, s."""
        return self._lowest_of_downcomers("true_residence_time")

    @property
    def tray_holdup(self) -> Real:
        """The volume of clear liquid on one tray and in its downcomers, m3."""
        return self.deck_liquid * self.active_area + self.backup_height * self.downcomer_area
