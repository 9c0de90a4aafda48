"""The two figures for a bed's HETP, in m: the value to design with, and the best estimate.

Both choose among the methods of ``mass_transfer`` and ``channels``.
"""

import numpy as np

from colhyd.core.numerics import Real, ramp
from colhyd.methods import BEDS, method

# By the kind of packing, the film methods in order of preference. The first one for which the
# packing has the constants is used.
PREFERRED_FILM_METHODS = {"random": ("onda", "billet_schultes", "song"), "structured": ("song",)}
# The design value over the film method's HETP. It is a judgment.
DESIGN_MARGIN = 1.2


@method(
    "hetp",
    "design",
    BEDS,
    source="A judgment: the rules of Kister (1992) in distillation, and a film method with a "
    "margin in other services",
)
def design_hetp(
    rule_hetp: Real,
    film_hetp: Real,
    song_hetp: Real,
    absorption_share: Real,
    stripping_factor: Real,
) -> Real:
    """Return a conservative HETP for design. A bed uses this method by default.

    In distillation it is the HETP by ``rule_of_thumb``. In an absorber or a stripper it is 1.2
    times the HETP by ``best_estimate``, if that is taller. The margin of 1.2 is a judgment.

    Onda's gas-film height is a quarter shorter than the measured ones. So up to a stripping factor
    of 1, where the gas film counts most, the result for an absorber or a stripper is also at least
    the HETP by ``song``. That lower bound fades out at a stripping factor of 3.

    >>> round(design_hetp(0.8, 2.0, 3.0, 1, 27), 2), design_hetp(0.8, 2.0, 3.0, 0, 1)
    (2.4, 0.8)
    """
    by_films = DESIGN_MARGIN * film_hetp
    gas_film_share = 1 - ramp(stripping_factor, 1, 3)
    by_films = by_films + gas_film_share * np.fmax(song_hetp - by_films, 0)
    # A stage with no liquid or no vapor has no films, and keeps the rule of thumb.
    excess = np.where(np.isfinite(by_films), np.maximum(by_films - rule_hetp, 0), 0)
    return rule_hetp + absorption_share * excess


@method(
    "hetp",
    "best_estimate",
    BEDS,
    source="A judgment: Song, Seibert and Rochelle (2018) for structured packing, and Onda, "
    "Takeuchi and Okumoto (1968) with the rules of Kister (1992) for random packing",
    evidence="FRI's HETP of one gauze packing under vacuum, in Schulz et al. (2018). No sheet or "
    "random packing was checked",
    evidence_kind="measured",
)
def best_estimate(film_hetp: Real, rule_hetp: Real, absorption_share: Real, kind: str) -> Real:
    """Return the most likely HETP of a bed whose liquid is evenly distributed.

    It is by ``song`` for structured packing, and by ``onda`` for random packing. A random packing
    that lacks Onda's constants takes ``billet_schultes``, or else ``song``.

    Onda's film coefficients were measured in absorption. In distillation they give as little as a
    third of the HETP by the rule of thumb, and colhyd has no measurement that says which is right.
    So for random packing in distillation, an HETP below the rule's is raised to the geometric mean
    of the two. That is a judgment.

    >>> best_estimate(0.39, 0.6, 0, "structured"), round(best_estimate(0.4, 0.9, 0, "random"), 2)
    (0.39, 0.6)
    """
    if kind == "structured":
        return film_hetp
    return film_hetp * np.maximum(rule_hetp / film_hetp, 1) ** ((1 - absorption_share) / 2)
