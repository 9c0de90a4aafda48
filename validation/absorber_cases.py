"""Check the absorber's design against Treybal, and against Arellano and Arredondo (1974).

Each function under ``@case`` works the example that its title names, and yields colhyd's values
beside the published ones.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

from colhyd.absorber.result import AbsorberDesign
from colhyd.column import design_absorber
from colhyd.core.constants import FOOT, HOUR, G
from colhyd.packing import historical_mass_transfer as films
from colhyd.packing.historical_pressure_drop import carman
from colhyd.packing.mass_transfer import hetp_from_films
from colhyd_adapters import examples, load_absorber
from colhyd_adapters.workflows.absorber_case import AbsorberCase
from validation.page import percent
from validation.recorded import Figures
from validation.reference import Point, case


def _example(name: str) -> AbsorberCase:
    return load_absorber(Path(examples.__file__).parent / name / "case.toml")


@cache
def _in_shell(name: str, **sizes: float) -> AbsorberDesign:
    """Return the design of an example whose internals have some sizes given."""
    given = _example(name)
    assert given.section
    internal = replace(given.section.internal, **sizes)  # type: ignore[arg-type]
    return replace(given, section=replace(given.section, internal=internal)).design()


@case("textbook", "Benzene scrubber (Treybal, Illustration 8.3, read from a graph)")
def benzene_scrubber() -> Iterator[Point]:
    duty = _example("absorb").absorber
    oil = replace(duty.solvent, flow=1.787 / 0.995)
    result = design_absorber(replace(duty, solvent=oil, solvent_factor=None))
    yield Point("theoretical stages", "", result.theoretical_stages, 7.6, 0.03)


@case("textbook", "Films on 38 mm Berl saddles (Treybal, Illustration 6.6), on his area and void")
def berl_saddle_films() -> Iterator[Point]:
    vapor = films.shulman_vapor_height(0.716, 1e-5, 1.63, 36.9, 0.0472, 0.717)
    yield Point("gas-film coefficient", "shulman", 0.716 / 11 / vapor, 0.071, 0.02)
    liquid = films.shulman_liquid_height(2.71, 2e-3, 5055, 36.9, 0.0472)
    yield Point("liquid-film coefficient", "shulman", 2.71 / 260 / liquid, 0.014, 0.04)


@case("textbook", "Films and dry drop of the SO3 absorber (Arellano and Arredondo 1974)")
def so3_films() -> Iterator[Point]:
    gas, acid = 10928.8 / HOUR, 70862.4 / HOUR
    yield Point("wetted share", "shulman", films.shulman_area_share(acid, gas), 0.3816, 0.005)
    liquid = films.shulman_liquid_height(acid, 4.2e-3, 113.51, 17.48, 0.09812)
    yield Point("liquid film", "shulman", liquid, 0.71309, 0.015)
    # At a stripping factor s the HETP is (H_V + s H_L) ln s / (s - 1), which isolates either film.
    tiny, huge = 1e-12, 1e12
    liquid = films.vivian_whitney(gas, acid, 1, 1, huge) / hetp_from_films(0, 1, huge)
    yield Point("liquid film", "vivian_whitney", liquid, 0.636, 0.01)
    both = films.sherwood_holloway(gas, acid, 1, 1, 1.4488, 1, 1, 1, tiny, 0.05)
    vapor = both / hetp_from_films(1, 0, tiny)
    yield Point("gas film", "sherwood_holloway", vapor, 0.22, 0.015)
    dry = 4.48 * carman(0.988, 1.036, 1.84e-4, 46, 0.8)
    yield Point("dry drop (corrected)", "carman", dry, 0.00273e4 * G, 0.005)


@case("textbook", "Trays of the amine absorber, in the plant's shell (Arellano and Arredondo 1974)")
def amine_absorber() -> Iterator[Point]:
    result = _in_shell("absorb_dea", diameter=9 * FOOT, cap_count=66)
    yield Point("theoretical stages", "", result.theoretical_stages, 12.46, 0.01)
    # The thesis rates these efficiencies at 20 % at best.
    yield Point("trays, against the plant", "gilliland", result.trays, 23, 0.2)
    yield Point("trays", "walter_sherwood", result.by_method["walter_sherwood"][0], 18, 0.2)


def amine_figures() -> Figures:
    """Return the page's figures on the amine absorber, in the plant's shell and sized freely."""
    plant, free = _in_shell("absorb_dea", diameter=9 * FOOT, cap_count=66), _in_shell("absorb_dea")
    return {name: f"{trays:.0f}" for name, (trays, _) in plant.by_method.items()} | {
        "stages": f"{plant.theoretical_stages:.2f}",
        "souders_brown": f"{free.souders_brown_diameter:.2f}",
        "diameter": f"{free.diameter:.1f}",
        "trays": free.trays,
    }


def so3_figures() -> Figures:
    """Return the page's figures on the SO3 absorber, in the thesis's shell and sized freely."""
    thesis, free = _in_shell("absorb_so3", diameter=5.0), _in_shell("absorb_so3")
    heights = {name: f"{height:.1f}" for name, (height, _) in thesis.by_method.items()}
    units = free.to_dict()["transfer_units_by_method"] | {"integrated": free.transfer_units}
    counts = {name: f"{count:.2f}" for name, count in units.items()}
    return heights | counts | {"diameter": f"{free.diameter:.1f}"}


def scrubber_figures() -> Figures:
    """Return the richest oil that can leave Treybal's scrubber, beside the 0.176 of his graph."""
    line = design_absorber(_example("absorb").absorber).balance
    richest = line.x_in + (line.y_in - line.y_out) / line.minimum_ratio
    return {"richest": f"{richest:.3f}", "difference": percent(richest / 0.176 - 1)}
