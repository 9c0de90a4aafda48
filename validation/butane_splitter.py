"""Solve Klemola and Ilme's plant butane splitter from its meters, and compare its products.

The figures are from Ind. Eng. Chem. Res. 35 (1996) 4579, Tables 2 and 4, as transcribed in the
choupo project. The column has 74 two-pass valve trays, and is fed on tray 37.
"""

from functools import cache

from colhyd_adapters import Column, ColumnResult, Feed, make_flasher
from validation.page import percent
from validation.recorded import Figures

FEED_MASS_FRACTIONS = {
    "propane": 0.015,
    "isobutane": 0.294,
    "n-butane": 0.677,
    "1-butene": 0.002,
    "isobutene": 0.002,
    "trans-2-butene": 0.001,
    "neopentane": 0.001,
    "isopentane": 0.008,
    "n-pentane": 0.001,
}
ISOBUTANE, BUTANE = 1, 2
# The mass fractions of the two key impurities, printed to 0.001, and the reboiler's duty in W.
MEASURED = (0.002, 0.003, 10.24e6)
# The authors' Murphree efficiency, which they worked back from this same run.
MURPHREE = 1.191


@cache
def solved(murphree: float) -> ColumnResult:
    """Return the splitter at its metered reflux and distillate.

    The feed's temperature and the pressure drop are not published. The feed is taken at its bubble
    point, and each tray at 470 Pa.
    """
    fractions = list(FEED_MASS_FRACTIONS.values())
    return Column(
        flasher=make_flasher(list(FEED_MASS_FRACTIONS), "PR"),
        feeds=[Feed(38, mass_flow=7.28722, mass_fractions=fractions, vapor_fraction=0)],
        stages=76,
        pressure=658.6e3,
        stage_pressure_drop=470,
        reflux_mass_flow=25.7883,
        reflux_temperature=291.65,
        distillate_mass_flow=2.25417,
        murphree=murphree,
    ).solve()


def figures(murphree: float) -> tuple[float, float, float]:
    """Return colhyd's values of the three quantities in ``MEASURED``."""
    result = solved(murphree)
    return result.distillate.ws()[BUTANE], result.bottoms.ws()[ISOBUTANE], result.reboiler_duty


def page_figures() -> Figures:
    """Return the validation page's figures on the splitter."""
    results = {
        "Measured": MEASURED,
        f"colhyd, with `murphree = {MURPHREE}`": figures(MURPHREE),
        "colhyd, with ideal trays": figures(1.0),
    }
    rows = [
        [name, f"{100 * butane:.2f}", f"{100 * isobutane:.2f}", f"{duty / 1e6:.2f}"]
        for name, (butane, isobutane, duty) in results.items()
    ]
    return {"rows": rows, "duty_error": percent(abs(figures(MURPHREE)[2] / MEASURED[2] - 1))}
