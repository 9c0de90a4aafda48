"""Exchange data with any host simulator: its stage flows come in, and stage pressures go back.

A host reports the liquid and the vapor that *leave* each stage. A profile's row has the liquid from
a stage and the vapor *to* it, so the vapor must be taken from the stage below.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from colhyd.core.errors import InputError, NoSolutionError
from colhyd.core.fields import check_number
from colhyd.core.findings import stage_ranges
from colhyd.core.keys import unknown_key
from colhyd.core.kinds import checks_kinds
from colhyd.core.numerics import Array
from colhyd.core.profile import BOUNDS, REQUIRED, Profile
from colhyd.rating.results import Rating
from colhyd_adapters.tables.source import pair_with_vapor_below

# The largest error of a mass balance, as a fraction of the feed. A host that has converged is far
# closer than this.
_BALANCE_TOLERANCE = 1e-3


def profile_from_leaving_flows(
    *,
    condenser: bool = True,
    reboiler: bool = True,
    bottom_first: bool = False,
    **columns: ArrayLike,
) -> Profile:
    """Return a profile from a host's flows and properties of the phases *leaving* each stage.

    Parameters
    ----------
    condenser : bool, default True
        Whether the top entry is a condenser. It counts as a stage, but gets no row.
    reboiler : bool, default True
        Whether the bottom entry is a reboiler. It gets no row either.
    bottom_first : bool, default False
        Whether the entries run from the bottom up.
    **columns : float or array_like
        The fields of :class:`colhyd.Profile`, in SI. Each is one value, or one for each stage.

    Returns
    -------
    Profile
        The loads. Its stages count from 1 at the top, whatever the order of the entries.

    Notes
    -----
    A liquid flow must include what is drawn from its stage, and a vapor flow must not. Each row of
    the profile pairs the liquid from a stage with the vapor from the stage below. If the host has
    compositions in place of properties, use :func:`profile_from_stages`.

    The flows do not say how much vapor a feed brings, so colhyd estimates it from the rise in the
    moles of vapor across a feed stage. The rise counts if it is over 5 % of the vapor, over a tenth
    of the feed, and over twice the rise on the neighboring stages. The estimate can miss feed vapor
    on the feed tray itself, but the tray above still carries it.

    Examples
    --------
    >>> profile_from_leaving_flows(liquid_flow=[4, 9, 5, 5], vapor_flow=[5, 6, 6, 1],
    ...     liquid_density=600, vapor_density=3, liquid_viscosity=2e-4, surface_tension=0.012,
    ...     bottom_first=True).liquid_flow
    array([5., 9.])
    """
    if unknown := [name for name in columns if name not in BOUNDS]:
        raise unknown_key(unknown[0], BOUNDS, what="profile field")
    if missing := [name for name in REQUIRED if name not in columns]:
        raise InputError(f"Give {' and '.join(missing)} too, in SI.")
    try:
        given = [np.array(values, dtype=float, ndmin=1) for values in columns.values()]
        arrays = list(np.broadcast_arrays(*given))
    except (TypeError, ValueError):
        raise InputError("Each field takes one number, or one for every stage.") from None
    if bottom_first:
        arrays = [array[::-1] for array in arrays]
    from_top = dict(zip(columns, arrays, strict=True))
    return pair_with_vapor_below(from_top, condenser=condenser, reboiler=reboiler)


@checks_kinds
def stage_pressures(
    rating: Rating, top_pressure: float, stages: int | None = None, *, bottom_first: bool = False
) -> Array:
    """Return the stage pressures that a rating implies, for a host to solve with.

    From stage to stage the pressure rises by the friction and by the weight of the vapor. A stage
    that is in no section, such as a condenser, has no pressure drop.

    Parameters
    ----------
    rating : Rating
        The rating of the host's column. No stage may be so flooded that it has no pressure drop.
    top_pressure : float
        The pressure of stage 1, in Pa.
    stages : int, optional
        The number of stages in the host's column. By default it is one more than the last stage
        that was rated, to include a reboiler.
    bottom_first : bool, default False
        Whether to list the pressures from the bottom up.

    Returns
    -------
    ndarray
        The pressure above the liquid on each stage, in Pa.
    """
    top_pressure = check_number("top_pressure", top_pressure, "pressure", 1, 1e8)
    first_rated, last_rated = int(rating.stage[0]), int(rating.stage.max())
    if stages is None:
        stages = last_rated + 1
    stages = int(check_number("stages", stages, "count", last_rated, 1e6))
    flooded = rating.stage[np.isnan(rating.pressure_drop)]
    if len(flooded):
        raise NoSolutionError(
            f"Stage {stage_ranges(flooded)} has no pressure drop. {rating.verdict}"
        )
    # The index is the stage number, so the entry at 0 stays zero and starts the sum.
    drops = np.zeros(stages + 1)
    drops[rating.stage] = rating.pressure_difference
    # A demister lies between the top rated stage and the condenser, if there is one.
    if first_rated > 1 and not rating.profile.bottom_up:
        drops[first_rated - 1] += rating.demister_drop
    pressures: Array = top_pressure + np.cumsum(drops[:-1])
    return pressures[::-1] if bottom_first else pressures


def check_balance(host: str, fed: Any, produced: Any, place: str = "The column") -> None:
    """Refuse a host's solution if what leaves differs from what enters.

    ``fed`` and ``produced`` are total flows, or arrays by component, in any one unit. ``host`` is
    the host's name and ``place`` the column or stage, for the message.
    """
    fed, produced = np.atleast_1d(fed), np.atleast_1d(produced)
    errors = np.append(produced - fed, produced.sum() - fed.sum())
    error = np.abs(errors).max() / max(fed.sum(), 1e-300)
    if not error <= _BALANCE_TOLERANCE:
        raise InputError(
            f"{place} does not balance: what leaves is off by {100 * error:.2g} % of what enters, "
            f"so {host} has not converged. Solve it again, from another start or for longer."
        )
