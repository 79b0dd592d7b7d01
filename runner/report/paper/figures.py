"""Charts as vector figures, in the page's colours."""

import warnings
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from cellmodels.views.wording import figure, one_line, shortened
from runner.report.exhibits import Axis, Chart, Palette, Series

DASHES = ((), (3.5, 1.5), (1, 1), (4, 1, 1, 1), (6, 2))
MARKERS = "osD^vp*"
STYLE = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # both come with Matplotlib
    "font.size": 9,
    "text.parse_math": False,
    "text.usetex": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e8ebef",
    "legend.frameon": False,
}


def save_figure(chart: Chart, palette: Palette, path: Path) -> None:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        canvas = Figure(figsize=(4.6, 2.7))
        axes = canvas.add_subplot()
        count = len(chart.series)
        lines = [_draw(axes, each, palette, count - 1 - place) for place, each in enumerate(chart.series)]
        _set(axes, "x", chart.x)
        _set(axes, "y", chart.y)
        labels = [_label(series.label) for series in chart.series]
        columns = max(1, 76 // (8 + max(map(len, labels))))
        axes.legend(lines, labels, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns)
        # Measured on pixels: with bbox_inches="tight" the fonts are embedded twice, which is slow.
        content = canvas.get_tightbbox(FigureCanvasAgg(canvas).get_renderer())
        canvas.savefig(path, bbox_inches=content.padded(0.05), metadata={"CreationDate": None})


def _label(text: str) -> str:
    return shortened(one_line(text), 70)


def _draw(axes: Axes, series: Series, palette: Palette, to_come: int) -> Line2D:
    colour = palette.colour(series.method)
    turn = 2 if series.method is None else palette.numbers[series.method] + series.variant
    steps, points = series.shape == "steps", series.shape == "points"
    if series.low:
        low, high = np.array([series.low, series.high], dtype=float)
        axes.fill_between(series.x, low, high, step="post" if steps else None, color=colour, alpha=0.15, lw=0)
    (line,) = axes.plot(
        series.x,
        np.array(series.y, dtype=float),
        color=colour,
        linestyle="none" if points else (0, DASHES[turn % len(DASHES)]),
        linewidth=0.8 if series.method is None else 1.4,
        drawstyle="steps-post" if steps else "default",
        marker="none" if steps else MARKERS[turn % len(MARKERS)],
        markersize=3.5 + 1.5 * min(to_come, 3) * points,
        markerfacecolor="none" if points else colour,
    )
    return line


def _set(axes: Axes, name: str, axis: Axis) -> None:
    side = axes.xaxis if name == "x" else axes.yaxis
    side.set_label_text(_label(axis.label))
    axes.set(**{f"{name}scale": "log" if axis.log else "linear"})
    if axis.span:
        axes.set(**{f"{name}lim": axis.span})
    side.set_minor_locator(NullLocator())
    if axis.ticks:
        labels = [_label(text) for _, text in axis.ticks]
        side.set_ticks([at for at, _ in axis.ticks], labels)
        if name == "x" and len(labels) * max(map(len, labels)) > 60:
            side.set_ticklabels(labels, rotation=30, ha="right")
        return
    if axis.log:
        least, most = side.get_view_interval()
        side.set_major_locator(LogLocator(subs=(1,) if most > 100 * least else (1, 2, 5)))
    # A tick that is meant to be 0 may be off by its last bits, in any unit.
    noise = 0.0 if axis.log else 1e-12 * max(map(abs, side.get_view_interval()))
    side.set_major_formatter(FuncFormatter(lambda value, _: figure(value * (abs(value) > noise), 9)))
