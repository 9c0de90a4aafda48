"""Plots for scripts and notebooks, drawn with matplotlib.

They are the same charts that the report and the workbench show. Each function draws on the axes
that it is given, or on new ones, and returns them. ``plot_sweep`` and ``plot_process`` take a whole
figure instead.
"""

from typing import Any

from colhyd.absorber.result import AbsorberDesign
from colhyd.core.errors import InputError
from colhyd.core.kinds import checks_kinds
from colhyd.core.profile import Profile
from colhyd.core.result_table import table_named
from colhyd.internals import BaseTray
from colhyd.rating.case_ratings import CaseRatings, as_case_ratings
from colhyd.rating.results import HEADLINE, Rating
from colhyd.rating.section_results import LAZY_RESULTS
from colhyd.studies.comparison import Comparison
from colhyd.studies.design import Design
from colhyd.studies.revamp_results import Debottleneck
from colhyd_adapters.flowsheet.solution import ColumnResult
from colhyd_adapters.flowsheet.sweeps import SweepResult
from colhyd_adapters.output.charts.absorber import absorber_chart
from colhyd_adapters.output.charts.column import elevation_chart, tower_chart
from colhyd_adapters.output.charts.efficiency import efficiency_chart
from colhyd_adapters.output.charts.matplotlib_renderer import (
    axes_or_new,
    draw_chart,
    draw_panels,
    plot_size,
)
from colhyd_adapters.output.charts.operating import bed_chart, envelope_chart
from colhyd_adapters.output.charts.result_tables import plotted_names, table_chart, table_with
from colhyd_adapters.output.charts.stage_profiles import (
    comparison_chart,
    profile_chart,
    spread_chart,
)
from colhyd_adapters.output.charts.sweep import point_charts, sweep_charts
from colhyd_adapters.output.charts.tray_elevation import fullest_stage, tray_elevation_chart
from colhyd_adapters.output.charts.tray_plan import tray_plan_chart
from colhyd_adapters.plots.process import (
    plot_compositions,
    plot_mccabe_thiele,
    plot_process,
    plot_temperature,
    plot_traffic,
)
from colhyd_adapters.workflows.sweep_result import CaseSweep

__all__ = [
    "plot_absorber",
    "plot_bed",
    "plot_column",
    "plot_comparison",
    "plot_compositions",
    "plot_efficiency",
    "plot_envelope",
    "plot_mccabe_thiele",
    "plot_process",
    "plot_profile",
    "plot_quantity",
    "plot_spread",
    "plot_sweep",
    "plot_temperature",
    "plot_tower",
    "plot_traffic",
    "plot_tray",
    "plot_tray_elevation",
]


def _rating_with(result: object, quantity: str) -> Rating | None:
    """Return the one rating that a result has, if the quantity is among its results by stage."""
    if isinstance(result, Debottleneck):
        result = result.design
    if isinstance(result, Design):
        result = result.result
    if isinstance(result, ColumnResult) or (
        isinstance(result, CaseRatings) and not result.is_named
    ):
        result = result.rating
    if isinstance(result, Rating) and quantity in (*result.quantities, *HEADLINE, *LAZY_RESULTS):
        return result
    return None


def plot_quantity(
    result: Any, quantity: str, ax: Any = None, units: str = "si", *, table: str | None = None
) -> Any:
    """Plot any quantity of a result, a profile or a sweep.

    It is drawn against the stage, the swept value or whatever else its table runs over. Rows that
    have names, such as packings or revamp options, are drawn as bars.

    Parameters
    ----------
    result : Profile, Rating, ColumnResult, SweepResult or another result
        Whatever ``to_dataframe`` takes.
    quantity : str
        The name of a column of one of its tables. "x" and "y" draw every component of a solved
        column.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : str, default "si"
        The units that are shown: "si" or "us".
    table : str, optional
        The name of the table. By default it is the first that has the quantity.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Notes
    -----
    The name of a composition without a component, such as "distillate_mole_fraction", draws every
    component. Each load case gets its own line. A chart of bars shows up to 14 rows. In a sweep,
    the points that break a limit or have no result are marked. An unknown quantity raises an
    ``InputError`` that lists the known ones.
    """
    is_unrated = isinstance(result, Profile) or (
        isinstance(result, ColumnResult) and not result.rating
    )
    if is_unrated and quantity in HEADLINE:
        names = ", ".join(plotted_names(table_named(result, None)))
        raise InputError(
            f"'{quantity}' needs a Rating, from colhyd.rate(profile, internals) or "
            f"column.rate(internals). Without one, choose from: {names}.",
            field="quantity",
            value=quantity,
        )
    # A solved column's own Murphree efficiency is the one in its table.
    is_solved_value = isinstance(result, ColumnResult) and quantity == "murphree"
    if table is None and not is_solved_value and (rating := _rating_with(result, quantity)):
        return draw_chart(profile_chart(rating, quantity, units), ax)
    return draw_chart(table_chart(table_with(result, quantity, table), quantity, units), ax)


@checks_kinds
def plot_profile(
    rating: Rating | CaseRatings | Design | Debottleneck | ColumnResult | Profile,
    quantity: str = "flood",
    ax: Any = None,
    units: str = "si",
) -> Any:
    """Plot one quantity against the stage number.

    For a result of one rating, a dashed line is its limit, and a band is its uncertainty range. A
    red cross marks a stage that has no value. Load cases get a line each.

    Parameters
    ----------
    rating : Rating, CaseRatings, Design, Debottleneck, ColumnResult or Profile
        The rated or solved column, or its loads.
    quantity : str, default "flood"
        The name of a result or a load, such as "pressure_drop" or "temperature". "x" and "y" draw
        the mole fractions of a solved column.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : str, default "si"
        The units that are shown: "si" or "us".

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return plot_quantity(rating, quantity, ax, units)


@checks_kinds
def plot_spread(rating: Rating, quantity: str = "flood", ax: Any = None, units: str = "si") -> Any:
    """Plot one result against the stage number, by every method that applies.

    The method in use is drawn with a heavy line. Each flood is on its method's own basis. A value
    is left out if it is more than three times the highest value by the method in use.

    Parameters
    ----------
    rating : Rating
        The rated column.
    quantity : str, default "flood"
        The name of a result that has several methods, such as "tray_pressure_drop".
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : str, default "si"
        The units that are shown: "si" or "us".

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return draw_chart(spread_chart(rating, quantity, units), ax)


@checks_kinds
def plot_comparison(
    comparison: Comparison, quantity: str = "flood", ax: Any = None, units: str = "si"
) -> Any:
    """Plot a simulator's result beside colhyd's, by the chosen and by the recommended methods.

    Parameters
    ----------
    comparison : Comparison
        The result of ``colhyd.compare`` or ``Case.compare``.
    quantity : str, default "flood"
        The name of one of the results that were compared.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : str, default "si"
        The units that are shown: "si" or "us".

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return draw_chart(comparison_chart(comparison, quantity, units), ax)


@checks_kinds
def plot_envelope(
    rating: Rating | CaseRatings, stage: int, ax: Any = None, units: str = "si"
) -> Any:
    """Plot a stage's operating envelope: its limits in the plane of liquid and vapor flow.

    The operating point is marked, with the turndown line through it at constant L/V.

    Parameters
    ----------
    rating : Rating or CaseRatings
        The rated column. With load cases, the limits are the governing case's, and each case has a
        point.
    stage : int
        The number of the stage.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : str, default "si"
        The units that are shown: "si" or "us".

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    ax = axes_or_new(ax)
    width, _ = plot_size(ax)
    return draw_chart(envelope_chart(as_case_ratings(rating), stage, units, plot_width=width), ax)


@checks_kinds
def plot_efficiency(
    rating: Rating | CaseRatings, stage: int, ax: Any = None, units: str = "si"
) -> Any:
    """Plot a stage's tray efficiency, or its HETP, against the load at its own L/V.

    The best estimate has a band for its range, and ends where no method holds. The design value is
    drawn beside it.

    Parameters
    ----------
    rating : Rating or CaseRatings
        The rated column. With load cases, the governing one is drawn.
    stage : int
        The number of a stage whose loads have the properties for a best estimate.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : str, default "si"
        The units that are shown: "si" or "us".

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return draw_chart(efficiency_chart(as_case_ratings(rating).rating, stage, units), ax)


@checks_kinds
def plot_bed(
    rating: Rating, stage: int, ax: Any = None, units: str = "si", *, others: bool = True
) -> Any:
    """Plot a packed stage's pressure gradient against the F-factor at its own L/V, up to flood.

    Parameters
    ----------
    rating : Rating
        The rated column.
    stage : int
        The number of a packed stage that has a vapor flow.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : str, default "si"
        The units that are shown: "si" or "us".
    others : bool, default True
        Whether to draw the other methods beside the one in use.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return draw_chart(bed_chart(rating, stage, units, others=others), ax)


@checks_kinds
def plot_column(rating: Rating | CaseRatings, ax: Any = None) -> Any:
    """Draw the column from the side, with each stage marked by the limit that it comes nearest.

    The y-axis counts stages. Where not all labels fit, the worst stages have one.

    Parameters
    ----------
    rating : Rating or CaseRatings
        The rated column.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    ax = axes_or_new(ax)
    _, height = plot_size(ax)
    return draw_chart(elevation_chart(as_case_ratings(rating), "si", plot_height=height), ax)


@checks_kinds
def plot_tower(rating: Rating, ax: Any = None, units: str = "si") -> Any:
    """Draw the tower's trays, beds, auxiliary internals and spaces to scale in height.

    Parameters
    ----------
    rating : Rating
        The rated column. It must have been rated with ``fittings``, or it has no tower layout.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : str, default "si"
        The units that are shown: "si" or "us".

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    if rating.tower is None:
        raise InputError("The case names no fitting, so it has no layout. Add [tower] to get one.")
    return draw_chart(tower_chart(rating.tower, units), ax)


@checks_kinds
def plot_tray(tray: BaseTray, ax: Any = None, units: str = "si") -> Any:
    """Draw a tray from above, to scale.

    The next tray is the same, with its inlets and outlets exchanged.

    Parameters
    ----------
    tray : BaseTray
        A tray of any type that has a diameter, such as ``rating.sections[0].internal``.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : str, default "si"
        The units that are shown: "si" or "us".

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return draw_chart(tray_plan_chart(tray, units), ax)


@checks_kinds
def plot_tray_elevation(
    rating: Rating, stage: int | None = None, ax: Any = None, units: str = "si"
) -> Any:
    """Draw a stage's fullest downcomer from the side, with its weirs, liquid, froth and backup.

    The drawing is to scale. The dark fill is the backup as clear liquid, and the pale fill is the
    froth that it makes. The tray floods when that froth reaches the dashed line. A bar shows the
    three heights that add up to the backup, so its tallest part is the one to work on.

    The first of those heights is the liquid at the tray's inlet. It is often two or three times the
    liquid on the deck, because no vapor aerates it. Most methods take it as the weir plus its
    crest, which a dotted line marks. The froth on the decks is an estimate on which no result
    rests, and baffles are drawn at a typical size.

    Parameters
    ----------
    rating : Rating
        The rated column.
    stage : int, optional
        The number of a stage of cross-flow trays. By default it is the one whose downcomer is
        nearest to flooding by its backup.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : str, default "si"
        The units that are shown: "si" or "us".

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    stage = fullest_stage(rating) if stage is None else stage
    return draw_chart(tray_elevation_chart(rating, stage, units), ax)


@checks_kinds
def plot_absorber(result: AbsorberDesign, *, ax: Any = None) -> Any:
    """Plot an absorber's equilibrium curve and operating line, with its stages stepped off.

    The line of minimum solvent is drawn too, unless the solvent flow is five times that or more.

    Parameters
    ----------
    result : AbsorberDesign
        The designed absorber.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return draw_chart(absorber_chart(result), ax)


@checks_kinds
def plot_sweep(
    sweep: CaseSweep | SweepResult, *quantities: str, figure: Any = None, units: str = "si"
) -> Any:
    """Plot results of a sweep against the swept key, in a panel each.

    The points that break a limit or have no result are marked, and so is the cheapest.

    Parameters
    ----------
    sweep : CaseSweep or SweepResult
        The result of ``sweep_case``, ``Column.sweep`` or ``sweep``.
    *quantities : str
        The results to draw, as ``to_dataframe`` names them. By default they are the main ones.
    figure : matplotlib.figure.Figure, optional
        An empty figure with constrained layout, which is resized to fit the panels. By default a
        new pyplot figure is made.
    units : str, default "si"
        The units that are shown: "si" or "us".

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    if isinstance(sweep, CaseSweep) and not quantities:
        return draw_panels(sweep_charts(sweep, units), figure)
    return draw_panels(point_charts(sweep, quantities, units), figure)
