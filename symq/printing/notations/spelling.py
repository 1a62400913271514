"""A spelling for every quantity of a model in a notation, such that no two look the same."""

import re
from collections.abc import Iterator, Mapping

from symq.core.model import Model
from symq.parse.keys import key_of
from symq.parse.table import entries
from symq.parse.vocabulary import read_expression
from symq.printing.latex import name_latex
from symq.printing.notations.fitting import fit_of
from symq.printing.notations.notation import Notation
from symq.symbols import quantity, symbol
from symq.vocabulary.queues import VARIABLES

# For a quantity whose own letter the notation has given to another.
_SPARE = {
    "rho": (r"\psi", "u"),
    "a": ("r", r"\alpha"),
    "n": ("k", "m", "x"),
    "t": ("x", r"\tau"),
    "p": ("q", r"\alpha"),
    "s": (r"\omega", r"\xi"),
    "k": ("r", "l"),
    "N": ("M", "H"),
    "K": ("B", "H"),
    "utilization": (r"\eta",),
}
_STATISTIC = re.compile(r"(var|std|tail|cdf|quantile|moment\d+)_(Lq|L|Wq|W)")
_LETTERS = {name: letter for name, letter, _ in VARIABLES}


def plain(latex: str) -> str:
    r"""
    >>> plain(r"\lambda_{\mathrm{eff}}"), plain(r"\bar{N}_q"), plain(r"P[T_q \le t]")
    ('lambda_eff', 'E[N_q]', 'P[T_q <= t]')
    """
    text = re.sub(r"\\(?:mathrm|operatorname|text|mathbb|mathit)\{(\w+)\}", r"\1", latex)
    text = re.sub(
        r"\\(?:bar|overline) ?(?:\{([^{}]+)\}|(\\?\w))(_\w)?", lambda x: f"E[{x[1] or x[2]}{x[3] or ''}]", text
    )
    text = re.sub(r"\\(left|right|[,; ])", "", text.replace(r"\le ", "<= ").replace(r"\mid", "|"))
    text = re.sub(r"\\(hat|tilde) ?\{?(\w)\}?", lambda x: x[2] + {"hat": "\u0302", "tilde": "\u0303"}[x[1]], text)
    return re.sub(r"(?<=[_^])\{([A-Za-z]{3,}|\d+|\w)\}", r"\1", text.replace("\\", ""))


class Spellings(Mapping[str, str]):
    """Lists the model's own quantities, and gives others, such as further moments, when asked."""

    def __init__(self, notation: Notation, model: Model, latex: bool = True) -> None:
        self.notation, self.fit, self.latex = notation, fit_of(model), latex
        self.found: dict[str, str] = dict(model.letters)
        self.taken = {key_of(letter).exact for letter in self.found.values()}
        for typed, text in notation.symbols:
            meaning = read_expression(text)
            keys = entries(key_of(typed), meaning).keys()
            if self.fit.adapted(meaning) is not None and self.taken.isdisjoint(keys):
                self.taken |= keys
                if meaning.is_Symbol:
                    self.found.setdefault(meaning.name, typed)
        if notation.percent:
            self.found["p"] = f"({notation.percent}/100)"
        self.chosen, self.claimed = set(self.found), set(self.taken)
        for name in sorted(self.fit.names, key=lambda name: bool((entry := quantity(name)) and entry.is_measure)):
            self.get(name)

    def _variable(self, mean: str) -> str:
        """The letter of the random variable with this mean."""
        if mean not in self.chosen:
            return _LETTERS[mean] if self.taken.isdisjoint((key_of(_LETTERS[mean]).exact,)) else self._spelt(mean)
        own = [plain(typed) for typed, text in self.notation.symbols if text == mean]
        inside = next((match[1] for typed in own if (match := re.fullmatch(r"E\[([\w]+)\]", typed))), None)
        return inside or self.found[mean]

    def _default(self, name: str) -> str:
        entry = quantity(name)
        if entry is None:  # a model's own name, which needs a spelling only if the notation has taken its letter
            if name not in self.claimed or name in self.fit.stems:
                raise KeyError(name)
            return name_latex(name)
        latex = entry.latex
        if match := _STATISTIC.fullmatch(name):
            letter, own = _LETTERS[match[2]], self._variable(match[2])
            if entry.argument and own == self._spelt(entry.argument):  # P[n > n] would say nothing
                own = letter
            latex = re.sub(rf"(?<=[\[{{]){letter}", lambda _: own, latex, count=1)
        elif (match := re.fullmatch(r"(.+)_(\d+|i)", name)) and match[1] in self.chosen:
            own = self.found[match[1]]
            if re.fullmatch(r"\\?[A-Za-z]+", own):
                latex = f"{own}_{{{match[2]}}}"
        if entry.argument:
            percent = self.notation.percent if entry.argument == "p" else None
            argument = percent or self._spelt(entry.argument)
            latex = re.sub(
                rf"(?<![A-Za-z\\]){entry.argument}(?=[)\]]?$)",
                lambda _: f"{{{argument}}}" if latex.endswith(entry.argument or "") and len(argument) > 1 else argument,
                latex,
            )
        return latex

    def _spelt(self, name: str) -> str:
        if name not in self.found:
            usual = self._default(name)
            stem = re.match(r"\\[a-z]+\{[^{}]*\}|\\?[A-Za-z]+", usual)
            primed = (f"{usual[: stem.end()]}{chr(39) * count}{usual[stem.end() :]}" for count in (1, 2, 3) if stem)
            for choice in (usual, *_SPARE.get(name, ()), *primed):
                keys = entries(key_of(choice), symbol(name)).keys()
                if self.taken.isdisjoint(keys):
                    self.taken |= keys
                    break
            self.found[name] = choice
        return self.found[name]

    def __getitem__(self, name: str) -> str:
        spelt, entry = self._spelt(name), quantity(name)
        if self.latex:
            return spelt
        usual = name not in self.chosen and entry and spelt == entry.latex
        free = key_of(name).exact == key_of(spelt).exact or key_of(name).exact not in self.taken if usual else False
        return name if free or (name == "p_n" and usual) else plain(spelt)

    def __iter__(self) -> Iterator[str]:
        return iter(list(self.found))

    def __len__(self) -> int:
        return len(self.found)
