"""Deciding which factors make up a name, and what the name means.

`Lq` arrives as two factors, and `C(c,a)` as a letter and a bracket. The longest run of factors that the symbol table
gives a meaning is one name: `NameReader.look` is where `P_0` becomes `p0`. The table's entries come from a notation in
printing/notations/data, or from the common spellings in claims/verify/common.toml.

Beyond what the table lists, a name may be a measure at an argument (`P_K`), a quantity of one class (`W_2`), a
statistic (`E[S^2]`), the probability of an event (`P(T > t)`), or one of Erlang's functions.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sympy import Derivative, Dummy, E, Expr, S, Subs, Sum, Symbol, factorial, pi

from symq.core.nodes import At
from symq.parse import table as tables
from symq.parse.clauses import Side, excerpt
from symq.parse.keys import (
    SLOT,
    Factor,
    argument_key,
    bracket,
    contents,
    lone_letter,
    run_key,
    run_of,
    spelled,
    takes,
)
from symq.parse.syntax import LABEL, SyntaxNode
from symq.parse.table import SymbolTable, argument_of, at, filled, is_measure
from symq.symbols import ES, a, c, lam, mu, n, p, rho, s, symbol, t, theta, z
from symq.vocabulary.spellings import GREEK_NAMES

MAX_LETTERS = 10  # of a name that is typed as letters run together
INDEX_LETTERS = ("n", "k", "i", "j")
_STATE_LETTERS = (*INDEX_LETTERS, "m")
_MEMBER_LETTERS = ("i", "j", "k", "p", "r")  # for any one class or station
_CONSTANTS = {"e": E, "pi": pi, "inf": S.Infinity}
_ERLANG_FUNCTIONS = {"B": "B", "EB": "B", "ErlangB": "B", "C": "C", "EC": "C", "ErlangC": "C"}
_BUSY_SERVERS = Dummy("i", dummy_index=102, integer=True, nonnegative=True)


@dataclass(frozen=True)
class Found:
    """A name's meaning, how many factors it took, and the exponents still to be applied to it."""

    meaning: Expr
    length: int
    after: tuple[SyntaxNode, ...] = ()


class NameReader:
    """The part of reading that consults the table.

    `asked` holds every key that was looked up, `used` those that were found, and `unknown` the names that were not,
    each as typed. `letters` are the indices of sums and the arguments of measures, which hide the table's meanings.
    """

    def __init__(self, table: SymbolTable, other_way: bool = False) -> None:
        self.table = table
        self.other_way = other_way
        self.ambiguous = False
        self.asked: set[str] = set()
        self.used: dict[str, str] = {}
        self.unknown: dict[str, str] = {}
        self.letters: dict[str, Expr] = {}
        self.side: Side

    def expression(self, node: SyntaxNode) -> Expr:
        """The expression that a node stands for. `Builder` supplies this."""
        raise NotImplementedError

    def either(self) -> bool:
        """Record that the text is ambiguous here, and return True if the less usual reading is to be taken.

        A caller that finds `ambiguous` set can read the formula again with `other_way`, to see whether that matters.
        """
        self.ambiguous = True
        return self.other_way

    def typed(self, run: Sequence[Factor], with_exponents: bool = False) -> str:
        """The factors as the author typed them."""
        last = run[-1]
        if with_exponents or LABEL in last.primes:
            return excerpt(self.side.source, run[0].node.start, last.node.end)
        end = max(part.end for part in (last.base, *last.subscripts))
        return excerpt(self.side.source, run[0].node.start, end) + last.primes

    def look(self, key: str, typed: str = "") -> Expr | None:
        """The meaning of a key. If the name is given as `typed`, it is recorded as used."""
        if key in self.letters:
            return self.letters[key]
        self.asked.add(key)
        meaning = self.table.meanings.get(key)
        if meaning is not None and typed:
            self.used.setdefault(key, typed)
        return meaning

    def name(self, run: Sequence[Factor]) -> Found:
        """The meaning of the longest name at the start of the factors, with its argument if it takes one.

        Letters that are run together, as in `Lq`, are tried as one name first, and then as shorter ones. A name with no
        meaning becomes a new symbol, and is recorded in `unknown`.
        """
        longest = 1
        while longest < min(len(run), MAX_LETTERS) and self._runs_together(run[longest - 1], run[longest]):
            longest += 1
        for length in range(longest, 0, -1):
            name = run[:length]
            stem = "".join(factor.stem() for factor in name)
            spells_greek_by_chance = length > 1 and stem in GREEK_NAMES and self._all_known(name)  # m u, or mu?
            if spells_greek_by_chance and not self.either():
                continue
            has_argument = length < len(run) and takes(name[-1], run[length])
            if has_argument and (found := self._with_argument(name, stem, run[length])):
                return found
            if found := self._without_argument(name, stem):
                return found
        return self._constant_or_unknown(run[0])

    def _runs_together(self, before: Factor, factor: Factor) -> bool:
        """Whether two letters may belong to one name. The e of a power does not, and nor does a bound variable."""
        is_exponential = factor.base.text == "e" and bool(factor.after)
        is_bound = factor.base.text in self.letters and factor.base.text not in INDEX_LETTERS
        both_letters = before.base.kind == factor.base.kind == "NAME"
        return both_letters and factor.node.glued and not before.after and not is_exponential and not is_bound

    def _all_known(self, run: Sequence[Factor]) -> bool:
        return all(self.look(factor.stem()) is not None for factor in run)

    def _constant_or_unknown(self, factor: Factor) -> Found:
        """For a name that the table lacks: e, pi or infinity, or else a new symbol that is recorded as unknown."""
        if not factor.subscripts and not factor.primes and factor.base.text in _CONSTANTS:
            return Found(_CONSTANTS[factor.base.text], 1, factor.after)
        typed = self.typed([factor])
        self.unknown.setdefault(factor.stem(), typed)
        return Found(Symbol(typed), 1, factor.after)

    # Names with no bracket after them.

    def _without_argument(self, name: Sequence[Factor], stem: str) -> Found | None:
        """The meaning of factors that make one name with no bracket after it, or None if they have none.

        `stem` is their key, without exponents. The table is tried first; then a standard deviation such as sigma_W, or
        a mean with a bar; then a quantity of one class, such as W_2; and last EW for E[W].
        """
        last, length, typed = name[-1], len(name), self.typed(name)
        if last.after:  # the table may list a power, such as C_s^2
            meaning = self.look(stem + last.ending, self.typed(name, with_exponents=True))
            if meaning is not None:
                return Found(meaning, length)
        meaning = self._listed_or_subscripted(name, stem, typed)
        if meaning is None and length == 1:
            is_sigma = last.base.text == "sigma" and last.subscripts
            if is_sigma and (variable := self._random_variable(last.subscripts[0])):
                if last.ending == "^2":
                    return Found(tables.variance(variable), 1)
                meaning = tables.deviation(variable)
            elif stem.startswith("E(") and not last.primes:
                meaning = self._statistic("E", _under_bar(last))
        if meaning is None and last.subscripts:
            meaning = self._of_one_member(name, typed)
        if meaning is None and length > 1 and stem.startswith("E") and name[0].is_bare:  # EW for E[W]
            meaning = self._statistic("E", [*name[1:-1], replace(last, after=())])
        return None if meaning is None else Found(meaning, length, last.after)

    def _listed_or_subscripted(self, name: Sequence[Factor], stem: str, typed: str) -> Expr | None:
        """The meaning of a name that the table lists, or of one whose subscript is its argument, as in `P_K` or `Pn`.

        None if it is neither. The table holds the latter under a key with `SLOT` in place of the argument.
        """
        first, last = name[0], name[-1]
        if len(name) == 1 and len(last.subscripts) == 1:
            slot, key = last.subscripts[0], last.stem(SLOT)
        elif len(name) == 2 and first.is_bare and self._is_run_on_index(last):
            slot, key = last.base, first.stem(SLOT)
        else:
            return self.look(stem, typed)
        is_indexed = lone_letter(slot) in self.letters and self.look(key) is not None  # within a sum over k, P_k is so
        meaning = None if is_indexed else self.look(stem, typed)
        return self._at_argument(key, slot, typed, _STATE_LETTERS) if meaning is None else meaning

    def _is_run_on_index(self, factor: Factor) -> bool:
        """Whether the factor could be an index typed with no underscore, as the n of `Pn` is in plain text."""
        return not factor.subscripts and factor.base.text in INDEX_LETTERS and not self.side.latex

    def _of_one_member(self, name: Sequence[Factor], typed: str) -> Expr | None:
        """The quantity of one class or station that a name such as `W_2` or `W_{q,i}` means, or else None.

        The last subscript is the number, and the rest of the name must be a quantity that each of them has.
        """
        last = name[-1]
        parts = [part for script in last.subscripts for part in contents(script) if part.kind != "COMMA"]
        if len(parts) == 1 and (run := run_of(parts[0])) and len(run) == 2 and run[0].stem() == "q":  # W_{q2}
            parts = [factor.node for factor in run]
        if not parts:
            return None
        *qualifiers, number = parts
        stem = "".join(factor.stem() for factor in name[:-1]) + last.stem(",".join(map(spelled, qualifiers)))
        # Asking for number 1 tests whether the quantity can be numbered at all.
        listed = self.look(stem)
        if listed is not None and self.table.numbered(listed, S.One):
            return self.table.numbered(self.look(stem, typed), self._member_number(number))
        if self.table.numbered(symbol(stem), S.One):
            return self.table.numbered(symbol(stem), self._member_number(number))
        return None

    def _member_number(self, node: SyntaxNode) -> Expr:
        """The number of a class or station. A letter stands for any one of them, unless it means how many there are."""
        for part in node.walk():
            if part.kind == "NAME" and part.text in _MEMBER_LETTERS and self.look(part.text) != tables.COUNT:
                self.letters.setdefault(part.text, tables.MEMBER)
        return self.expression(node)

    # Arguments.

    def _at_argument(self, key: str, slot: SyntaxNode, typed: str, free: Sequence[str] | None = None) -> Expr | None:
        """The value of a name that takes an argument, such as `P_K` or `P(n + 1)`. None if it cannot be read so.

        `key` is the table's key, with a placeholder for the argument, and `slot` is the syntax that stands in that
        place. A lone letter there that is no suitable parameter is taken as the measure's own variable, but only if it
        is among `free`; None allows any letter.
        """
        meaning = self.look(key)
        if meaning is None:
            return None
        argument = argument_of(meaning.args[0]) if isinstance(meaning, At) else n
        if letter := lone_letter(slot):
            is_unknown_word = len(letter) > 1 and letter not in GREEK_NAMES and self.look(letter) is None
            if is_unknown_word or not self._take_as_argument(letter, argument, free):
                return None
        elif free and (run := run_of(slot)) and len(run) > 1 and all(factor.is_name for factor in run):
            return None  # a label such as P_{ab}
        self.look(key, typed)
        return filled(meaning, self.expression(slot))

    def _take_as_argument(self, letter: str, argument: Symbol, free: Sequence[str] | None = None) -> bool:
        """Decide what a letter means where a measure's `argument` is expected, and return whether it can stand there.

        A letter that is already bound, or means a suitable parameter as K does in `P_K`, keeps its meaning. Any other
        is bound to the argument from now on, as j is to n in `P_j`, provided that it is among `free` or `free` is None.
        """
        meaning: Expr = self.look(letter)
        if letter in self.letters:
            return True
        other_arguments = {n, t, p, z, s} - {argument}
        is_parameter = meaning is not None and not is_measure(meaning) and meaning not in other_arguments
        if is_parameter and (meaning.has(argument) or (meaning.is_integer and argument == n)):
            return True
        if argument == s and meaning in (lam, mu, theta, 1 / ES):  # B^*(λ) is the transform at that rate
            return True
        if free is not None and letter not in free:
            return False
        if argument == t and meaning == ES:
            return True
        # Where the formula has a 100 in it, a percentile's letter is taken to be in percent.
        self.letters[letter] = 100 * p if argument == p and "100" in self.side.source else argument
        return True

    # Random variables.

    def _mean(self, key: str, typed: str) -> Expr | None:
        """The mean of the random variable X with this key: the table's `E(X)`, or else its X itself. None if neither.

        Books often write a mean with the variable's own letter. The index of a sum is no random variable.
        """
        found = self.look(f"E({key})", typed)
        return found if found is not None or key in self.letters else self.look(key, typed)

    def _random_variable(self, node: SyntaxNode) -> str | None:
        """The random variable that a node names, such as "L" or "Wq", or None. `N(t)` is read as `N`."""
        run = run_of(node)
        if not run or not run[0].is_name:
            return None
        if len(run) == 2 and spelled(run[1].base) == "(t)":
            run = run[:1]
        return tables.variable(self._mean(run_key(run), self.typed(run)))

    def _statistic(self, kind: str, inside: Sequence[Factor]) -> Expr | None:
        """E[X] or E[X^k] if `kind` is "E", and otherwise Var[X], where `inside` are the factors that spell X.

        X may have the number of a class as its subscript. None if X is no known random variable, or the vocabulary has
        no such statistic.
        """
        if not inside or not all(factor.is_name for factor in inside):
            return None
        last, prefix = inside[-1], "".join(factor.stem() for factor in inside[:-1])
        exponent = last.ending.removeprefix("^") or "1"
        order = int(exponent) if exponent.isdecimal() and len(exponent) <= 2 else 0
        if not order or (kind != "E" and order != 1):
            return None
        mean, number = self._mean(prefix + last.stem(), self.typed(inside)), None
        if mean is None and last.subscripts:
            mean = self._mean(prefix + last.stem(""), self.typed(inside))
            if mean is None or self.table.numbered(mean, S.One) is None:
                return None
            number = self._member_number(last.subscripts[0])
        variable = tables.variable(mean)
        if not variable:
            return mean if kind == "E" and order == 1 and _is_mean_itself(mean) else None
        statistic = tables.moment(variable, order) if kind == "E" else tables.variance(variable)
        if statistic is None or number is None:
            return statistic
        numbered = {name: self.table.numbered(name, number) for name in statistic.free_symbols}
        return None if None in numbered.values() else statistic.xreplace(numbered)

    def _probability(self, left: SyntaxNode, relation: SyntaxNode, right: SyntaxNode) -> Expr | None:
        """The probability of an event such as `T > t`."""
        variable = self._random_variable(left)
        if not variable:
            return None
        if letter := lone_letter(right):
            self._take_as_argument(letter, n if variable.startswith("L") else t)
        return tables.event(variable, relation.text, self.expression(right))

    # Names with a bracket after them.

    def _with_argument(self, name: Sequence[Factor], stem: str, following: Factor) -> Found | None:
        """The meaning of a name together with the bracket `following` it, or None if the two are only a product.

        The table is tried first; then a statistic such as `E[X]`; then a function's value such as `P(T > t)`. What
        cannot be a product and has no meaning is recorded as unknown.
        """
        length, typed = len(name) + 1, self.typed([*name, following])
        head = stem + name[-1].ending
        key = head + argument_key(following)
        if following.after and (meaning := self.look(key + following.ending, typed + following.ending)) is not None:
            return Found(meaning, length)
        meaning = self.look(key, typed)
        if meaning is not None:
            return Found(meaning, length, following.after)
        meaning = self._named_statistic(stem, head, following)
        if meaning is None and not name[-1].after:
            meaning = self._function_value(name, stem, following.base, typed)
            if meaning is None and self._cannot_be_product(stem, name[-1], following.base):
                meaning = self._measure_of_parameters(name, stem, following.base)
                if meaning is None and (len(name) == 1 or self.look(stem) is not None):
                    self.unknown.setdefault(key, typed)
                    meaning = Symbol(typed)
        if meaning is not None and following.primes and following.base.kind == "group":  # E[W]^* is not E[W]
            self.unknown.setdefault(key, typed)
            meaning = Symbol(typed)
        return None if meaning is None else Found(meaning, length, following.after)

    def _named_statistic(self, stem: str, head: str, following: Factor) -> Expr | None:
        r"""The value of `E[X]`, `Var(X)`, `\sigma^2(X)` or the like, or None if this is no such statistic.

        `stem` is the name before the bracket, and `head` is the same with its exponent. V or D is a variance only if it
        has no other meaning, or the bracket is square.
        """
        group = following.base
        if head not in ("Var", "V", "D", "sigma^2", "sigma", "E"):
            return None
        if stem in ("V", "D") and self.look(stem) is not None and bracket(group) != "[":
            return None
        inside = run_of(group) if group.kind == "group" else [replace(following, after=())]
        statistic = self._statistic("E" if stem == "E" else "Var", inside or [])
        return statistic**S.Half if statistic is not None and head == "sigma" else statistic

    def _function_value(self, name: Sequence[Factor], stem: str, group: SyntaxNode, typed: str) -> Expr | None:
        """The value of a name applied to the bracket `group`, or None if it has none of the known forms.

        Those are a probability `P(T > t)`, Erlang's `C(c, a)`, a measure at an argument such as `P(n + 1)` or
        `tail_W(2)`, and a derivative such as `P'(1)`.
        """
        parts = contents(group)
        if len(parts) == 3 and parts[1].kind == "REL" and stem in ("P", "Pr", "p"):
            return self._probability(*parts)
        if len(parts) == 3 and parts[1].kind == "COMMA" and stem in _ERLANG_FUNCTIONS:
            return self._erlang(_ERLANG_FUNCTIONS[stem], self.expression(parts[0]), self.expression(parts[2]))
        if len(parts) != 1:
            return None
        if self._could_be_argument(stem, group):
            meaning = self._at_argument(f"{stem}({SLOT})", group, typed)
            if meaning is not None:
                return meaning
        measure = self.look(stem)
        if measure is not None and argument_of(measure):
            return at(self.look(stem, self.typed(name)), self.expression(group))
        return self._derivative_at(stem, group) if stem.endswith("'") and measure is None else None

    def _derivative_at(self, stem: str, group: SyntaxNode) -> Expr | None:
        """`P'(1)` or `W''(t)`: a derivative of a transform or a distribution function, at a point."""
        function = stem.rstrip("'")
        order = len(stem) - len(function)
        for key in (f"{function}(z)", f"{function}({SLOT})", function):
            meaning = self.look(key)
            measure = meaning.args[0] if isinstance(meaning, At) else meaning
            argument = None if measure is None else argument_of(measure)
            if argument is not None and not argument.is_integer:
                derivative, point = Derivative(measure, (argument, order)), self.expression(group)
                if point == t and argument != t:  # a derivative in time, and so not that of a transform
                    continue
                self.look(key, key.replace(SLOT, argument.name))
                return derivative if point == argument else Subs(derivative, argument, point)
        return None

    def _could_be_argument(self, stem: str, group: SyntaxNode) -> bool:
        """Whether the bracket after a name may be its argument, as in `p(n+1)`, and not a factor, as in `p(1-p)`.

        The table must list the name as a function. If the name also has a meaning by itself, and the bracket holds
        several terms, those must be made of counts, and that meaning must be no measure or load.
        """
        if self.look(f"{stem}({SLOT})") is None:
            return False
        head = self.look(stem)
        is_one_term = len(contents(group)[0].parts) == 1
        if head is None or head == p or is_one_term:
            return True
        meanings = (self.look(node.text) for node in group.walk() if node.kind == "NAME")
        only_counts = all(meaning is None or meaning.is_integer for meaning in meanings)
        return only_counts and not is_measure(head) and head not in (rho, a)

    def _cannot_be_product(self, stem: str, head: Factor, group: SyntaxNode) -> bool:
        """Whether a name and a bracket make sense only as a function and its arguments."""
        if head.base.kind == "OPERATOR" or len(contents(group)) > 1:
            return True
        meaning, run = self.look(stem), run_of(group)
        only_factor = run[0] if run and len(run) == 1 and group.glued else None
        if meaning is None:
            return stem in ("E", "Var", "P", "Pr") or (only_factor is not None and stem not in ("e", "pi"))
        if only_factor is None or not only_factor.is_bare or stem in self.letters:
            return False
        inside = self.look(only_factor.stem()) if only_factor.is_name else None
        # W(2) and W(t) are calls, but a measure beside another in brackets is a product.
        if is_measure(meaning):
            return only_factor.base.kind in ("NUM", "NAME") and not (inside is not None and is_measure(inside))
        if inside is None:
            return False
        if meaning.is_integer:  # c(n) is a product, but N(u) in an integral over u is not
            return inside.is_Dummy and not inside.is_integer
        return inside in (n, t, z) or inside.is_Dummy

    def _measure_of_parameters(self, name: Sequence[Factor], stem: str, group: SyntaxNode) -> Expr | None:
        r"""`W(\lambda, \mu)` is the measure W: its bracket only lists what it depends on."""
        measure = self.look(stem)
        if measure is not None and is_measure(measure) and all(map(self._is_parameter, contents(group)[::2])):
            return self.look(stem, self.typed(name))
        return None

    def _is_parameter(self, node: SyntaxNode) -> bool:
        """Whether a node names only parameters of the model, with no number, sum, measure or argument such as t."""
        meanings = [self.look(part.text) for part in node.walk() if part.kind == "NAME"]
        if any(part.kind in ("ADD", "NUM") for part in node.walk()) or None in meanings:
            return False
        return not any(is_measure(meaning) or meaning.has(n, t, Dummy) for meaning in meanings if meaning is not None)

    def _erlang(self, kind: str, servers: Expr, load: Expr) -> Expr:
        """Erlang's function B or C. Its arguments come in either order, and the load may be per server."""
        if load.is_integer and not servers.is_integer:
            servers, load = load, servers
        if load == rho:
            load = a
        measure = self.look(f"Erlang{kind}")
        if measure is not None and servers == c and load in (a, c * rho, lam / mu):
            return measure
        return erlang_function(kind, servers, load)


def erlang_function(kind: str, servers: Expr, load: Expr) -> Expr:
    """Erlang's B or C by its definition: the weight of the states in which all servers are busy, over all weights."""
    all_busy = load**servers / factorial(servers, evaluate=False)
    if kind == "C":
        all_busy = all_busy * servers / (servers - load)
    some_idle = Sum(load**_BUSY_SERVERS / factorial(_BUSY_SERVERS), (_BUSY_SERVERS, 0, servers - 1))
    return all_busy / (all_busy + some_idle)


def _under_bar(barred: Factor) -> list[Factor]:
    r"""The factors under the bar of a mean. The subscript of `\bar{W}_q` belongs with them."""
    inside = run_of(barred.base.parts[1]) or []
    if len(inside) == 1 and barred.subscripts:
        return [replace(inside[0], subscripts=barred.subscripts)]
    return inside


def _is_mean_itself(meaning: Expr | None) -> bool:
    """Whether E[X] can be taken as X, because X means something made of measures. The throughput is no mean."""
    if meaning is None or meaning == symbol("throughput"):
        return False
    return any(map(is_measure, meaning.free_symbols))
