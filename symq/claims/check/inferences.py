"""What was taken for a document's models and symbols: as lines for the report, and as comments for `--annotate`."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from sympy import Expr

from symq.claims.check.reading.equations import IN_WORDS, Equation
from symq.claims.check.reading.interpretation import Interpretation
from symq.claims.check.reading.readings import OWN
from symq.claims.check.report import Inference
from symq.claims.check.verdicts.judgements import Judgement, in_vocabulary
from symq.errors import SymqError
from symq.parse.keys import key_of
from symq.parse.vocabulary import read_expression

MAX_LISTED = 24


class Inferences:
    """Collects the readings under which something was decided, stretch by stretch."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.comments: list[Inference] = []
        self.spans: defaultdict[str, list[str]] = defaultdict(list)  # of lines, by model
        self.symbols: defaultdict[str, dict[str, None]] = defaultdict(dict)  # the meanings of each, as typed
        self.in_force: dict[str, str] = {}  # what the comments so far would have said, by key; the model's key is ""

    def note(self, settled: Interpretation, judgements: Mapping[Equation, Sequence[Judgement]]) -> None:
        """Take down the reading of a stretch, if any verdict rests on it."""
        name = settled.queue.name
        decided = [
            equation
            for equation in settled.equations
            if any(one.account == "claim" and one.verdict.model == name for one in judgements[equation])
        ]
        if decided:
            first, last = decided[0].statement.place().line, decided[-1].statement.place().end_line
            self.spans[name].append(f"{first}-{last}" if first != last else str(first))
        said = self._meanings(settled, decided)
        models = {one.verdict.model for equation in settled.equations for one in judgements[equation]} - {""}
        if models == {name} and decided and not settled.queue.rates:
            said = {"": f"model {name}"} | said
        elif models and self.in_force.get("", "model auto") != "model auto":
            said = {"": "model auto"} | said
        self._comment(settled.equations[0], said)

    def _meanings(self, settled: Interpretation, decided: Sequence[Equation]) -> dict[str, str]:
        """A comment for each name that could have meant something else, by key."""
        said = {}
        for equation in decided:
            for key, typed in equation.spellings.items():
                option = settled.chosen.get(key)
                if option is None or option.meaning is OWN or key.startswith(IN_WORDS) or not option.meaning.atoms():
                    continue
                text = in_vocabulary(option.meaning)
                is_open = len(settled.options[key]) > 1 or option.grade == "guessed" or option.is_set_by_user
                if is_open and _says(typed, text, key, option.meaning):
                    if typed.lstrip("\\") != text:
                        self.symbols[typed][text] = None
                    if not option.is_set_by_user:
                        said[key] = f"{typed} = {text}"
        return said

    def _comment(self, first: Equation, said: Mapping[str, str]) -> None:
        """Write down what the comments in force do not say already."""
        statement = first.statement
        place = statement.place()
        for key, comment in said.items():
            is_stated = not key and statement.stretch.is_set_by_user
            if not is_stated and (not key or self.in_force.get(key) != comment):
                self.comments.append(Inference(place.file, place.line, comment, place.cell))
                self.in_force[key] = comment

    def summary(self) -> Iterator[str]:
        """A line for the models, and one for the symbols."""
        if self.spans:
            listed = (f"{name} at {_shortened(spans, 4)}" for name, spans in self.spans.items())
            yield f"{self.file}: models: {'; '.join(listed)}"
        if self.symbols:
            pairs = [f"{typed} = {' or '.join(meanings)}" for typed, meanings in self.symbols.items()]
            yield f"{self.file}: symbols: {_shortened(pairs, MAX_LISTED)}"


def _shortened(items: Sequence[str], most: int) -> str:
    return ", ".join([*items[:most], "..."] if len(items) > most else items)


def _says(typed: str, text: str, key: str, meaning: Expr) -> bool:
    """Whether the comment `typed = text` would be read back as giving just this key this meaning."""
    try:
        return not re.search(r"[;=%\n]|--", typed) and key_of(typed).exact == key and read_expression(text) == meaning
    except SymqError:
        return False
