"""Design a column's vessel: choose its plates, size its supports and estimate its cost.

The shell is cut into courses, which are rings of plate. The plates of the courses, the heads and
the skirt are thickened until they bear every load case, their own weight included. The foundation
is then sized for that tower. All values are in SI.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from colhyd.core.constants import ATMOSPHERE, INCH
from colhyd.core.errors import InputError, NoSolutionError
from colhyd.core.findings import SEVERITIES, Finding
from colhyd.core.kinds import checks_kinds
from colhyd.core.numerics import Array, find_root, plain, rows
from colhyd.core.profile import Profile
from colhyd.rating.results import Rating
from colhyd.studies.sizing import Design
from colhyd.vessel import cost, foundation, walls
from colhyd.vessel.attachments import check_elevations
from colhyd.vessel.basis import ShellPart, VesselBasis, completed, strength_of
from colhyd.vessel.design_checks import missing_masses, review, unchecked_vacuum
from colhyd.vessel.economics import investment_returns
from colhyd.vessel.fittings import (
    fitting_costs,
    fitting_rows,
    has_price_of_tray,
    held_fittings,
    price_findings,
)
from colhyd.vessel.foundation import TEST_FACTOR, plate_for
from colhyd.vessel.loads import OVERWEIGHT
from colhyd.vessel.materials import MATERIALS
from colhyd.vessel.parts import parts_of
from colhyd.vessel.result import VesselDesign
from colhyd.vessel.stresses import Courses, LoadedShell

# The tallest shell that is designed, in m, and the most parts that it may have.
TALLEST, MOST_PARTS = 150.0, 100
# The thin-shell equations hold up to this ratio of the pressure to S E (ASME VIII-1, UG-27).
_THIN_SHELL_LIMIT = 0.385
# A head under vacuum must also bear this multiple of that pressure from within (UG-33).
_VACUUM_HEAD_FACTOR = 1.67


@checks_kinds
def design_vessel(
    column: Rating | Design | ShellPart | Iterable[ShellPart], basis: VesselBasis | None = None
) -> VesselDesign:
    """Return a preliminary design of a column's shell, skirt and foundation, with its cost.

    It is an estimate for a study, and not a code calculation. The method is that of Orejel's thesis
    (*Diseño mecánico de columnas de destilación*, UNAM, 1980), with its errata corrected.
    :class:`VesselBasis` says what the costs rest on.

    Parameters
    ----------
    column : Rating or Design or ShellPart or iterable of ShellPart
        A rated or a sized column, or the parts of a shell from the top down.
    basis : VesselBasis, optional
        The design conditions, the site and the prices. What it leaves out takes a default. It must
        give the design pressure and temperature if the column has none.

    Returns
    -------
    VesselDesign
        The plates, the supports, the masses, the costs and the findings.

    Notes
    -----
    These parts reproduce a published example.

    - The shell is cut into courses of 8 ft, and each is checked at its foot, corroded. The checks
      are hoop stress, tension and buckling, with wind or earthquake, in erection, shutdown,
      operation and hydrotest. The hydrotest is at 1.3 times the design pressure, and 1.5 times the
      allowable stress.
    - The heads bear the internal pressure, with the liquid or the test water above them. The bottom
      head is no thinner than its course.
    - The weights are Orejel's unit weights, with 6 % added to fabricated steel.
    - The skirt and the base ring are checked for the weld, for compression and for bearing on
      concrete. They have no gussets.
    - A given wind pressure acts on the insulated width plus 17 in.

    No published example has checked the rest.

    - A gust speed gives the wind by ASCE 7.
    - An earthquake is by a given coefficient, by ASCE 7 with R = 2, or by the Uniform Building Code
      before 1976.
    - Under vacuum, the shell is checked between its rings by Windenburg and Trilling, with
      Bergman's axial term and a margin of 4. The heads follow UG-33, on the elastic line of its
      charts up to a quarter of the yield strength. They must also bear 1.67 atm from within.
    - The period and the deflection are those of a stepped cantilever, by Rayleigh's method.
    - The anchor bolts resist the uplift. The footing is an octagon with a margin of 1.5 on
      overturning.

    The ASCE 7 equations and the table of materials are from secondary sources. Outside that table's
    temperatures, give the allowable stress, the elastic modulus and the yield strength yourself.

    Nozzles, cones, stiffening rings, bolt chairs and concrete reinforcement are not designed, and
    vortex shedding is not checked. Where plain bolts or a spread footing cannot hold a slender
    column, that part is left out with a warning.
    """
    parts, profile, findings = _shell_of(column)
    rating = column.rating if isinstance(column, Design) else column
    fittings = held_fittings(rating.fitting_ratings) if isinstance(rating, Rating) else []
    basis = basis or VesselBasis()
    basis, assumed = completed(
        basis, parts, profile, needs_tray_material=has_price_of_tray(fittings, basis)
    )
    findings += unchecked_vacuum(basis, profile)
    if profile is None:
        findings += missing_masses(parts)
    courses = Courses(parts, basis, strength_of(basis, profile))
    _check_pressure_and_thickness(courses)
    # The top head rises above the shell by half its diameter at most.
    top = courses.elevation[0] + courses.length[0] + courses.diameter[0] / 2
    check_elevations(basis.attachments, float(top))
    plates = walls.PLATES[basis.plates]
    plates = plates[plates >= courses.basis.minimum_thickness * (1 - 1e-9)]

    tower, components = _choose_plates(courses, plates)
    foundation_parts, foundation_findings = _design_foundation(tower, plates)
    components |= foundation_parts
    findings += foundation_findings
    course_rows = _course_rows(tower)
    bolt_pitch = components.get("anchor_bolts", {}).get("pitch", math.nan)
    findings += review(tower, parts, course_rows, bolt_pitch, assumed)
    findings += price_findings(fittings, basis)
    priced_fittings = fitting_rows(fittings, basis)
    costs = _costs(tower, parts, fitting_costs(priced_fittings))
    return VesselDesign(
        basis=basis,
        assumed=assumed,
        height=float(courses.depth[-1]),
        courses=tuple(course_rows),
        components=plain(components),
        masses=_masses(tower),
        fittings=tuple(priced_fittings),
        loads=tuple(
            {"case": case.name, "weight": case.weight, "shear": case.shear, "moment": case.moment}
            for case in tower.base_loads
        ),
        period=tower.period(),
        deflection=tower.deflection,
        costs=costs,
        returns=investment_returns(basis, costs["installed"]),
        findings=tuple(sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity))),
    )


def _shell_of(
    column: Rating | Design | ShellPart | Iterable[ShellPart],
) -> tuple[tuple[ShellPart, ...], Profile | None, list[Finding]]:
    """Return the parts of the shell, the column's loads if it was rated, and findings on both."""
    source = column.rating if isinstance(column, Design) else column
    if isinstance(source, Rating):
        parts, findings = parts_of(source)
        profile = source.profile
        if isinstance(column, Design):
            findings += column.assumptions
    else:
        parts = tuple(source) if isinstance(source, Iterable) else (source,)
        profile, findings = None, []
    if not parts or not all(isinstance(part, ShellPart) for part in parts):
        raise InputError("Give a rating, a design, or a list of ShellPart.", field="column")
    if sum(part.height for part in parts) > TALLEST or len(parts) > MOST_PARTS:
        raise InputError(f"The shell is over the limit of {TALLEST:g} m or {MOST_PARTS} parts.")
    return parts, profile, findings


def _check_pressure_and_thickness(courses: Courses) -> None:
    """Refuse a pressure that needs a thick wall, and a plate that would corrode away."""
    basis = courses.basis
    max_pressure = _THIN_SHELL_LIMIT * courses.strength.allowable_stress * basis.joint_efficiency
    if courses.gauge_pressure > max_pressure:
        raise InputError(
            "design_pressure is too high for the thin-shell equations. Check it.",
            field="design_pressure",
            value=basis.design_pressure,
            unit="Pa",
        )
    if np.nanmin([*courses.given_thickness, basis.minimum_thickness]) <= basis.corrosion_allowance:
        raise InputError(
            "A thickness is within the corrosion allowance. Give it with the allowance."
        )


def _choose_plates(
    courses: Courses, plates: Array
) -> tuple[LoadedShell, dict[str, dict[str, Any]]]:
    """Return the tower with all its plates chosen, and the data of its heads and its skirt.

    Thicker plates add weight and width, and so add load. The choice is therefore repeated until
    nothing changes. That must happen, since no plate ever gets thinner.
    """
    thickness = np.nan_to_num(courses.given_thickness, nan=plates[0])
    skirt_thickness = float(plates[0])
    while True:
        top, bottom = _top_head(courses, plates), _bottom_head(courses, thickness[-1], plates)
        head_thicknesses = top["thickness"], bottom["thickness"]
        tower = LoadedShell(courses, thickness, head_thicknesses, skirt_thickness)
        new_thickness = _course_thicknesses(tower, plates)
        skirt_plates = plates[plates >= skirt_thickness]
        skirt = foundation.skirt(
            tower.base_loads, courses.diameter[-1], courses.strength, skirt_plates
        )
        if (new_thickness == thickness).all() and skirt["thickness"] == skirt_thickness:
            skirt["height"] = courses.basis.skirt_height
            return tower, {"top_head": top, "bottom_head": bottom, "skirt": skirt}
        thickness, skirt_thickness = new_thickness, skirt["thickness"]


def _course_thicknesses(tower: LoadedShell, plates: Array) -> Array:
    """Return the thinnest plate for each course that bears this tower's loads.

    A given thickness is kept. No other course gets thinner than it is in this tower.
    """
    courses = tower.courses
    checks = tower.stresses(plates[:, None]).values()
    # This has a row for each plate and a column for each course.
    is_adequate = np.all([check.stress <= check.limit for check in checks], axis=0)
    is_adequate &= plates[:, None] >= tower.thickness
    thickness = courses.given_thickness.copy()
    for index in np.flatnonzero(np.isnan(thickness)):
        needed = min(plates[is_adequate[:, index]], default=math.inf)
        # A course is no thinner than the one above it, unless it is narrower.
        if index > 0 and courses.diameter[index] >= courses.diameter[index - 1]:
            needed = max(needed, thickness[index - 1])
        thickness[index] = plate_for(needed, plates, "shell")
    return thickness


def _top_head(courses: Courses, plates: Array) -> dict[str, Any]:
    """Return the top head, which bears the design pressure."""
    return _head(courses, plates, diameter=courses.diameter[0], pressure=courses.gauge_pressure)


def _bottom_head(courses: Courses, last_course: float, plates: Array) -> dict[str, Any]:
    """Return the bottom head, which also bears the liquid or the test water above it.

    It is no thinner than ``last_course``, the thickness of the course to which it is welded.
    """
    return _head(
        courses,
        plates,
        diameter=courses.diameter[-1],
        pressure=courses.operating_pressure[-1],
        test_pressure=courses.test_pressure[-1],
        adjoining_thickness=last_course,
    )


def _head(
    courses: Courses,
    plates: Array,
    *,
    diameter: float,
    pressure: float,
    test_pressure: float | None = None,
    adjoining_thickness: float | None = None,
) -> dict[str, Any]:
    """Return a head's thickness, its utilization and what governs it. Pressures are gauge."""
    basis, corrosion = courses.basis, courses.basis.corrosion_allowance
    limit = courses.strength.allowable_stress * basis.head_joint_efficiency
    inside = diameter + 2 * corrosion
    corroded = {
        "operating: pressure": walls.pressure_thickness(basis.head, pressure, inside, limit)
    }
    if test_pressure is not None:
        corroded["hydrotest: pressure"] = walls.pressure_thickness(
            basis.head, test_pressure, inside, TEST_FACTOR * limit
        )
    if basis.vacuum:
        corroded["vacuum: collapse"] = _head_thickness_for_vacuum(courses, inside)
    needed = {case: thickness + corrosion for case, thickness in corroded.items()}
    needed_for_strength = max(needed.values()) - corrosion
    needed["minimum thickness"] = basis.minimum_thickness
    if adjoining_thickness is not None:
        needed["as the adjoining course"] = adjoining_thickness
    governing = max(needed, key=lambda case: needed[case])
    thickness = plate_for(needed[governing], plates, "head")
    return {
        "thickness": thickness,
        "utilization": needed_for_strength / (thickness - corrosion),
        "governing": governing,
    }


def _head_thickness_for_vacuum(courses: Courses, inside: float) -> float:
    """Return the corroded thickness that a head of this inside diameter needs for full vacuum."""
    shape, strength = courses.basis.head, courses.strength

    def margin(thickness: Array) -> Array:
        """Return the fraction by which the allowable external pressure exceeds full vacuum."""
        outside = inside + 2 * thickness
        limit = walls.head_vacuum_limit(
            shape, thickness, outside, strength.elastic_modulus, strength.yield_strength
        )
        return np.asarray(limit / ATMOSPHERE - 1)

    against_collapse = find_root(margin, 0.0, inside / 10)
    as_if_from_within = walls.pressure_thickness(
        shape, _VACUUM_HEAD_FACTOR * ATMOSPHERE, inside, strength.allowable_stress
    )
    return float(max(against_collapse, as_if_from_within))


def _design_foundation(
    tower: LoadedShell, plates: Array
) -> tuple[dict[str, dict[str, Any]], list[Finding]]:
    """Return the base ring, the anchor bolts and the footing by name, and any warning.

    Where plain bolts or a spread footing cannot hold the tower, the rest is left out.
    """
    cases, basis = tower.base_loads, tower.basis
    diameter, wall = tower.diameter[-1], tower.skirt_thickness
    designed = {}
    try:
        bolts = foundation.anchor_bolts(cases, skirt_outside=diameter + 2 * wall)
        ring = foundation.base_ring(cases, diameter, wall, bolts["diameter"], plates)
        designed = {"base_ring": ring, "anchor_bolts": bolts}
        # The pedestal leaves a rim of concrete around both the bolts and the ring.
        around_bolts = bolts["circle"] + max(8 * INCH, 5 * bolts["diameter"])
        pedestal = max(around_bolts, diameter + ring["width"] + 4 * INCH)
        designed["footing"] = foundation.footing(
            cases, pedestal, basis.soil_pressure, basis.footing_depth
        )
    except NoSolutionError as error:
        return designed, [Finding("no_foundation", "warning", f"{error} That part is left out.")]
    return designed, []


def _course_rows(tower: LoadedShell) -> list[dict[str, Any]]:
    """Return a row for each course, with its sizes and the check that governs it."""
    courses, checks = tower.courses, tower.stresses(tower.thickness)
    # These have a row for each check and a column for each course.
    stress = np.array([check.stress for check in checks.values()])
    limit = np.array([np.broadcast_to(check.limit, stress.shape[1]) for check in checks.values()])
    utilization = stress / limit
    worst, course = np.argmax(utilization, axis=0), np.arange(len(tower.thickness))
    moments = [load.moments[:-1] for load in tower.lateral_loads.values()]
    return rows(
        {
            "course": course + 1,
            "depth": courses.depth,
            "elevation": courses.elevation,
            "diameter": courses.diameter,
            "thickness": tower.thickness,
            "moment": np.max(moments, axis=0),
            "stress": stress[worst, course],
            "allowable_stress": limit[worst, course],
            "utilization": utilization[worst, course],
            "governing": np.array(list(checks))[worst],
        }
    )


def _masses(tower: LoadedShell) -> dict[str, float]:
    """Return the mass of each item, and the empty, operating and hydrotest totals."""
    masses = {item: float(values.sum()) for item, values in tower.masses.items()}
    if attachments := tower.basis.attachments:
        masses["attachments"] = sum(attachment.mass for attachment in attachments)
        masses["attachment_liquid"] = sum(attachment.liquid_mass for attachment in attachments)
    states = ("empty", "operating", "hydrotest")
    return masses | {state: float(tower.mass(state).sum()) for state in states}


def _costs(
    tower: LoadedShell, parts: tuple[ShellPart, ...], of_fittings: Mapping[str, float]
) -> dict[str, float]:
    """Return the purchase cost of each item, and the purchased, installed and annual totals."""
    basis, courses = tower.basis, tower.courses
    tray_count = sum(part.trays for part in parts)
    # The shell is priced by its bare plate, without the allowance for welds and nozzles.
    carbon_steel_shell = cost.shell_cost(tower.plate_mass / OVERWEIGHT)
    at_base_index = {
        "shell": MATERIALS[basis.material].cost_factor * carbon_steel_shell,
        "platforms": cost.platform_cost(courses.diameter.max(), courses.depth[-1]),
        "trays": sum(
            part.trays
            * cost.tray_cost(part.diameter, tray_count, part.tray_type, basis.tray_material)
            for part in parts
            if part.trays
        ),
    }
    costs = {
        item: dollars * basis.cost_index / cost.BASE_INDEX
        for item, dollars in at_base_index.items()
    }
    packing_volume = sum(part.packing_volume for part in parts)
    packing_price = math.nan if basis.packing_price is None else basis.packing_price
    costs["packing"] = packing_volume * packing_price if packing_volume else 0.0
    costs |= of_fittings
    purchased = sum(costs.values())
    installed = purchased * basis.installation_factor
    annual = cost.annual_cost(installed, basis.interest, basis.years)
    return costs | {"purchased": purchased, "installed": installed, "annual": annual}
