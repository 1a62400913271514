"""Drawing a chart with matplotlib, without touching its global state."""

import io
import math
import os
import re
import textwrap
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import MaxNLocator

from symq.core.model import Model
from symq.errors import InvalidParameter, SymqError
from symq.files.writing import write_atomically
from symq.library.catalog import is_in_library
from symq.library.catalog import model as find_model
from symq.printing.escaping import clean
from symq.printing.style import Style
from symq.publish.plots.curves import Chart, Curve, chart
from symq.publish.sheets.document import Math
from symq.publish.sheets.prose import capitalised, kendall, prose
from symq.symbols import symbol
from symq.vocabulary.values import entry_of

# Colours that the colour-blind can tell apart, and dashes for a photocopy.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_SETTINGS = {"mathtext.fontset": "stix", "font.family": ["STIXGeneral", "DejaVu Sans"], "font.size": 12}
_SAVING = {"svg.hashsalt": "symq", "pdf.fonttype": 42}
_METADATA: dict[str, dict] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_UNIT = re.compile(r"(?<=\d)(?=[a-zµ]+$)")  # where a unit starts, as in 3min
_DECADES = 8  # of a logarithmic scale, below the lowest peak
_MARKED = 60  # whole numbers get a dot each, up to this many


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """So that Jupyter shows it, whether or not pyplot has been imported."""
        return _image(self, "png")


def format_of(path: str | os.PathLike[str]) -> str:
    if (suffix := Path(path).suffix.lower().removeprefix(".")) not in _METADATA:
        raise SymqError(f"cannot tell the format of {path}; end its name with .svg, .png or .pdf", path)
    return suffix


def _image(figure: Figure, format: str) -> bytes:
    content = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS | _SAVING), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=format, dpi=160, metadata=_METADATA[format])
    return content.getvalue()


def _words(text: str) -> str:
    return _escaped(clean(text))


def _escaped(text: str) -> str:
    return text.replace("$", r"\$")


def _maths(latex: str) -> str:
    """Nothing, if matplotlib cannot set it."""
    latex = "$" + re.sub(r"\\(le|ge|ne)\b", r"\\\1q", latex) + "$"
    try:
        MathTextParser("path").parse(latex)
    except ValueError:
        return ""
    return latex


class _Labels:
    def __init__(self, named: Model, found: Chart, notation: Any) -> None:
        self.named, self.chart, self.printer = named, found, Style(found.model, notation).latex

    def symbol(self, name: str) -> str:
        """As mathematics, if it is a name and matplotlib can set it."""
        entry = entry_of(name, self.chart.model.letters)
        return name.isidentifier() and _maths(self.printer(symbol(entry.name if entry else name))) or _words(name)

    def sentence(self, text: str, width: int) -> str:
        lines = (prose(line, self.printer) for line in textwrap.wrap(clean(text), width))
        return "\n".join("".join(isinstance(x, Math) and _maths(x) or _escaped(x) for x in line) for line in lines)

    def heading(self) -> str:
        model, fixed = self.chart.model, self.chart.fixed
        name = _words(model.name)
        if is_in_library(self.named):
            parts = kendall(model.name) if "/" in model.name else (model.title.partition(",")[0].partition(" (")[0],)
            name = "".join(_maths(x) if isinstance(x, Math) else x for x in parts)
        settings = ",\n".join(self.settings(fixed[k : k + 5]) for k in range(0, len(fixed), 5))
        return ": ".join(filter(None, (name, settings)))

    def axis(self, name: str, meaning: str, unit: str) -> str:
        unit = f" ({'per ' + unit[1:] if unit.startswith('/') else unit})" if unit else ""
        words = self.sentence(capitalised(meaning), max(44, len(meaning) * 2 // 3)) * (meaning != name)
        return f"{words}{', ' * bool(words)}{self.symbol(name)}{unit}"

    def _value(self, text: str) -> str:
        return self.sentence(text, 40) if "^" in text or "*" in text else _words(_UNIT.sub(" ", text))

    def settings(self, pairs: Iterable[tuple[str, str]]) -> str:
        return ", ".join(f"{self.symbol(name)} = {self._value(value[:40])}" for name, value in pairs)

    def curve(self, curve: Curve) -> str:
        several = len({other.formula.name for other in self.chart.curves}) > 1 or not curve.setting
        name = self.symbol(curve.formula.name)
        if len(self.chart.curves) > 1 and not curve.setting:
            name += f", {self.sentence(curve.formula.meaning, 55)}"
        name += " (approximate)" * curve.formula.approximate
        return ", ".join(filter(None, (name * several, self.settings(curve.setting))))


def _top(curves: Sequence[Curve]) -> float | None:
    """Where to cut off curves that rise without bound at the stability limit, so that the rest can still be read."""
    shown, highest = [], 0.0
    for curve in curves:
        margin = 0.08 * (curve.x[-1] - curve.x[0])
        points = [(x, y) for x, y in zip(curve.x, curve.y, strict=True) if not math.isnan(y)]
        far = [y for x, y in points if all(abs(x - limit) > margin for limit in curve.limits)]
        shown.append(max(far or [y for _, y in points]))
        highest = max(highest, *(y for _, y in points))
    top = 1.25 * min(max(shown), 4 * min(shown) or math.inf) if all(x.limits for x in curves) else 1.25 * max(shown)
    return top if highest > 1.5 * top > 0 else None


def _draw_curves(axes: Any, found: Chart, labels: _Labels) -> None:
    count, marked = len(found.curves), set[str]()
    for place, curve in enumerate(found.curves):
        style = {"color": _COLOURS[place % len(_COLOURS)], "label": labels.curve(curve)}
        dots = found.whole and len(curve.x) <= _MARKED or len(curve.x) <= 12
        if curve.formula.name == "p_n" and found.variable == "n" and len(curve.x) * count <= 2 * _MARKED:
            width = 0.8 / count
            axes.bar([x + (place - (count - 1) / 2) * width for x in curve.x], curve.y, width, **style)
            axes.margins(y=0.05 + 0.1 * count * (count > 1))  # room for the legend
        else:
            dashes = _DASHES[place % len(_DASHES)] if not curve.bound else "-"
            axes.plot(curve.x, curve.y, linestyle=dashes, marker="o" if dots else "", markersize=3.5, **style)
        own = style["color"] if count > 1 else "0.35"
        if curve.bound:
            label = f"bound {labels.symbol(curve.bound.formula.name)}" if place == count - 1 else None
            axes.plot(curve.bound.x, curve.bound.y, "--", color=own, linewidth=1, label=label)
        if curve.knee is not None and curve.x[0] <= curve.knee <= curve.x[-1]:
            label = f"knee, {labels.symbol('knee')} = {curve.knee:.3g}" if count == 1 else None
            axes.axvline(curve.knee, linestyle=":", color=own, linewidth=1, label=label)
    everywhere = {f"{limit:.4g}" for curve in found.curves for limit in curve.limits}
    for place, curve in enumerate(found.curves):
        for limit in (limit for limit in curve.limits if f"{limit:.4g}" not in marked):
            label = "stability limit" + f", {labels.symbol(found.variable)} = {limit:.4g}" * (len(everywhere) == 1)
            colour = "0.25" if len(everywhere) == 1 else _COLOURS[place % len(_COLOURS)]
            axes.axvline(limit, linestyle=":", color=colour, linewidth=1.4, label=None if marked else label)
            marked.add(f"{limit:.4g}")


def _figure(found: Chart, labels: _Labels, title: str | None, log: bool) -> Figure:
    formulas = {curve.formula.name: curve.formula for curve in found.curves}
    figure = _Figure(figsize=(6.8, 4.4), layout="constrained")
    axes = figure.add_subplot()
    _draw_curves(axes, found, labels)
    entry, (first, *others) = entry_of(found.variable, found.model.letters), formulas.values()
    axes.set_xlabel(labels.axis(found.variable, entry.meaning if entry else "", found.x_unit))
    names = ", ".join(map(labels.symbol, formulas)) + f" ({found.y_unit})" * bool(found.y_unit)
    axes.set_ylabel(names if others else labels.axis(first.name, first.meaning, found.y_unit))
    axes.set_title(textwrap.fill(_words(title), 70) if title else labels.heading(), fontsize=13)
    notes = [_words(f"Approximate: {x.approximation}") for x in formulas.values() if x.approximate]
    notes += [_words(f"Not drawn where there is no value: {x.gap}") for x in found.curves if x.gap][:1]
    notes = [textwrap.fill(note, 100) for note in notes]
    notes += [f"Unstable throughout at {labels.settings(setting)}" for setting in found.unstable]
    if notes:
        figure.supxlabel("\n".join(dict.fromkeys(notes)), fontsize=10, color="0.3")
    values = [y for curve in found.curves for y in curve.y if not math.isnan(y)]
    if log and not any(y > 0 for y in values):
        raise InvalidParameter("no value is above 0, so there is no logarithmic scale; leave it out", log)
    if log:
        axes.set_yscale("log", nonpositive="mask")
        peaks = [max(y for y in curve.y if y > 0) for curve in found.curves if any(y > 0 for y in curve.y)]
        if min(y for y in values if y > 0) < (floor := min(peaks) / 10**_DECADES):
            axes.set_ylim(floor, 2 * max(peaks))
    elif values and min(values) >= 0:
        axes.set_ylim(0, None if found.whole else _top(found.curves))
    if found.whole:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ends = [x for curve in found.curves for x in (curve.x[0], curve.x[-1], *curve.limits)]
    pad = 0.6 if found.whole else 0.02 * (max(ends) - min(ends))
    axes.set_xlim(min(ends) - pad * (found.whole or min(ends) != 0), max(ends) + pad)
    axes.grid(color="0.9")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    if len(axes.get_legend_handles_labels()[1]) > 1 or found.curves[0].setting:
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
    format = None if output is None else format_of(output)
    found = chart(model, list(dict.fromkeys(measures)), values, watch)
    with matplotlib.rc_context(_SETTINGS):
        figure = _figure(found, _Labels(model, found, notation), title and title[:300], log)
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
