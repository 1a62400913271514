"""The recursions that compute a model's values, printed by latexify from the functions that run."""

import re
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from typing import Any

from symq.core.formula import Formula
from symq.core.model import Model
from symq.derive.networks import ClosedNetwork
from symq.derive.networks.recursions import mva
from symq.publish.sheets.document import Algorithm, Block, Heading, Math, Paragraph, Text
from symq.symbols import N


def pseudocode(function: Callable[..., Any]) -> Algorithm:
    import latexify

    latex = latexify.get_latex(function, style=latexify.Style.IPYTHON_ALGORITHMIC)
    latex = re.sub(r'\\hspace\{1em\} \\textrm\{".*?"\} \\\\ ', "", latex, count=1, flags=re.DOTALL)  # the docstring
    latex = re.sub(r"\\math(open|close)\{\}|\\(begin|end)\{array\}(\{l\})?", "", latex)
    latex = re.sub(r"\\in \\mathrm\{range\} \\left\( (\w+), (\w+) \+ 1 \\right\)", r"= \1, \\ldots, \2", latex)
    latex = re.sub(r"\\in \\mathrm\{range\} \\left\( (\w+) \\right\)", r"= 0, \\ldots, \1 - 1", latex)
    latex = re.sub(r"\b(\d+)\.0\b", r"\1", latex).replace(r"\mathbf{end \ ", r"\mathbf{end}\ \mathbf{")
    latex = re.sub(r"\\mathrm\{\w*\\_[\w\\]*\}", lambda name: name[0].replace(r"\_", r"}\ \mathrm{"), latex)
    lines = (re.fullmatch(r"\s*(?:\\hspace\{(\d+)em\})?(.*)", line) for line in latex.split("\\\\"))
    return Algorithm(tuple((int(line[1] or 0), line[2].strip()) for line in lines if line))


def _is_loss(model: Model) -> bool:
    """Whether nobody waits, and the population is unlimited."""
    return "Lq" in model and model["Lq"].body == 0 and N not in model.symbols


def _recursion(model: Model, names: set[str], ours: bool) -> tuple[str, Text, Callable[..., Any]] | None:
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
    """Nothing where latexify is not installed: it does not yet run on Python 3.14."""
    if (found := _recursion(model, {formula.name for formula in formulas}, ours)) and find_spec("latexify"):
        title, words, function = found
        yield from (Heading(2, (title,)), Paragraph(words, leads=True), pseudocode(function))
