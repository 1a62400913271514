"""A spelling for every quantity of a model in a notation, such that no two look the same."""

import re
from collections.abc import Iterator, Mapping

from sympy import Expr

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
_STATISTIC = re.compile(r"(var|std|tail|cdf|quantile|moment\d+)_(?P<mean>Lq|L|Wq|W)")
_COMBINING = {"hat": "\u0302", "tilde": "\u0303"}
_LETTERS = {name: letter for name, letter, _ in VARIABLES}


def plain(latex: str) -> str:
    r"""A symbol in LaTeX as plain text that reads back as the same symbol.

    >>> plain(r"\lambda_{\mathrm{eff}}"), plain(r"\bar{N}_q"), plain(r"P[T_q \le t]")
    ('lambda_eff', 'E[N_q]', 'P[T_q <= t]')
    """
    text = re.sub(r"\\(?:mathrm|operatorname|text|mathbb|mathit)\{(\w+)\}", r"\1", latex)
    barred = r"\\(?:bar|overline) ?(?:\{(?P<group>[^{}]+)\}|(?P<letter>\\?\w))(?P<subscript>_\w)?"
    text = re.sub(barred, lambda bar: f"E[{bar['group'] or bar['letter']}{bar['subscript'] or ''}]", text)
    text = text.replace(r"\le ", "<= ").replace(r"\mid", "|")
    text = re.sub(r"\\(left|right|[,; ])", "", text)
    text = re.sub(r"\\(hat|tilde) ?\{?(\w)\}?", lambda accent: accent[2] + _COMBINING[accent[1]], text)
    needless_braces = r"(?<=[_^])\{([A-Za-z]{3,}|\d+|\w)\}"
    return re.sub(needless_braces, r"\1", text.replace("\\", ""))


class Spellings(Mapping[str, str]):
    """Each quantity's symbol, by its name. It lists the model's own, and gives others, such as moments, when asked.

    `chosen` are the names that the notation or the model's name has a symbol for. Any other keeps symq's symbol if
    that is free, and otherwise gets a spare letter or a prime.
    """

    def __init__(self, notation: Notation, model: Model, latex: bool = True) -> None:
        self.notation = notation
        self.fit = fit_of(model)
        self.latex = latex
        self._symbols: dict[str, str] = dict(model.letters)
        self._taken_keys = {key_of(letter).exact for letter in self._symbols.values()}
        for typed, text in notation.symbols:
            self._choose(typed, read_expression(text))
        if notation.percent:
            self._symbols["p"] = f"({notation.percent}/100)"
        self.chosen = set(self._symbols)
        self._notations_keys = set(self._taken_keys)
        for name in sorted(self.fit.names, key=_is_measure):  # the parameters have the first pick of the letters
            self.get(name)

    def _choose(self, typed: str, meaning: Expr) -> None:
        """Take one of the notation's symbols, if it means something in this model and is still free."""
        keys = entries(key_of(typed), meaning).keys()
        if self.fit.adapted(meaning) is not None and self._taken_keys.isdisjoint(keys):
            self._taken_keys |= keys
            if meaning.is_Symbol:
                self._symbols.setdefault(meaning.name, typed)

    def _random_variable(self, mean: str) -> str:
        """The letter of the random variable with this mean: the n of E[n], or else that of the mean itself."""
        if mean not in self.chosen:
            usual = _LETTERS[mean]
            return self._symbol(mean) if key_of(usual).exact in self._taken_keys else usual
        spellings = (plain(typed) for typed, text in self.notation.symbols if text == mean)
        inside = (match[1] for typed in spellings if (match := re.fullmatch(r"E\[(\w+)\]", typed)))
        return next(inside, self._symbols[mean])

    def _usual_symbol(self, name: str) -> str:
        """symq's own symbol for a quantity, with the notation's letters for the variable and the argument in it."""
        entry = quantity(name)
        if entry is None:  # a model's own name, which needs a spelling only if the notation has taken its letter
            if name not in self._notations_keys or name in self.fit.stems:
                raise KeyError(name)
            return name_latex(name)
        latex = entry.latex
        if statistic := _STATISTIC.fullmatch(name):
            letter = self._random_variable(statistic["mean"])
            if not entry.argument or letter != self._symbol(entry.argument):  # P[n > n] would say nothing
                latex = re.sub(rf"(?<=[\[{{]){_LETTERS[statistic['mean']]}", lambda _: letter, latex, count=1)
        elif (numbered := re.fullmatch(r"(.+)_(\d+|i)", name)) and numbered[1] in self.chosen:
            stem = self._symbols[numbered[1]]
            if re.fullmatch(r"\\?[A-Za-z]+", stem):
                latex = f"{stem}_{{{numbered[2]}}}"
        return self._with_argument(latex, entry.argument) if entry.argument else latex

    def _with_argument(self, latex: str, argument: str) -> str:
        """A measure's symbol, with the argument that it ends in respelled in the notation: p_n may become p_k.

        The argument may stand just before a closing bracket. A quantile's level `p` becomes the notation's letter for
        a level out of 100, if it has one.
        """
        percent = self.notation.percent if argument == "p" else None
        letter = percent or self._symbol(argument)
        if latex.endswith(argument) and len(letter) > 1:  # it is a subscript
            letter = f"{{{letter}}}"
        # The argument must be a letter on its own, and not the end of a word or of a command such as \min.
        return re.sub(rf"(?<![A-Za-z\\]){argument}(?=[)\]]?$)", lambda _: letter, latex)

    def _symbol(self, name: str) -> str:
        """The quantity's symbol in LaTeX: the first that is free of its usual one, its spares, and primed ones."""
        if name not in self._symbols:
            usual = self._usual_symbol(name)
            for choice in (usual, *_SPARE.get(name, ()), *_primed(usual)):
                keys = entries(key_of(choice), symbol(name)).keys()
                if self._taken_keys.isdisjoint(keys):
                    self._taken_keys |= keys
                    break
            self._symbols[name] = choice
        return self._symbols[name]

    def __getitem__(self, name: str) -> str:
        latex, entry = self._symbol(name), quantity(name)
        if self.latex:
            return latex
        if name in self.chosen or not entry or latex != entry.latex:
            return plain(latex)
        # In plain text, symq's own symbol is the quantity's name, unless the notation reads that name otherwise.
        key = key_of(name).exact
        reads_back = name == "p_n" or key == key_of(latex).exact or key not in self._taken_keys
        return name if reads_back else plain(latex)

    def __iter__(self) -> Iterator[str]:
        return iter(list(self._symbols))

    def __len__(self) -> int:
        return len(self._symbols)


def _is_measure(name: str) -> bool:
    entry = quantity(name)
    return bool(entry and entry.is_measure)


def _primed(latex: str) -> list[str]:
    """The symbol with one, two and three primes after its letter."""
    letter = re.match(r"\\[a-z]+\{[^{}]*\}|\\?[A-Za-z]+", latex)
    if not letter:
        return []
    return [letter[0] + primes + latex[letter.end() :] for primes in ("'", "''", "'''")]
