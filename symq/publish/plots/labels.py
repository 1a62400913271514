"""The words on a plot, in matplotlib's markup. Users' words stay words."""

import re
import textwrap
from typing import Any

from matplotlib.mathtext import MathTextParser

from symq.core.model import Model
from symq.library.catalog import is_in_library
from symq.printing.escaping import clean
from symq.printing.style import Style
from symq.publish.plots.charts import Chart
from symq.publish.plots.curves import Curve, Settings
from symq.publish.sheets.document import Math
from symq.publish.sheets.prose import capitalised, kendall, prose
from symq.symbols import symbol
from symq.vocabulary.values import entry_of

_START_OF_UNIT = re.compile(r"(?<=\d)(?=[a-zµ]+$)")  # as in 3min
_SETTINGS_A_LINE = 5


def plain_words(text: str) -> str:
    """One line that matplotlib will not take for mathematics."""
    return _escaped(clean(text))


def _escaped(text: str) -> str:
    return text.replace("$", r"\$")


def _maths(latex: str) -> str:
    """LaTeX as matplotlib's mathematics, or "" if matplotlib cannot set it."""
    markup = "$" + re.sub(r"\\(le|ge|ne)\b", r"\\\1q", latex) + "$"
    try:
        MathTextParser("path").parse(markup)
    except ValueError:
        return ""
    return markup


def _part_of_sentence(part: str) -> str:
    typeset = _maths(part) if isinstance(part, Math) else ""
    return typeset or _escaped(part)


class PlotLabels:
    """The labels of one chart. `as_named` is the model as it was asked for, before any values chose its size."""

    def __init__(self, as_named: Model, chart: Chart, notation: Any) -> None:
        self.as_named = as_named
        self.chart = chart
        self.printer = Style(chart.model, notation).latex

    def symbol(self, name: str) -> str:
        """A name as mathematics, or as words if it is an expression or matplotlib cannot set it."""
        if not name.isidentifier():
            return plain_words(name)
        entry = entry_of(name, self.chart.model.letters)
        typeset = _maths(self.printer(symbol(entry.name if entry else name)))
        return typeset or plain_words(name)

    def sentence(self, text: str, width: int) -> str:
        """Words in lines of a width, with the symbols among them set as mathematics."""
        lines = (prose(line, self.printer) for line in textwrap.wrap(clean(text), width))
        return "\n".join("".join(map(_part_of_sentence, line)) for line in lines)

    def heading(self) -> str:
        """The model's name, and the values that every curve shares."""
        model, fixed = self.chart.model, self.chart.fixed
        if not is_in_library(self.as_named):
            name = plain_words(model.name)
        elif "/" in model.name:
            name = "".join(map(_part_of_sentence, kendall(model.name)))
        else:
            name = model.title.partition(",")[0].partition(" (")[0]
        starts = range(0, len(fixed), _SETTINGS_A_LINE)
        settings = ",\n".join(self.settings(fixed[start : start + _SETTINGS_A_LINE]) for start in starts)
        return f"{name}: {settings}" if settings else name

    def axis(self, name: str, meaning: str, unit: str) -> str:
        """As in "Arrival rate, λ (per h)"."""
        label = self.symbol(name)
        if meaning and meaning != name:
            label = f"{self.sentence(capitalised(meaning), max(44, len(meaning) * 2 // 3))}, {label}"
        if unit.startswith("/"):
            unit = f"per {unit[1:]}"
        return f"{label} ({unit})" if unit else label

    def _value(self, text: str) -> str:
        is_formula = "^" in text or "*" in text
        return self.sentence(text, 40) if is_formula else plain_words(_START_OF_UNIT.sub(" ", text))

    def settings(self, pairs: Settings) -> str:
        return ", ".join(f"{self.symbol(name)} = {self._value(value[:40])}" for name, value in pairs)

    def curve(self, curve: Curve) -> str:
        """A curve's entry in the legend: its measure, its setting, or both if the curves differ in both."""
        several_measures = len({other.formula.name for other in self.chart.curves}) > 1
        if curve.setting and not several_measures:
            return self.settings(curve.setting)
        label = self.symbol(curve.formula.name)
        if len(self.chart.curves) > 1 and not curve.setting:
            label += f", {self.sentence(curve.formula.meaning, 55)}"
        if curve.formula.approximate:
            label += " (approximate)"
        return f"{label}, {self.settings(curve.setting)}" if curve.setting else label
