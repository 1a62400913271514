"""The live page: each model's part of the HTML sheet, beside a panel with its inputs and a plot."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from symq.core.parameters import accepted
from symq.errors import NoClosedForm, SymqError
from symq.library.catalog import model as find_model
from symq.numeric.export import LANGUAGES, notes_on
from symq.printing.mathml import mathml
from symq.printing.style import Style
from symq.publish.live.functions import LiveModel, live_model
from symq.publish.sheets.assembly import Named, Sheet, checked_title, jobs, refuse_what_was_unused
from symq.publish.sheets.formats import html
from symq.publish.sheets.options import SheetOptions
from symq.publish.sheets.section import ModelSection, section
from symq.publish.sheets.selection import chosen_formulas, meant_for_other_models
from symq.symbols import symbol
from symq.vocabulary.values import SECONDS, entry_of, unit_spellings

MAIN_QUEUES = ("M/M/1", "M/M/1/K", "M/M/c", "M/M/c/K", "M/M/c/c", "M/M/c+M", "M/M/c/N/N", "M/G/1", "G/G/c")
_FOLDER = Path(__file__).parent
# The page may run its own script and style, and can fetch nothing.
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"


@dataclass(frozen=True)
class LiveSection:
    """One model's part of the page: its formulas, its calculator, and the HTML of its panel."""

    section: ModelSection
    calculator: LiveModel
    panel: str


def _input_box(entry: dict[str, Any], style: Style, box: str) -> str:
    known = entry_of(entry["name"], style.model.letters)
    letter = mathml(style.latex(symbol(known.name if known else entry["name"])))
    return (
        f'<div class="input"><label for="{box}">{letter} <span>{escape(entry["meaning"])}</span></label>'
        f'<input id="{box}" name="{escape(entry["name"])}" value="{escape(entry["start"])}" autocomplete="off" '
        f'autocapitalize="off" spellcheck="false" aria-describedby="{box}-problem">'
        f'<small id="{box}-problem" class="problem"></small></div>'
    )


def _panel(calculator: LiveModel, style: Style) -> str:
    """The form with a model's inputs, its plot, and what has no live value."""
    sentences = (note.replace("Left out", "No live value", 1) for note in notes_on(calculator.left_out))
    notes = "".join(f'<p class="note">{escape(sentence)}</p>' for sentence in sentences)
    if not calculator.functions:
        return f'<div class="panel">{notes}</div>'
    key, inputs = calculator.data["key"], calculator.data["inputs"]
    boxes = "\n".join(_input_box(entry, style, f"{key}:input:{place}") for place, entry in enumerate(inputs))
    measures = "".join(
        f'<option value="{escape(entry["name"])}">{escape(entry["name"])}: {escape(entry["meaning"])}</option>'
        for entry in calculator.data["formulas"]
        if entry["plotted"]
    )
    return f"""<form class="panel" id="{key}:panel" aria-label="{escape(f"Inputs of {style.model.name}")}">
<div class="inputs">
{boxes}
</div>
<p class="note">Units work: 100/h, 3min, 80%. Give one to every rate and time, or to none.</p>
<p class="status problem" role="status"></p>
<div class="plotting"{"" if measures and inputs else " hidden"}>
<div class="choices">
<label class="measure">Plot <select data-choice="plot">{measures}</select></label>
<label>against <select data-choice="against"></select></label>
<label>from <input data-choice="from" autocomplete="off" autocapitalize="off"></label>
<label>to <input data-choice="to" autocomplete="off" autocapitalize="off"></label>
</div>
<svg class="plot" viewBox="0 0 400 260" role="img"></svg>
<p class="caption" aria-live="polite"></p>
</div>
{notes}
</form>"""


def live_section(options: SheetOptions, job: tuple[int, tuple[Named, str]]) -> LiveSection:
    """One model's part of the page. The job is its number on the page, its name and its key.

    The values that choose a model, such as stations=3, are used up. The rest are what its boxes start with.
    """
    number, (name, key) = job
    as_named = find_model(name)
    model, values = as_named.specialise(options.values) if options.values else (as_named, {})
    if model is as_named:
        model = as_named.instances(())[0]  # a symbolic number of classes becomes the smallest usual one
    formulas = chosen_formulas(model, options)
    part = section(model, replace(options, values={}), key)
    part.written = {"html": list(map(html.block, part.blocks))}
    if not formulas:
        return LiveSection(part, LiveModel({}, [], {}), "")
    usable = {parameter for formula in formulas for parameter in accepted(formula)}
    if not options.alone:
        usable -= meant_for_other_models(model, values)
    own_values = {parameter: value for parameter, value in values.items() if parameter in usable}
    calculator = live_model(formulas, key, own_values, number)
    part.taken |= {*own_values, *(options.values.keys() - values.keys())}
    return LiveSection(part, calculator, _panel(calculator, Style(model, options.notation)))


def _as_script_text(content: object) -> str:
    """JSON that cannot end its script element, whatever a user's words in it are."""
    return json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")


@dataclass(frozen=True, repr=False)
class LiveSheet(Sheet):
    """A formula sheet whose formulas show their values as the reader types. It can be written only as HTML."""

    _live: Sequence[LiveSection]

    def _written_section(self, part: ModelSection, format: str) -> list[str]:
        panel = next(live.panel for live in self._live if live.section is part)
        heading, *blocks = part.written["html"]
        return ['<section class="live">', heading, panel, '<div class="formulas">', *blocks, "</div>", "</section>"]

    def _script(self) -> str:
        """The page's one script: the exported formulas, the data of each model, and the calculator's own code."""
        calculators = [live.calculator for live in self._live if live.calculator.functions]
        functions = [function for calculator in calculators for function in calculator.functions]
        units = {"seconds": {unit: float(length) for unit, length in SECONDS.items()}, "spellings": unit_spellings()}
        own_code = (_FOLDER / name for name in ("units.js", "plot.js", "calculator.js"))
        return "\n".join(
            [
                '<script type="module">',
                LANGUAGES["javascript"]("The formulas of this page, written by symq.", [], functions),
                "{",
                f"const UNITS = {_as_script_text(units)};",
                f"const MODELS = {_as_script_text([calculator.data for calculator in calculators])};",
                f"const FUNCTIONS = {{ {', '.join(function.name for function in functions)} }};",
                *(path.read_text(encoding="utf-8") for path in own_code),
                "}",
                "</script>",
            ]
        )

    def render(self, format: str = "html", *, fragment: bool = False) -> str:
        """The page as text."""
        refuse_unless_html(format, fragment)
        style = (_FOLDER / "page.css").read_text(encoding="utf-8")
        head = f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        tail = f"<style>\n{style}</style>\n<noscript>The values need JavaScript.</noscript>\n{self._script()}\n"
        return html.document(self._title, self._page, self._blocks("html"), head, tail)

    def _repr_html_(self) -> str:
        return f'<iframe srcdoc="{escape(self.render())}" style="width: 100%; height: 46em; border: 0"></iframe>'


def refuse_unless_html(format: str, fragment: bool = False) -> None:
    if format != "html" or fragment:
        raise SymqError("a live sheet is a web page; end its name with .html", format)


def assemble_live(
    names: Sequence[Named],
    options: SheetOptions,
    title: str | None = None,
    each: Callable[[Callable, Sequence], Iterable[LiveSection]] = map,
) -> LiveSheet:
    """The live sheet of these models, or of the library's main queues. `each` is a `map`."""
    title = checked_title(title)
    work = jobs(names or MAIN_QUEUES)
    parts = list(each(partial(live_section, replace(options, alone=len(work) == 1)), list(enumerate(work, start=1))))
    refuse_what_was_unused(options, [name for name, _ in work], [part.section for part in parts])
    parts = [part for part in parts if part.panel]
    if not any(part.calculator.functions for part in parts):
        name, reason = next(iter(parts[0].calculator.left_out.items()))
        raise NoClosedForm(f"{name} of {parts[0].section.name} has no live value, as {reason}; leave out --live", name)
    return LiveSheet(title, options.page, [part.section for part in parts], parts)
