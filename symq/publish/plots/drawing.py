"""Drawing a chart with matplotlib, without touching its global state."""

import io
import math
import os
import textwrap
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from symq.core.model import Model
from symq.errors import InvalidParameter, SymqError
from symq.files.writing import write_atomically
from symq.library.catalog import model as find_model
from symq.publish.plots import charts
from symq.publish.plots.charts import Chart
from symq.publish.plots.curves import Curve
from symq.publish.plots.labels import PlotLabels, plain_words
from symq.vocabulary.values import entry_of

# Colours that the colour-blind can tell apart, and dashes for a photocopy.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_SETTINGS = {"mathtext.fontset": "stix", "font.family": ["STIXGeneral", "DejaVu Sans"], "font.size": 12}
_SAVING = {"svg.hashsalt": "symq", "pdf.fonttype": 42}
_METADATA: dict[str, dict] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_DECADES = 8  # of a logarithmic scale, below the lowest peak
_MARKED = 60  # whole numbers get a dot each, up to this many


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """So that Jupyter shows it, whether or not pyplot has been imported."""
        return _image(self, "png")


def format_of(path: str | os.PathLike[str]) -> str:
    """The picture format that a file's name asks for."""
    if (suffix := Path(path).suffix.lower().removeprefix(".")) not in _METADATA:
        raise SymqError(f"cannot tell the format of {path}; end its name with .svg, .png or .pdf", path)
    return suffix


def _image(figure: Figure, format: str) -> bytes:
    content = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS | _SAVING), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=format, dpi=160, metadata=_METADATA[format])
    return content.getvalue()


def _ceiling(curves: Sequence[Curve]) -> float | None:
    """Where to cut off curves that rise without bound at the stability limit, so that the rest can still be read."""
    readable_peaks = []  # each curve's highest value away from its limits
    highest = 0.0
    for curve in curves:
        margin = 0.08 * (curve.x[-1] - curve.x[0])
        points = [(x, y) for x, y in zip(curve.x, curve.y, strict=True) if not math.isnan(y)]
        away_from_limits = [y for x, y in points if all(abs(x - limit) > margin for limit in curve.limits)]
        readable_peaks.append(max(away_from_limits or [y for _, y in points]))
        highest = max(highest, *(y for _, y in points))
    peak = max(readable_peaks)
    if all(curve.limits for curve in curves) and min(readable_peaks):
        peak = min(peak, 4 * min(readable_peaks))  # or the lowest curve would be flat
    ceiling = 1.25 * peak
    return ceiling if highest > 1.5 * ceiling > 0 else None


def _colour(place: int) -> str:
    return _COLOURS[place % len(_COLOURS)]


def _draw_curve(axes: Axes, chart: Chart, place: int, labels: PlotLabels) -> None:
    """One curve, as bars if it is a small distribution, with its bound and its knee."""
    curve, count = chart.curves[place], len(chart.curves)
    style = {"color": _colour(place), "label": labels.curve(curve)}
    if curve.formula.name == "p_n" and chart.variable == "n" and len(curve.x) * count <= 2 * _MARKED:
        width = 0.8 / count
        offset = (place - (count - 1) / 2) * width
        axes.bar([x + offset for x in curve.x], curve.y, width, **style)
        axes.margins(y=0.05 + 0.1 * count if count > 1 else 0.05)  # room for the legend
    else:
        has_dots = len(curve.x) <= (_MARKED if chart.whole else 12)
        dashes = "-" if curve.bound else _DASHES[place % len(_DASHES)]
        axes.plot(curve.x, curve.y, linestyle=dashes, marker="o" if has_dots else "", markersize=3.5, **style)
    guide_colour = _colour(place) if count > 1 else "0.35"
    if curve.bound:
        label = f"bound {labels.symbol(curve.bound.formula.name)}" if place == count - 1 else None
        axes.plot(curve.bound.x, curve.bound.y, "--", color=guide_colour, linewidth=1, label=label)
    if curve.knee is not None and curve.x[0] <= curve.knee <= curve.x[-1]:
        label = f"knee, {labels.symbol('knee')} = {curve.knee:.3g}" if count == 1 else None
        axes.axvline(curve.knee, linestyle=":", color=guide_colour, linewidth=1, label=label)


def _draw_stability_limits(axes: Axes, chart: Chart, labels: PlotLabels) -> None:
    """A dotted line at each limit, in its curve's colour. One that all curves share is grey, and is given its value."""
    limits: dict[str, tuple[float, int]] = {}
    for place, curve in enumerate(chart.curves):
        for limit in curve.limits:
            limits.setdefault(f"{limit:.4g}", (limit, place))
    label: str | None = "stability limit"
    for rounded, (limit, place) in limits.items():
        colour = _colour(place)
        if len(limits) == 1:
            colour, label = "0.25", f"{label}, {labels.symbol(chart.variable)} = {rounded}"
        axes.axvline(limit, linestyle=":", color=colour, linewidth=1.4, label=label)
        label = None


def _label_axes(axes: Axes, chart: Chart, labels: PlotLabels) -> None:
    entry = entry_of(chart.variable, chart.model.letters)
    axes.set_xlabel(labels.axis(chart.variable, entry.meaning if entry else "", chart.x_unit))
    formulas = {curve.formula.name: curve.formula for curve in chart.curves}
    if len(formulas) == 1:
        (formula,) = formulas.values()
        axes.set_ylabel(labels.axis(formula.name, formula.meaning, chart.y_unit))
    else:
        names = ", ".join(map(labels.symbol, formulas))
        axes.set_ylabel(f"{names} ({chart.y_unit})" if chart.y_unit else names)


def _footnotes(chart: Chart, labels: PlotLabels) -> list[str]:
    """What is approximate, and what is not drawn."""
    notes = [f"Approximate: {curve.formula.approximation}" for curve in chart.curves if curve.formula.approximate]
    if gap := next((curve.gap for curve in chart.curves if curve.gap), ""):
        notes.append(f"Not drawn where there is no value: {gap}")
    notes = [textwrap.fill(plain_words(note), 100) for note in notes]
    notes += [f"Unstable throughout at {labels.settings(setting)}" for setting in chart.unstable]
    return list(dict.fromkeys(notes))


def _scale_y(axes: Axes, chart: Chart, log: bool) -> None:
    """Start a plain axis at 0. A logarithmic one reaches only `_DECADES` below the lowest curve's peak."""
    if not log:
        values = [y for curve in chart.curves for y in curve.y if not math.isnan(y)]
        if values and min(values) >= 0:
            axes.set_ylim(0, None if chart.whole else _ceiling(chart.curves))
        return
    positive = [values for curve in chart.curves if (values := [y for y in curve.y if y > 0])]
    if not positive:
        raise InvalidParameter("no value is above 0, so there is no logarithmic scale; leave it out", log)
    axes.set_yscale("log", nonpositive="mask")
    peaks = list(map(max, positive))
    floor = min(peaks) / 10**_DECADES
    if min(map(min, positive)) < floor:
        axes.set_ylim(floor, 2 * max(peaks))


def _scale_x(axes: Axes, chart: Chart) -> None:
    """Fit the axis to the curves and their stability limits, with room for the bars if values are whole."""
    ends = [x for curve in chart.curves for x in (curve.x[0], curve.x[-1], *curve.limits)]
    low, high = min(ends), max(ends)
    if chart.whole:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        axes.set_xlim(low - 0.6, high + 0.6)
    else:
        padding = 0.02 * (high - low)
        axes.set_xlim(low - padding if low else 0, high + padding)


def _figure(chart: Chart, labels: PlotLabels, title: str | None, log: bool) -> Figure:
    figure = _Figure(figsize=(6.8, 4.4), layout="constrained")
    axes = figure.add_subplot()
    for place in range(len(chart.curves)):
        _draw_curve(axes, chart, place, labels)
    _draw_stability_limits(axes, chart, labels)
    _label_axes(axes, chart, labels)
    axes.set_title(textwrap.fill(plain_words(title), 70) if title else labels.heading(), fontsize=13)
    if notes := _footnotes(chart, labels):
        figure.supxlabel("\n".join(notes), fontsize=10, color="0.3")
    _scale_y(axes, chart, log)
    _scale_x(axes, chart)
    axes.grid(color="0.9")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    _, legend_entries = axes.get_legend_handles_labels()
    if len(legend_entries) > 1 or chart.curves[0].setting:
        axes.legend(fontsize=11, framealpha=0.9, edgecolor="0.85")
    return figure


def draw(
    model: Model,
    measures: Sequence[str],
    values: Mapping[str, object],
    output: str | os.PathLike[str] | None = None,
    title: str | None = None,
    notation: Any = None,
    log: bool = False,
    watch: Callable[[Sequence], Iterable] = iter,
) -> Figure:
    """As `plot`, for a model that is already loaded. `watch` may show the progress through the curves."""
    format = None if output is None else format_of(output)
    chart = charts.chart(model, list(dict.fromkeys(measures)), values, watch)
    with matplotlib.rc_context(_SETTINGS):
        figure = _figure(chart, PlotLabels(model, chart, notation), title and title[:300], log)
    if output is not None and format:
        write_atomically(output, _image(figure, format))
    return figure


def plot(
    model: "str | os.PathLike[str] | Model",
    /,
    *measures: str,
    output: str | os.PathLike[str] | None = None,
    title: str | None = None,
    notation: Any = None,
    log: bool = False,
    **values: object,
) -> Figure:
    """A matplotlib figure of measures against the first range among the values, written to `output` if that is given.

    A second range gives a curve for each of its values. A distribution, such as `p_n`, needs no range.

    >>> figure = plot("M/G/1", "W", rho="0..1", ES=1, Cs=[0, 1, 2])
    >>> figure.axes[0].get_ylabel()
    'Mean time in the system, $W$'
    """
    return draw(find_model(model), measures, values, output, title, notation, log)
