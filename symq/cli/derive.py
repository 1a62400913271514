"""`symq derive`."""

import shutil
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from symq.cli.common import json_option, print_json, progress, split_arguments

if TYPE_CHECKING:
    from symq.claims.steps import StepCheck
    from symq.core.formula import Formula, Step
    from symq.printing.style import Style

variables_option = click.option(
    "--variables",
    type=click.Choice(["utilizations", "rates"]),
    help="Write the formulas in loads such as rho (the default), or in rates alone.",
)
notation_option = click.option("--notation", metavar="NAME|FILE", help="Print with the letters of this notation.")


@click.command("derive")
@click.argument("name", metavar="MODEL")
@click.argument("arguments", metavar="[MEASURE]... [NAME=VALUE]...", nargs=-1)
@click.option("--steps", is_flag=True, help="Show each step of the derivation.")
@click.option("--check", is_flag=True, help="Verify each step from the model and the steps before it.")
@click.option("--latex", is_flag=True, help="Print LaTeX.")
@notation_option
@variables_option
@json_option
def command(
    name: str,
    arguments: tuple[str, ...],
    steps: bool,
    check: bool,
    latex: bool,
    notation: str | None,
    variables: str | None,
    as_json: bool,
) -> None:
    """Derive the formulas of a model.

    With no measure named, it derives them all.
    NAME=VALUE fixes a parameter (c=2), or chooses the size of a model (stations=3).
    With --check, the exit status is 1 if a step fails or cannot be verified.
    """
    from symq.library.catalog import is_in_library, model
    from symq.printing.listing import printable
    from symq.printing.style import Style

    measures, values = split_arguments(arguments)
    queue = model(name).given(**values) if values else model(name)
    style = Style(queue, notation, variables)
    wanted = list(dict.fromkeys(measures or queue.measures))
    formulas = printable(queue, progress(wanted, f"Deriving {queue.name}"))
    checks: dict[Formula, list[StepCheck]] = {}
    if check or (steps and as_json):
        # JSON gives each step's basis. The library's steps are checked by its tests, and any others must be now.
        checks = _checks(formulas, on_trust=not check and is_in_library(queue))
    if as_json:
        described = {formula.name: _described(style, formula, checks.get(formula)) for formula in formulas}
        print_json({"model": queue.name, "formulas": described})
    elif latex:
        from symq.printing.display import latex_lines

        click.echo("\n".join(latex_lines(style, formulas, steps)))
    else:
        _print_page(style, formulas, steps, values)
    if check and not as_json:
        click.echo("\n".join(["", *_report(style, checks)]), err=latex)
    if check and not all(each.passed for found in checks.values() for each in found):
        sys.exit(1)


def _checks(formulas: Sequence["Formula"], on_trust: bool) -> "dict[Formula, list[StepCheck]]":
    """For each formula, the check of each step, and last that of the result."""
    from symq.claims.steps import StepCheck, check_steps
    from symq.core.formula import Step

    if on_trust:
        result = Step("The result.")
        return {formula: [StepCheck(step, step.basis) for step in (*formula.steps, result)] for formula in formulas}
    return {formula: check_steps(formula) for formula in progress(formulas, "Checking the steps")}


def _print_page(style: "Style", formulas: Sequence["Formula"], steps: bool, values: Mapping[str, str]) -> None:
    from symq.printing.terminal import WIDTH, Terminal

    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else WIDTH
    lines = Terminal(style, width, lambda words: click.style(words, dim=True)).page(formulas, steps)
    title = click.style(style.model.name, bold=True)
    if style.model.title:
        title += f": {style.model.title}"
    if values:
        title += "; with " + ", ".join(f"{name} = {value}" for name, value in values.items())
    click.echo("\n".join([title, "", *lines]).rstrip())


def _sentence(style: "Style", step: "Step") -> str:
    return step.text.format(*map(style.text, step.inline)) if step.inline else step.text


def _report(style: "Style", checks: "Mapping[Formula, list[StepCheck]]") -> Iterator[str]:
    """Each step that did not pass, and then the count of steps by status. A step that measures share counts once."""
    distinct: dict[Step, StepCheck] = {}
    for formula, (*of_steps, of_result) in checks.items():
        for each in of_steps if of_result.passed else [*of_steps, of_result]:
            if each.step in distinct and not distinct[each.step].passed:
                continue
            distinct[each.step] = each
            if not each.passed:
                step = style.step(each.step)
                stated = _sentence(style, step) if step.equation is None else style.text(step.equation)
                yield f"{each.status}, in {formula.name}: {stated}"
                yield f"  {each.reason}"
    counts: Counter[str] = Counter(each.status for each in distinct.values())
    statuses = ("given", "cited", "checked", "unchecked", "failed")
    yield "steps: " + ", ".join(f"{counts[status]} {status}" for status in statuses if counts[status])
    if sources := dict.fromkeys(step.source for step in distinct if step.basis == "cited"):
        yield f"cited: {'; '.join(sources)}"


def _described(style: "Style", formula: "Formula", checks: "list[StepCheck] | None") -> dict[str, Any]:
    """A formula as JSON has it, with its steps if they were checked."""
    from symq.printing.listing import listing

    def both(expr: Any) -> dict[str, str] | None:
        return None if expr is None else {"text": style.text(expr), "latex": style.latex(expr)}

    def basis(check: "StepCheck") -> dict[str, Any]:
        return {"basis": check.status, "source": check.step.source or None, "reason": check.reason or None}

    def described_step(check: "StepCheck") -> dict[str, Any]:
        step = style.step(check.step)
        stated = {"text": _sentence(style, step), "equation": both(step.equation), "condition": both(step.condition)}
        return stated | basis(check)

    listed = listing(style, [formula])
    entry = listed.entries[0]
    found: dict[str, Any] = {
        "meaning": formula.meaning,
        "text": style.text(entry.body),
        "latex": style.latex(entry.body),
        "where": [{"symbol": both(line.symbol), "value": both(line.expr)} for line in (*entry.where, *listed.where)],
        "conditions": [both(need.relation) for need in listed.requirements],
        "approximation": formula.approximation or None,
    }
    if checks is not None:
        *of_steps, of_result = checks
        found["steps"] = [described_step(check) for check in of_steps]
        found["result"] = basis(of_result)
    return found
