"""Algorithms on a sheet, printed by latexify from the very functions that compute the values."""

import ast
import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from typing import Any

from symq.core.formula import Formula
from symq.core.model import Model
from symq.derive.networks import ClosedNetwork
from symq.derive.networks.recursions import mva
from symq.errors import SymqError
from symq.publish.sheets.document import Algorithm, Block, Heading, Math, Paragraph, Text
from symq.symbols import N

# How latexify writes things, and how a sheet does.
_CONDITIONAL = re.compile(r"\\left\\\{ \\begin\{array\}\{ll\}(.*?)\\end\{array\} \\right\.")
_NEXT_CASE = "\0"  # stands for the line break between two cases, until the algorithm has been cut into lines
_RESTYLED = (
    (r"\\math(open|close)\{\}|\\(begin|end)\{array\}(\{l\})?", ""),
    (r"\\in \\mathrm\{range\} \\left\( (\w+), ([^,]+?) \+ 1 \\right\)", r"= \1, \\ldots, \2"),
    (r"\\in \\mathrm\{range\} \\left\( (\w+) \\right\)", r"= 0, \\ldots, \1 - 1"),
    (r"\b(\d+)\.0\b", r"\1"),
    (r"\b1e-0*(\d+)", r"10^{-\1}"),
    (r"\\mathbf\{end \\ ", r"\\mathbf{end}\\ \\mathbf{"),
    (r"\\mathrm\{lam\}", r"\\lambda"),
    (r"\\mathrm\{(mu|rho|theta|nu|xi)\}", r"\\\1"),
)


def _as_cases(conditional: re.Match[str]) -> str:
    rows = conditional[1].replace(", &", " &").replace("\\\\", _NEXT_CASE)
    return rf"\begin{{cases}}{rows}\end{{cases}}"


def pseudocode(source: str) -> Algorithm:
    """The source of a Python function as lines of mathematics. It is only parsed, and never run."""
    from latexify.codegen import IPythonAlgorithmicCodegen
    from latexify.transformers import AugAssignReplacer

    function = ast.parse(source).body[0]
    assert isinstance(function, ast.FunctionDef)
    if ast.get_docstring(function):
        del function.body[0]
    latex = IPythonAlgorithmicCodegen().visit(AugAssignReplacer().visit(function))
    latex = _CONDITIONAL.sub(_as_cases, latex)
    for pattern, replacement in _RESTYLED:
        latex = re.sub(pattern, replacement, latex)
    latex = re.sub(r"\\mathrm\{\w*\\_[\w\\]*\}", lambda name: name[0].replace(r"\_", r"}\ \mathrm{"), latex)
    lines = (re.fullmatch(r"\s*(?:\\hspace\{(\d+)em\})?(.*)", line) for line in latex.split("\\\\"))
    return Algorithm(tuple((int(line[1] or 0), line[2].strip().replace(_NEXT_CASE, "\\\\")) for line in lines if line))


def code_blocks(formula: Formula) -> Iterator[Block]:
    """The function that `symq code` writes for a formula, without its checks, and the helpers that it calls."""
    if not find_spec("latexify"):
        raise SymqError(
            "printing code needs latexify-py, which does not run on this Python; use Python 3.13 or earlier"
        )
    from latexify.exceptions import LatexifyError

    from symq.numeric.printable import printable_sources

    try:
        algorithms: list[Block] = [pseudocode(source) for source in printable_sources(formula)]
    except LatexifyError:
        algorithms = []
    yield from algorithms or [Paragraph(("It has no function that is short enough to print.",))]


def _is_loss(model: Model) -> bool:
    """Whether nobody waits, and the population is unlimited."""
    return "Lq" in model and model["Lq"].body == 0 and N not in model.symbols


def _recursion(model: Model, names: set[str], ours: bool) -> tuple[str, Text, Callable[..., Any]] | None:
    """The title, the sentence and the function of the recursion that a book gives for these measures, if any."""
    words: Text
    if isinstance(model, ClosedNetwork) and names & {"X", "R"}:
        words = ("For ", Math("M"), " single servers: a job that arrives finds the queues of the network without it.")
        return "Mean value analysis", words, mva
    if "P_block" in names and ours and _is_loss(model):
        from symq.numeric.kernels.sums import erlang_b

        words = ("The blocking probability with ", Math("c"), " servers and load ", Math("a"), ", with no factorial.")
        return "The Erlang B recursion", words, erlang_b
    return None


def algorithm_blocks(model: Model, formulas: Sequence[Formula], ours: bool) -> Iterator[Block]:
    """The model's textbook recursion. It is left out on Python 3.14, where latexify does not run."""
    if (found := _recursion(model, {formula.name for formula in formulas}, ours)) and find_spec("latexify"):
        title, words, function = found
        yield from (Heading(2, (title,)), Paragraph(words, leads=True), pseudocode(inspect.getsource(function)))
