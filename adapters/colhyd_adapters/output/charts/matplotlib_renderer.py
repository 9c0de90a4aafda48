"""Draw the description of a chart with matplotlib, and write figures to files.

matplotlib is slow to import, so each function imports it only when it is called.
"""

import io
import math
import textwrap
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from colhyd.core.errors import InputError
from colhyd.core.kinds import kind_text
from colhyd_adapters.files import write_atomically
from colhyd_adapters.output.charts.description import (
    Annotation,
    Axis,
    Box,
    Chart,
    PixelSize,
    Series,
    text_width,
)
from colhyd_adapters.output.charts.style import GRID_COLOR, AreaStyle, LineStyle
from colhyd_adapters.output.tables.wording import printable

_TITLE_CHARACTERS_PER_INCH = 13

# A description counts in the pixels of a web page, and matplotlib in inches and points.
PIXELS_PER_INCH = 96
_POINTS_PER_PIXEL = 72 / PIXELS_PER_INCH
# These are in pixels: the ticks and the label under an x-axis, and the sample beside a legend's
# label.
_X_AXIS_HEIGHT = 42
_LEGEND_HANDLE_WIDTH = 30
# matplotlib's marker and its size in points, for each shape.
_MARKERS = {
    "dot": ("o", 3),
    "circle": ("o", 6),
    "large_circle": ("o", 9),
    "diamond": ("D", 5),
    "cross": ("x", 6),
}


def _literal(text: str) -> str:
    """Return text that matplotlib prints as it stands, and does not take for mathematics."""
    return printable(text).replace("$", r"\$")


def axes_or_new(ax: Any) -> Any:
    """Return the axes that were given, or those of a new pyplot figure if ``ax`` is None."""
    if ax is not None:
        if not hasattr(ax, "set_title"):
            raise InputError(
                f"'ax' must be matplotlib axes, not {kind_text(type(ax))}. plt.subplots() returns "
                "them, after the figure.",
                field="ax",
            )
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def plot_size(ax: Any) -> PixelSize:
    """Return the width and the height of some axes, in the pixels of a chart's description."""
    scale = PIXELS_PER_INCH / ax.figure.dpi
    return ax.bbox.width * scale, ax.bbox.height * scale


def _patch_options(style: AreaStyle) -> dict[str, Any]:
    """Return the keywords that give a matplotlib patch this style."""
    fill, edge = style.fill or "none", style.edge
    if edge is None:
        return {"facecolor": fill, "linewidth": 0}
    return {"facecolor": fill, "edgecolor": edge.color, "lw": edge.width, "ls": edge.dash}


def _draw_box(ax: Any, box: Box) -> Any:
    """Draw a rectangle, and return its artist."""
    from matplotlib.patches import Rectangle

    width, height = box.right - box.left, box.top - box.bottom
    options = _patch_options(box.style)
    return ax.add_artist(Rectangle((box.left, box.bottom), width, height, gid=box.name, **options))


def _draw_series(ax: Any, series: Series) -> Any:
    """Draw a line, an area or some markers, and return the artist."""
    x, y = np.broadcast_arrays(np.atleast_1d(series.x), np.atleast_1d(series.y))
    style, label = series.style, _literal(series.label)
    if isinstance(style, AreaStyle):
        return ax.fill(x, y, label=label, **_patch_options(style))[0]
    options: dict[str, Any]
    if isinstance(style, LineStyle):
        options = {"linewidth": style.width, "linestyle": style.dash}
        if style.has_dots:
            options |= {"marker": "o", "markersize": 3.5}
    else:
        marker, size = _MARKERS[style.shape]
        options = {"linestyle": "none", "marker": marker, "markersize": size}
        options |= {"markeredgewidth": style.width, "markerfacecolor": style.fill or "none"}
    return ax.plot(x, y, color=style.color, label=label, **options)[0]


def _draw_annotation(ax: Any, annotation: Annotation) -> None:
    """Write one line of text at its point."""
    right, down = annotation.offset
    background = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
    ax.annotate(
        _literal(annotation.text),
        (annotation.x, annotation.y),
        xytext=(right * _POINTS_PER_PIXEL, -down * _POINTS_PER_PIXEL),
        textcoords="offset points",
        horizontalalignment="left" if annotation.anchor == "start" else "center",
        verticalalignment="center",
        color=annotation.color,
        fontsize="small",
        fontweight="bold" if annotation.is_bold else "normal",
        bbox=background if annotation.has_background else None,
    )


def _set_axis(ax: Any, name: str, axis: Axis) -> None:
    """Give the axis "x" or "y" of some axes its range, its label and its ticks."""
    drawn, spine = (ax.xaxis, "bottom") if name == "x" else (ax.yaxis, "left")
    if axis.is_log:
        ax.set(**{f"{name}scale": "log"})
        drawn.set_major_formatter("{x:g}")
        drawn.set_minor_formatter("")
    else:
        drawn.set_major_formatter("{x:,.10g}")
        # Numbers that are written in full need more room than matplotlib allows for.
        drawn.get_major_locator().set_params(nbins=6, steps=[1, 2, 5, 10])
    if axis.is_integer:
        drawn.get_major_locator().set_params(integer=True, min_n_ticks=1)
        drawn.set_major_formatter(lambda count, _: f"{count:.0f}" if count >= 1 else "")
    if axis.named_ticks:
        drawn.set_ticks(*zip(*axis.named_ticks, strict=True))
    ax.set(**{f"{name}lim": (axis.start, axis.end), f"{name}label": _literal(axis.label)})
    if axis.is_hidden:
        drawn.set_ticks([])
        ax.spines[spine].set_visible(False)


def _fitted_title(ax: Any, title: str) -> str:
    """Return a title in lines that stop short of any axes to the right.

    matplotlib wraps a title only at the edge of the figure.
    """
    box = ax.get_position()
    if not any(other.get_position().x0 >= box.x1 for other in ax.figure.axes):
        return title
    inches = box.width * ax.figure.bbox.width / ax.figure.dpi
    return textwrap.fill(title, max(int(inches * _TITLE_CHARACTERS_PER_INCH), 20))


def _draw_plot(ax: Any, chart: Chart) -> dict[str, Any]:
    """Draw all of a chart but its legend, and return an artist for each of the legend's labels."""
    title = _literal(_fitted_title(ax, chart.title))
    ax.set_title(title, loc="left", fontsize="medium", fontweight="bold", y=1, wrap=True)
    ax.spines[["top", "right"]].set_visible(False)
    _set_axis(ax, "x", chart.x_axis)
    _set_axis(ax, "y", chart.y_axis)
    if chart.is_to_scale:
        ax.set_aspect("equal")
    if not chart.x_axis.is_hidden:
        ax.grid(color=GRID_COLOR, which="both")
        ax.set_axisbelow(True)
    artists = {box.label: _draw_box(ax, box) for box in chart.boxes}
    for series in chart.series:
        if np.size(series.x):
            artists[series.label] = _draw_series(ax, series)
    for annotation in chart.annotations:
        _draw_annotation(ax, annotation)
    return {_literal(label): artist for label, artist in artists.items() if label}


def _legend_place(ax: Any, chart: Chart, labels: Iterable[str]) -> dict[str, Any]:
    """Return the keywords that put a legend under the axes, or inside them if there is no room.

    There is room under a hidden x-axis, and in a figure whose layout engine will make some.
    """
    from matplotlib.transforms import offset_copy

    figure = ax.figure.figure  # The axes may be in a subfigure.
    if not chart.x_axis.is_hidden and figure.get_layout_engine() is None:
        return {"loc": "best", "framealpha": 0.8}
    drop = chart.margin_below if chart.x_axis.is_hidden else _X_AXIS_HEIGHT
    width, _ = plot_size(ax)
    column_width = max(map(text_width, labels)) + _LEGEND_HANDLE_WIDTH
    return {
        "loc": "upper center",
        "bbox_to_anchor": (0.5, 0),
        "bbox_transform": offset_copy(
            ax.transAxes, figure, y=-drop * _POINTS_PER_PIXEL, units="points"
        ),
        "ncols": 3 if chart.x_axis.is_hidden else max(int(width / column_width), 2),
        "columnspacing": 1,
        "frameon": False,
    }


def draw_chart(chart: Chart, ax: Any = None) -> Any:
    """Draw a chart on matplotlib axes, or on new ones if ``ax`` is None, and return the axes."""
    ax = axes_or_new(ax)
    if artists := _draw_plot(ax, chart):
        place = _legend_place(ax, chart, artists.keys())
        ax.legend(artists.values(), artists.keys(), fontsize="small", **place)
    return ax


def draw_panels(charts: Sequence[Chart], figure: Any = None) -> Any:
    """Draw charts that have the same x-axis in a grid with one legend, and return the figure.

    The figure is resized to fit them. If ``figure`` is None, a new pyplot figure is made.
    """
    if figure is None:
        import matplotlib.pyplot as plt

        figure = plt.figure(layout="constrained")
    row_count = 1 if len(charts) < 4 else 2
    column_count = math.ceil(len(charts) / row_count)
    figure.set_size_inches(max(3.5 * column_count, 6), 3 * row_count + 0.6)
    artists: dict[str, Any] = {}
    for number, chart in enumerate(charts, 1):
        unlabeled = chart._replace(x_axis=chart.x_axis._replace(label=""))
        artists |= _draw_plot(figure.add_subplot(row_count, column_count, number), unlabeled)
    if artists:
        place = "outside upper right"
        figure.legend(artists.values(), artists.keys(), loc=place, ncols=3, frameon=False)
    figure.supxlabel(_literal(charts[0].x_axis.label), fontsize="medium")
    return figure


def chart_png(chart: Chart, size: PixelSize) -> bytes:
    """Return a chart as a PNG picture that is sharp enough to print at this size."""
    import matplotlib
    from matplotlib.figure import Figure

    width, height = (pixels / PIXELS_PER_INCH for pixels in size)
    stream = io.BytesIO()
    with matplotlib.rc_context({"font.size": 9}):
        figure = Figure((width, height))
        # The margins are fixed, in inches, since a layout engine would double the time.
        left, right, bottom, top = 0.62, 0.15, 0.65, 0.3
        figure.subplots_adjust(
            left=left / width, right=1 - right / width, bottom=bottom / height, top=1 - top / height
        )
        draw_chart(chart, figure.subplots())
        figure.savefig(stream, format="png", dpi=200)
    return stream.getvalue()


def plot_format(path: Path) -> str:
    """Return "png", "svg" or "pdf" from the name of a file, and refuse any other name."""
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in ("png", "svg", "pdf"):
        raise InputError(f"{path}: a plot is written as .png, .svg or .pdf. Change its name.")
    return suffix


def save_plot(path: Path, draw: Callable[[Any], Any], inputs: Iterable[Path] = ()) -> None:
    """Write what ``draw`` puts on an empty matplotlib figure to a file, opening no window.

    ``inputs`` are files that must not be overwritten.
    """
    from matplotlib.figure import Figure

    figure, stream = Figure((7, 4.8), layout="constrained"), io.BytesIO()
    draw(figure)
    figure.savefig(stream, format=plot_format(path), dpi=130)
    write_atomically(path, stream.getvalue(), inputs)
