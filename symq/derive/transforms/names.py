"""How the probabilities and the transforms of a chain of levels and phases are written."""

from collections.abc import Mapping

from sympy import Dummy, Expr, Function, IndexedBase, S, Sum, Symbol

from symq.algebra.nodes import j
from symq.derive.transforms.levels import Phase
from symq.symbols import symbol, z


class PhaseNames:
    """`labels` gives the words or numbers that tell each phase from the others.

    If the level is the number present, probabilities are p and transforms P, as in the vocabulary. Otherwise they are
    pi and F, since p_n and P(z) are then something else.
    """

    def __init__(self, labels: Mapping[Phase, tuple[str, ...]], level_is_number_present: bool) -> None:
        self.labels, self.several = labels, len(labels) > 1
        self._is_vocabulary = level_is_number_present

    def _indices(self, phase: Phase) -> list[Expr]:
        """A phase's labels as subscripts.

        A word is a `Dummy` with a fixed index, so it equals itself and no parameter.
        """
        return [S(int(word)) if word.isdecimal() else Dummy(word, dummy_index=60) for word in self.labels[phase]]

    def probability(self, phase: Phase, level: Expr | int) -> Expr:
        """The probability of one state."""
        return IndexedBase("p" if self._is_vocabulary else "pi")[(level, *self._indices(phase))]

    def transform(self, phase: Phase) -> Expr:
        """The generating function of a phase."""
        if self._is_vocabulary and not self.several:
            return symbol("pgf")
        return Function("_".join(["P" if self._is_vocabulary else "F", *self.labels[phase]]))(z)

    def mass(self, phase: Phase) -> Expr:
        """The probability of all the high levels of a phase together."""
        return IndexedBase(Symbol("m"))[tuple(self._indices(phase)) or (Dummy("tail", dummy_index=60),)]

    def total(self, phase: Phase, first: Expr | int, weight: Expr = S.One, last: Expr = S.Infinity) -> Expr:
        """The sum over the levels j of a phase, from `first` to `last`, of a weight times their probabilities."""
        return Sum(weight * self.probability(phase, j), (j, first, last))
