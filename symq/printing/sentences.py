"""The sentence of a step, as words with expressions between them."""

import string
from collections.abc import Callable, Iterator

from sympy import Basic

from symq.core.formula import Step


def sentence_parts(step: Step) -> Iterator[str | Basic]:
    """The words of a step, and its expressions where they fall. A cited step ends by naming its source."""
    if step.inline:
        for place, (words, field, _, _) in enumerate(string.Formatter().parse(step.text)):
            yield words
            if field is not None:
                yield step.inline[int(field) if field else place]
    else:
        yield step.text
    if step.basis == "cited" and step.text:
        yield f" [Cited, not proved: {step.source}.]"


def sentence_text(step: Step, printer: Callable[[Basic], str], escape: Callable[[str], str] = str) -> str:
    """The sentence as one string, with `printer` for its expressions and `escape` for its words."""
    return "".join(escape(part) if isinstance(part, str) else printer(part) for part in sentence_parts(step))
