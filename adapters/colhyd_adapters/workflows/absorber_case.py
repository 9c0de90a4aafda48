"""A case with an [absorber] table: read it, design the absorber, and save the result."""

from dataclasses import dataclass, replace
from pathlib import Path

from colhyd.absorber.design_procedure import design_absorber
from colhyd.absorber.result import AbsorberDesign
from colhyd.absorber.specification import Absorber
from colhyd.core.errors import InputError, NoSolutionError, located
from colhyd.core.findings import Finding
from colhyd.core.kinds import checks_kinds
from colhyd.core.limits import Limits
from colhyd.fittings.tower_fittings import Fittings
from colhyd.internals import Section
from colhyd.methods.presets import Selection
from colhyd.vessel.basis import VesselBasis
from colhyd_adapters.case.design_steps import (
    check_tables,
    lone_section,
    packing_files,
    read_design_step,
)
from colhyd_adapters.case.document import Document, without_keys
from colhyd_adapters.case.fittings import fittings_from
from colhyd_adapters.case.packings import case_packings
from colhyd_adapters.case.schema import validate
from colhyd_adapters.case.sections import section_from
from colhyd_adapters.case.vessel import vessel_from
from colhyd_adapters.case.write import write_case
from colhyd_adapters.files import PathLike, write_atomically
from colhyd_adapters.flowsheet.absorber_check import (
    NOT_CHECKED,
    RECOVERY_MISSED,
    with_rigorous_check,
)
from colhyd_adapters.flowsheet.absorber_thermo import Mixture
from colhyd_adapters.tables.export import profile_csv
from colhyd_adapters.workflows.absorber_duty import NOT_KEYS as NOT_KEYS
from colhyd_adapters.workflows.absorber_duty import read_absorber
from colhyd_adapters.workflows.load import CaseTable, limits_from


@dataclass(frozen=True, eq=False, kw_only=True)
class AbsorberCase:
    """A case with an [absorber] table, as :func:`load_absorber` returns it."""

    absorber: Absorber
    section: Section | None  # It holds the internals, if the case names any. Its stages are unused.
    methods: Selection
    limits: Limits
    fittings: Fittings
    vessel_basis: VesselBasis | None
    inputs: tuple[Path, ...]  # The files that were read, with the case's own first.
    document: Document  # All the case's tables.
    mixture: Mixture | None = None  # The model, if the equilibrium comes from [thermo].

    def design(self, turndown: float = 1.0, steps: str | float = "si") -> AbsorberDesign:
        """Return the solvent flow and the stages, and the sized column if there are internals.

        ``turndown`` and ``steps`` are as for :func:`colhyd.size`. If the case does not give
        ``isothermal``, and a design at one temperature misses its recovery on the built-in column,
        it is made again with the heat of solution.
        """
        first = self._checked_design(turndown, steps)
        table = self.document["absorber"]
        is_warming = bool(self.absorber.equilibrium.heat_of_solution)
        if "isothermal" in table or is_warming or not _shortfall(first):
            return first
        document = self.document | {"absorber": table | {"isothermal": False}}
        absorber, mixture = read_absorber(document)
        try:
            second = replace(self, absorber=absorber, mixture=mixture)._checked_design(
                turndown, steps
            )
        except NoSolutionError:
            return first
        if not second.rigorous or _shortfall(second) >= _shortfall(first):
            return first
        text = (
            "A design at one temperature misses its recovery on the built-in column, so this one "
            "allows for the heat of solution."
        )
        note = Finding("assumed", "info", text, "Give isothermal = true if the column is cooled.")
        return replace(second, notes=(*second.notes, note))

    def _checked_design(self, turndown: float, steps: str | float) -> AbsorberDesign:
        """Return the design of this very duty, checked on the built-in column if it can be."""
        section = self.section
        with located(self.inputs[0]):
            result = design_absorber(
                self.absorber,
                section.internal if section else None,
                efficiency=section.efficiency if section else None,
                methods=self.methods.updated(section.methods if section else None),
                limits=self.limits,
                turndown=turndown,
                steps=steps,
                fittings=self.fittings,
            )
            if self.mixture is None:
                text = (
                    "The design is not checked on the built-in column, which needs the equilibrium "
                    "to come from [thermo]."
                )
                return replace(result, notes=(*result.notes, Finding(NOT_CHECKED, "info", text)))
            is_cooled = self.document["absorber"].get("isothermal") is True
            return with_rigorous_check(result, self.mixture, is_cooled=is_cooled)

    def save(self, path: PathLike, result: AbsorberDesign, units: str = "si") -> Path:
        """Write a design as a case, with its loads in a table beside it. Return that table."""
        if result.design is None or self.section is None:
            raise InputError("There is no column to write. Name its internals in a [[section]].")
        path = Path(path)
        loads_path = path.with_name(f"{path.stem}-loads.csv")
        kept = without_keys(self.document, "absorber", "thermo", "section", "packing", "packings")
        # The loads of an unreliable design must not come back as sound ones.
        errors = [finding for finding in result.notes if finding.severity == "error"]
        profile = result.design.rating.profile.with_findings(errors)
        sections = [
            replace(section, name=self.section.name, methods=self.section.methods)
            for section in result.design.sections
        ]
        write_case(path, kept | {"profile": loads_path}, sections, units, self.inputs)
        write_atomically(loads_path, profile_csv(profile), self.inputs)
        return loads_path


def _shortfall(design: AbsorberDesign) -> int:
    """Return 2 if the rigorous recovery is an error, 1 if it is a warning, and otherwise 0."""
    severities = {note.severity for note in design.notes if note.code == RECOVERY_MISSED}
    return 2 if "error" in severities else len(severities)


@checks_kinds
def load_absorber(path: PathLike, *, methods: str | None = None) -> AbsorberCase:
    """Read a case for the design of an absorber.

    Parameters
    ----------
    path : str or Path
        A case file that has [absorber].
    methods : str, optional
        A preset that replaces the case's own choice of methods.

    Returns
    -------
    AbsorberCase
        Its ``design()`` gives the solvent flow, the stages and the column.

    Notes
    -----
    With ``[thermo]``, the model supplies the equilibrium curve and each property that the case does
    not give. If ``[absorber.equilibrium]`` is given too, the model supplies only the properties.
    The component "air" is split into nitrogen, oxygen and argon.

    Temperature
        The solvent warms up if it carries more heat than the gas does. It also warms up if a design
        at one temperature fails the check below, and a design with the heat of solution does
        better. The key ``isothermal`` overrules both rules.
    Heat from the gas
        It warms the solvent at most to the gas's temperature of adiabatic saturation. If the gas
        carries more heat than the solvent, the whole column is at that temperature. No measurement
        is behind these rules.
    Several solutes
        If ``solute`` is a list, each one must meet ``recovery`` or ``outlet_fraction``, and the one
        that governs is the key. Those in ``other_solutes`` are absorbed as far as the key's design
        allows.
    The check
        The design is checked on the built-in column, which is adiabatic and has the theoretical
        stages rounded up. The result shows that column's recovery of each solute beside the
        shortcut's. The finding ``recovery_missed`` is a warning if the column loses 1.25 times the
        solute that is allowed, and an error at twice. It is only a warning for an absorber that is
        stated to be isothermal. colhyd also warns if over 10 % of the solvent or of the rest of the
        gas changes phase, and names any gas that belongs in ``other_solutes``.

    The finding ``not_checked`` says that the check could not be made. It is a note if the
    equilibrium is your own, and an error if the built-in column has no solution.
    """
    return absorber_from(read_design_step(Path(path), "absorber"), Path(path), methods)


def absorber_from(document: Document, path: Path, methods: str | None = None) -> AbsorberCase:
    """Return the absorber case that ``document`` describes, as if it stood in the file ``path``."""
    with located(path):
        check_tables(document, "absorber")
        table = lone_section(document)
        top = validate(CaseTable, without_keys(document, "absorber"))
        libraries = packing_files(document, path)
        packings = case_packings(top.packing, libraries)
        with located("section 1"):
            section = None if table is None else section_from(table | {"stages": [1]}, packings)
        limits = limits_from(top)
        with located("methods"):
            selection = Selection().updated(methods or top.methods)
        absorber, mixture = read_absorber(document)
        return AbsorberCase(
            absorber=absorber,
            section=section,
            methods=selection,
            limits=limits,
            fittings=fittings_from(document),
            vessel_basis=None if top.vessel is None else vessel_from(top.vessel)[0],
            inputs=(path, *libraries),
            document=document | {"methods": methods or top.methods},
            mixture=mixture,
        )
