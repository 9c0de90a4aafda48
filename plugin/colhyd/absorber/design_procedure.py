"""Design an absorber, from its duty to its solvent rate and its trays or its bed.

The procedure draws the operating line, finds the trays or the packed height along it, and rates the
column. It then adds findings on what was assumed, and on where other methods disagree.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from colhyd.absorber.assumptions import heat_findings, solute_findings
from colhyd.absorber.operating_line import OperatingLine, find_operating_line
from colhyd.absorber.result import AbsorberDesign
from colhyd.absorber.specification import DEFAULT_SOLVENT_FACTOR, Absorber
from colhyd.absorber.trays_and_beds import (
    FILM_METHODS,
    TrialColumn,
    design_bed,
    design_trays,
    require_sizing_properties,
    trays_at_given_efficiency,
)
from colhyd.core.dimensions import show
from colhyd.core.errors import InputError, NoSolutionError
from colhyd.core.findings import BROKEN, Finding
from colhyd.core.kinds import checks_kinds
from colhyd.core.limits import Limits
from colhyd.core.notes import findings_of, with_unreliable_code
from colhyd.fittings.tower_fittings import Fittings
from colhyd.internals import Internal
from colhyd.methods.presets import MethodsInput, Selection
from colhyd.packing.bed import PackedBed

# Another method earns a warning if it needs more than this multiple of the trays or the height.
_DISAGREEMENT = 1.5


@checks_kinds
def design_absorber(
    duty: Absorber,
    internal: Internal | None = None,
    *,
    efficiency: float | str | None = None,
    methods: MethodsInput = None,
    limits: Limits | None = None,
    turndown: float = 1.0,
    steps: str | float = "si",
    fittings: Fittings | None = None,
) -> AbsorberDesign:
    """Return the solvent rate, the stages and the transfer units of an absorber, and its column.

    The procedure is that of Arellano and Arredondo's thesis (1974), with its errata corrected. It
    is for physical absorption, and designs for one key solute. For a stripper, or for a gas of
    which much is absorbed, solve a :class:`colhyd_adapters.Column` instead.

    Parameters
    ----------
    duty : Absorber
        The gas, the solvent, the equilibrium and the recovery.
    internal : Internal, optional
        A tray or a packed bed. Its unspecified sizes are chosen as by :func:`colhyd.size`. A bed's
        ``hetp`` may be a height in m or the name of a film method. Without an internal, no column
        is sized.
    efficiency : float or str, optional
        The overall efficiency of the trays, or the name of a method for it. By default the duty's
        ``murphree`` is used, or else the method 'oconnell_absorber'.
    methods : str or mapping, optional
        The hydraulic methods, as for :func:`colhyd.rate`.
    limits : Limits, optional
        The limits within which to size the column. By default they are those of ``Limits()``.
    turndown : float, default 1
        The lowest load at which the column must work, as a fraction of the design load.
    steps : str or float, default 'si'
        The steps in which sizes are chosen, as for :func:`colhyd.size`.
    fittings : Fittings, optional
        The demister, the sump and the other fittings of the tower.

    Returns
    -------
    AbsorberDesign
        The operating line, the trays or the packed height, the rated column and the findings.

    Raises
    ------
    NoSolutionError
        If the solvent enters too rich, or there is less than its minimum. The message gives the
        highest recovery that can be had.

    Notes
    -----
    The number of trays comes from one of these.

    - An efficiency method: "oconnell_absorber", "aiche" or, for bubble caps, "gilliland" or
      "walter_sherwood". The trays are stepped off at the local Murphree efficiency.
    - The duty's ``murphree``, at which the trays are stepped off.
    - An overall efficiency, by which the theoretical stages are divided.

    The height of a bed comes from one of these.

    - A film method, as the bed's ``hetp``. The default is the first of "onda", "billet_schultes"
      and "song" that is within its range. The others are "shulman", "vivian_whitney" and
      "sherwood_holloway". The two films are integrated along the bed, at any concentration.
    - The duty's ``transfer_unit_height``, times the transfer units.
    - A number as the bed's ``hetp``, times the theoretical stages.

    The film methods and "aiche" need the gas's viscosity, and the solute's diffusivity in both
    streams. The result's ``by_method`` lists every method that applies. They differ by a factor of
    two or more, and none has a design margin.

    A bed over 9 m is split into equal beds, unless it has a distributor, whose limits then decide.
    A given diameter that breaks a limit is kept, so that its rating shows why.
    """
    _check_choices(duty, internal, efficiency)
    with np.errstate(all="ignore"), _reporting_unreliable_data(duty):
        line = find_operating_line(duty)
        # This refuses a recovery that takes too many stages, before anything is sized.
        line.stages()
        if internal is None:
            result = _design_without_internals(line, efficiency)
        else:
            column = TrialColumn(
                line=line,
                template=internal,
                selection=Selection().updated(methods),
                limits=limits or Limits(),
                fittings=fittings,
                min_load=turndown,
                steps=steps,
            )
            if isinstance(internal, PackedBed):
                result = design_bed(column, internal.hetp)
            else:
                result = design_trays(column, efficiency)
    findings = [*solute_findings(line), *_solvent_findings(line), *heat_findings(line)]
    findings += result.notes
    findings += _disagreement_of_methods(result)
    if result.design is None:
        # A rated column has these findings already, from its loads.
        findings += with_unreliable_code(findings_of(duty.notes))
    elif result.ok and result.design.turndown.min_load > turndown * BROKEN:
        text = f"The column does not turn down to {show(turndown, 'fraction')} of its load."
        remedy = "Leave its diameter unspecified, or add solvent."
        findings.append(Finding("turndown", "warning", text, remedy))
    return replace(result, notes=tuple(findings))


def _check_choices(duty: Absorber, internal: Internal | None, efficiency: object) -> None:
    """Refuse inputs for trays that are mixed with inputs for a bed, or given in two ways."""
    if isinstance(internal, PackedBed):
        if duty.murphree or efficiency is not None:
            raise InputError("murphree and efficiency are for trays. Remove that key.")
        if internal.height:
            raise InputError(
                "The design finds the bed's height. Leave it out.",
                field="height",
                value=internal.height,
                unit="m",
            )
        if internal.hetp and duty.transfer_unit_height:
            raise InputError("Give transfer_unit_height or the bed's hetp, not both.")
    elif duty.transfer_unit_height and (internal or efficiency is not None):
        raise InputError(
            "transfer_unit_height is for a bed. Remove it, or use packing.",
            field="transfer_unit_height",
            value=duty.transfer_unit_height,
            unit="m",
        )
    if duty.murphree and efficiency is not None:
        raise InputError("Give murphree or an overall efficiency, not both.")
    if internal:
        require_sizing_properties(duty)
    elif isinstance(efficiency, str):
        raise InputError(
            "An efficiency method needs trays. Name them, or give a number.",
            field="efficiency",
            value=efficiency,
        )


@contextmanager
def _reporting_unreliable_data(duty: Absorber) -> Iterator[None]:
    """If the design fails and the duty's data carry an error, give that error as the cause."""
    try:
        yield
    except NoSolutionError as failure:
        errors = [finding for finding in findings_of(duty.notes) if finding.severity == "error"]
        if errors:
            raise NoSolutionError(f"The absorber has no design. {errors[0].message}") from failure
        raise


def _design_without_internals(
    line: OperatingLine, efficiency: float | str | None
) -> AbsorberDesign:
    """Return the trays for a given efficiency, or the height for a given H_OG, if there is one."""
    assert not isinstance(efficiency, str)
    if line.duty.murphree or efficiency is not None:
        return trays_at_given_efficiency(line, efficiency)
    height = line.transfer_units() * (line.duty.transfer_unit_height or math.nan)
    return AbsorberDesign(balance=line, packed_height=height)


def _solvent_findings(line: OperatingLine) -> Iterator[Finding]:
    """Yield what was assumed of the solvent, and a warning if its minimum is near or unknown."""
    if line.duty.solvent.flow is None and line.duty.solvent_factor is None:
        text = f"The solvent is taken as {DEFAULT_SOLVENT_FACTOR} times its minimum."
        yield Finding("assumed", "info", text)
    if math.isnan(line.minimum_ratio):
        text = "The equilibrium table ends below the gas that enters, so the minimum is not known."
        yield Finding("no_value", "warning", text, "Extend the table.")
    elif line.ratio < 1.1 * line.minimum_ratio:
        text = (
            "The solvent is within 10 % of its minimum, where a small error in the equilibrium "
            "makes a large change in the height."
        )
        yield Finding("near_pinch", "warning", text, "Add solvent.")


def _disagreement_of_methods(result: AbsorberDesign) -> Iterator[Finding]:
    """Yield a warning if another method, within its range, needs a much taller column.

    For a bed, only the film methods that may be chosen by default count.
    """
    sizes = {
        name: size
        for name, (size, is_in_range) in result.by_method.items()
        if is_in_range and (result.trays or name in FILM_METHODS)
    }
    if not result.method or not sizes:
        return
    tallest = max(sizes, key=lambda name: sizes[name])
    ratio = sizes[tallest] / (result.trays or result.packed_height)
    if ratio > _DISAGREEMENT:
        measure = "trays" if result.trays else "height"
        text = f"The method '{tallest}' asks for {ratio:.2g} times the {measure}."
        yield Finding("methods_disagree", "warning", text, "Add a margin, or use plant data.")
