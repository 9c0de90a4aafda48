"""Plots of a solved column: its temperature, traffic, compositions and McCabe-Thiele diagram."""

from collections.abc import Sequence
from typing import Any

from colhyd.core.kinds import checks_kinds
from colhyd_adapters.flowsheet.solution import ColumnResult
from colhyd_adapters.output.charts.matplotlib_renderer import draw_chart
from colhyd_adapters.output.charts.mccabe_thiele import mccabe_thiele_chart
from colhyd_adapters.output.charts.process_profiles import (
    composition_chart,
    process_charts,
    temperature_chart,
    traffic_chart,
)

_FIGURE_INCHES = (10, 9.5)


@checks_kinds
def plot_temperature(result: ColumnResult, ax: Any = None, units: str = "si") -> Any:
    """Plot the temperature of every stage, with the condenser and the reboiler.

    Dotted lines mark the feeds.

    Parameters
    ----------
    result : ColumnResult
        The solved column.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : str, default "si"
        The units that are shown: "si" or "us".

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return draw_chart(temperature_chart(result, units), ax)


@checks_kinds
def plot_traffic(
    result: ColumnResult, ax: Any = None, units: str = "si", *, basis: str = "mole"
) -> Any:
    """Plot the liquid and the vapor that leave each stage, less any draws.

    Parameters
    ----------
    result : ColumnResult
        The solved column.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : str, default "si"
        The units that are shown: "si" or "us".
    basis : str, default "mole"
        Whether the flows are by "mole" or by "mass".

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return draw_chart(traffic_chart(result, units, basis), ax)


@checks_kinds
def plot_compositions(
    result: ColumnResult,
    components: Sequence[str | int] | None = None,
    ax: Any = None,
    *,
    phase: str = "liquid",
    basis: str = "mole",
    log: bool = False,
) -> Any:
    """Plot the fractions of some components on every stage.

    Parameters
    ----------
    result : ColumnResult
        The solved column.
    components : list of str, optional
        The components to draw. The default is the keys and the most plentiful others, up to seven.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    phase : str, default "liquid"
        The phase: "liquid" or "vapor".
    basis : str, default "mole"
        Whether the fractions are by "mole" or by "mass".
    log : bool, default False
        Whether the axis of the fractions is logarithmic, which shows traces.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return draw_chart(composition_chart(result, phase, basis, components, is_log=log), ax)


@checks_kinds
def plot_mccabe_thiele(
    result: ColumnResult, keys: Sequence[str | int] | None = None, ax: Any = None
) -> Any:
    """Plot a solved column's stages between its operating lines and its equilibrium curve.

    The steps are the rigorous solution's, so the operating lines bend where the molar overflow is
    not constant. With more than two components, the axes are the light key's share of the two keys.

    Parameters
    ----------
    result : ColumnResult
        The solved column.
    keys : list of str, optional
        Two components, in either order. The default is the column's own keys, or for an absorber or
        a stripper the mole fraction of its solute.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Notes
    -----
    The steps of trays with a Murphree efficiency below 1 stop short of the equilibrium curve. Each
    feed has its q-line. The axes and the curve depend on the column:

    Two components
        The axes are the mole fraction of the component that gathers at the top. The curve is made
        of bubble points at the column's pressures. colhyd does not look for a second liquid here,
        and one shows as a dip in the curve.
    More components
        The curve is interpolated between the stages' own volatilities.
    No condenser and no reboiler
        The axes are the solute's mole fraction. The curve is interpolated between the stages' own
        K-values.

    In a column with side products, the default keys are those of the split under the top product.
    Only the run of stages that most separates the two keys is drawn, and the title says so.
    """
    return draw_chart(mccabe_thiele_chart(result, keys), ax)


@checks_kinds
def plot_process(
    result: ColumnResult,
    keys: Sequence[str | int] | None = None,
    *,
    figure: Any = None,
    units: str = "si",
) -> Any:
    """Plot the temperature, the traffic, the compositions and the McCabe-Thiele diagram together.

    Parameters
    ----------
    result : ColumnResult
        The solved column.
    keys : list of str, optional
        The two components of the McCabe-Thiele diagram. The default is the column's own keys.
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
    charts = process_charts(result, units, keys)
    if figure is None:
        import matplotlib.pyplot as plt

        figure = plt.figure(layout="constrained")
    figure.set_size_inches(*_FIGURE_INCHES)
    for chart, ax in zip(charts, figure.subplots(2, 2).flat, strict=True):
        draw_chart(chart, ax)
    return figure
