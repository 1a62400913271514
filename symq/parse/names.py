"""Deciding which factors make up a name, and what the name means."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sympy import Dummy, E, Expr, S, Sum, Symbol, factorial, pi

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
from symq.parse.syntax import SyntaxNode
from symq.parse.table import SymbolTable, argument_of, at, filled, is_measure
from symq.symbols import ES, a, c, lam, mu, n, p, rho, s, symbol, t, theta, z
from symq.vocabulary.spellings import GREEK_NAMES

MAX_LETTERS = 10  # of a name that is typed as letters run together
_STATE_LETTERS = ("n", "k", "i", "j", "m")
_ERLANG = {"B": "B", "EB": "B", "ErlangB": "B", "C": "C", "EC": "C", "ErlangC": "C"}
_TERM = Dummy("i", dummy_index=102, integer=True, nonnegative=True)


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
        self.table, self.other_way = table, other_way
        self.ambiguous = False
        self.asked: set[str] = set()
        self.used: dict[str, str] = {}
        self.unknown: dict[str, str] = {}
        self.letters: dict[str, Expr] = {}
        self.side: Side

    def expression(self, node: SyntaxNode) -> Expr:
        raise NotImplementedError

    def either(self) -> bool:
        """At a place that can be read in two ways, whether to take the less usual."""
        self.ambiguous = True
        return self.other_way

    def typed(self, run: Sequence[Factor], whole: bool = False) -> str:
        last = run[-1]
        end = last.node.end if whole else max(x.end for x in (last.base, *last.subscripts))
        return excerpt(self.side.source, run[0].node.start, end) + ("" if whole else last.primes)

    def look(self, key: str, typed: str = "") -> Expr | None:
        if key in self.letters:
            return self.letters[key]
        self.asked.add(key)
        meaning = self.table.meanings.get(key)
        if meaning is not None and typed:
            self.used.setdefault(key, typed)
        return meaning

    def name(self, run: Sequence[Factor]) -> Found:
        """The longest name at the start of the factors."""
        reach = 1
        while reach < min(len(run), MAX_LETTERS) and self._joins(run[reach - 1], run[reach]):
            reach += 1
        for length in range(reach, 0, -1):
            name, following = run[:length], run[length] if length < len(run) else None
            stem = "".join(x.stem() for x in name)
            if length > 1 and stem in GREEK_NAMES and self._all_known(name) and not self.either():
                continue
            called = following is not None and takes(name[-1], following)
            found = self._call(name, stem, following) if following and called else None
            if found := found or self._plain(name, stem):
                return found
        return self._stranger(run)

    def _joins(self, before: Factor, factor: Factor) -> bool:
        exponential = factor.base.text == "e" and bool(factor.after)
        letters = before.base.kind == factor.base.kind == "NAME" and factor.base.text not in self.letters.keys() - {
            *"nijk"
        }
        return letters and factor.node.glued and not before.after and not exponential

    def _all_known(self, run: Sequence[Factor]) -> bool:
        return all(self.look(x.stem()) is not None for x in run)

    def _plain(self, name: Sequence[Factor], stem: str) -> Found | None:
        last, length, typed = name[-1], len(name), self.typed(name)
        if last.after and (meaning := self.look(stem + last.ending, self.typed(name, True))) is not None:
            return Found(meaning, length)
        slot, key = None, ""
        if length == 1 and len(last.subscripts) == 1:
            slot, key = last.subscripts[0], last.stem(SLOT)
        elif length == 2 and name[0].is_bare and not last.subscripts and last.base.text in _STATE_LETTERS[:4]:
            slot, key = (last.base, name[0].stem(SLOT)) if not self.side.latex else (None, "")
        indexed = slot is not None and lone_letter(slot) in self.letters and self.look(key) is not None
        meaning = None if indexed else self.look(stem, typed)
        if meaning is None and slot is not None:
            meaning = self._slotted(key, slot, typed, _STATE_LETTERS)
        if meaning is None and length == 1:
            if last.base.text == "sigma" and last.subscripts and (what := self._variable(last.subscripts[0])):
                if last.ending == "^2":
                    return Found(tables.variance(what), 1)
                meaning = tables.deviation(what)
            elif stem.startswith("E("):
                inside = run_of(last.base.parts[1]) or []
                if len(inside) == 1 and last.subscripts:
                    inside = [replace(inside[0], subscripts=last.subscripts)]
                meaning = self._statistic("E", inside)
        if meaning is None and last.subscripts:
            meaning = self._numbered("".join(x.stem() for x in name[:-1]), last, typed)
        if meaning is None and length > 1 and stem.startswith("E") and name[0].is_bare:
            meaning = self._statistic("E", [*name[1:-1], replace(last, after=())])
        return None if meaning is None else Found(meaning, length, last.after)

    def _numbered(self, prefix: str, last: Factor, typed: str) -> Expr | None:
        """A name whose last subscript is the number of a class or a station."""
        parts = [x for script in last.subscripts for x in contents(script) if x.kind != "COMMA"]
        if len(parts) == 1 and (run := run_of(parts[0])) and len(run) == 2 and run[0].stem() == "q":
            parts = [x.node for x in run]
        if not parts:
            return None
        stem = prefix + last.stem(",".join(map(spelled, parts[:-1])))
        choices = (self.look(stem), symbol(stem))
        if (meaning := next((x for x in choices if x is not None and self.table.numbered(x, S.One)), None)) is None:
            return None
        self.look(stem, typed if meaning == choices[0] else "")
        return self.table.numbered(meaning, self._number(parts[-1]))

    def _number(self, node: SyntaxNode) -> Expr:
        """The number of a class or station. A letter that means no count stands for any one of them."""
        for letter in (x.text for x in node.walk() if x.kind == "NAME" and x.text in "ijkpr"):
            known = self.look(letter)
            if letter not in self.letters and (known is None or known.is_Number or known not in (tables.COUNT,)):
                self.letters[letter] = tables.MEMBER
        return self.expression(node)

    def _slotted(self, key: str, slot: SyntaxNode, typed: str, free: Sequence[str] | None = None) -> Expr | None:
        """A name with an argument. `free` are the letters that may stand for the argument without being defined."""
        if (meaning := self.look(key)) is None:
            return None
        argument = argument_of(meaning.args[0]) if isinstance(meaning, At) else n
        letter = lone_letter(slot)
        if letter is None and free and (run := run_of(slot)) and len(run) > 1 and all(x.is_name for x in run):
            return None
        if letter and len(letter) > 1 and letter not in GREEK_NAMES and self.look(letter) is None:
            return None
        if letter and not self._bind(letter, argument, free):
            return None
        self.look(key, typed)
        return filled(meaning, self.expression(slot))

    def _bind(self, letter: str, argument: Symbol, free: Sequence[str] | None = None) -> bool:
        """Let a letter that means no parameter stand for the argument. False if it cannot be an argument at all."""
        known: Expr = self.look(letter)
        fits = known is not None and not is_measure(known) and known not in {n, t, p, z, s} - {argument}
        if letter in self.letters or (fits and (known.has(argument) or (known.is_integer and argument == n))):
            return True
        if argument == s and known in (lam, mu, theta, 1 / ES):  # B^*(λ) is the transform at that rate
            return True
        if free is not None and letter not in free:
            return False
        if not (fits and argument == t and known == ES):
            self.letters[letter] = 100 * p if argument == p and "100" in self.side.source else argument
        return True

    def _mean(self, key: str, typed: str) -> Expr | None:
        """The mean of a random variable, which is often written with the same letter."""
        found = self.look(f"E({key})", typed)
        return found if found is not None or key in self.letters else self.look(key, typed)

    def _variable(self, node: SyntaxNode) -> str | None:
        run = run_of(node)
        if run and len(run) == 2 and spelled(run[1].base) == "(t)":
            run = run[:1]
        return tables.variable(self._mean(run_key(run), self.typed(run))) if run and run[0].is_name else None

    def _statistic(self, kind: str, inside: Sequence[Factor]) -> Expr | None:
        """E[X], E[X^k] or Var[X]."""
        if not inside or not all(x.is_name for x in inside):
            return None
        last, prefix = inside[-1], "".join(x.stem() for x in inside[:-1])
        order = last.ending.removeprefix("^") or "1"
        if not (order.isdigit() and 0 < len(order) < 3 and int(order)) or (kind != "E" and order != "1"):
            return None
        mean, number = self._mean(prefix + last.stem(), self.typed(inside)), None
        if mean is None and last.subscripts:
            mean = self._mean(prefix + last.stem(""), self.typed(inside))
            if mean is None or self.table.numbered(mean, S.One) is None:
                return None
            number = self._number(last.subscripts[0])
        if not (what := tables.variable(mean)):
            return (
                mean
                if kind == "E"
                and order == "1"
                and mean is not None
                and mean.free_symbols - {rho, a}
                and self._is_mean(mean)
                else None
            )
        found = tables.moment(what, int(order)) if kind == "E" else tables.variance(what)
        if found is None or number is None:
            return found
        each = {x: self.table.numbered(x, number) for x in found.free_symbols}
        return None if None in each.values() else found.xreplace(each)

    def _is_mean(self, meaning: Expr) -> bool:
        return any(is_measure(x) for x in meaning.free_symbols) and meaning != symbol("throughput")

    def _call(self, name: Sequence[Factor], stem: str, following: Factor) -> Found | None:
        """A name and then a bracket, unless they are a product."""
        length, after, last = len(name) + 1, following.after, name[-1]
        typed, group = self.typed([*name, following]), following.base
        key = stem + last.ending + argument_key(following)
        if after and (meaning := self.look(key + following.ending, typed + following.ending)) is not None:
            return Found(meaning, length)
        meaning = self.look(key, typed)
        inside = (run_of(group) if group.kind == "group" else [replace(following, after=())]) or []
        parts = contents(group)
        statistic = meaning is None and stem + last.ending in ("Var", "V", "D", "sigma^2", "sigma", "E")
        if statistic and (stem not in ("V", "D") or self.look(stem) is None or bracket(group) == "["):
            meaning = self._statistic("E" if stem == "E" else "Var", inside)
            meaning = meaning**S.Half if meaning is not None and stem + last.ending == "sigma" else meaning
        if last.after and meaning is None:
            return None
        if meaning is None and stem in ("P", "Pr", "p") and len(parts) == 3 and parts[1].kind == "REL":
            meaning = self._event(*parts)
        if meaning is None and len(parts) == 1 and self._could_be_argument(stem, group):
            meaning = self._slotted(f"{stem}({SLOT})", group, typed)
        if meaning is None and len(parts) == 3 and parts[1].kind == "COMMA" and stem in _ERLANG:
            meaning = self._erlang(_ERLANG[stem], self.expression(parts[0]), self.expression(parts[2]))
        if meaning is None and len(parts) == 1 and (head := self.look(stem)) is not None and argument_of(head):
            meaning = at(self.look(stem, self.typed(name)), self.expression(group))
        if meaning is None and self._is_function(stem, last, group):
            head = self.look(stem)
            if head is not None and is_measure(head) and all(map(self._is_parameter, parts[::2])):
                meaning = self.look(stem, self.typed(name))
            elif head is not None or len(name) == 1:
                self.unknown.setdefault(key, typed)
                meaning = Symbol(typed)
        return None if meaning is None else Found(meaning, length, after)

    def _could_be_argument(self, stem: str, group: SyntaxNode) -> bool:
        """`p(n+1)` has an argument; `p(1-p)`, where p means something, is a product."""
        if self.look(f"{stem}({SLOT})") is None:
            return False
        letters = [x.text for x in group.walk() if x.kind == "NAME"]
        head = self.look(stem)
        if head is None or head == p or len(contents(group)[0].parts) == 1:
            return True
        counts = all((known := self.look(x)) is None or known.is_integer for x in letters)
        return counts and not is_measure(head) and head not in (rho, a)

    def _is_parameter(self, node: SyntaxNode) -> bool:
        meanings = [self.look(x.text) for x in node.walk() if x.kind == "NAME"]
        simple = not any(x.kind in ("ADD", "NUM") for x in node.walk())
        return simple and all(x is not None and not is_measure(x) and not x.has(n, t, Dummy) for x in meanings)

    def _is_function(self, stem: str, head: Factor, group: SyntaxNode) -> bool:
        """Whether a name and a bracket cannot sensibly be a product."""
        if head.base.kind == "OPERATOR" or len(contents(group)) > 1:
            return True
        known, run = self.look(stem), run_of(group)
        if known is None:
            return stem in ("E", "Var", "P", "Pr") or bool(
                run and len(run) == 1 and group.glued and stem not in ("e", "pi")
            )
        if not run or len(run) > 1 or not run[0].is_bare or not group.glued or stem in self.letters:
            return False
        inner = self.look(run[0].stem()) if run[0].is_name else None
        if is_measure(known):
            return run[0].base.kind in ("NUM", "NAME") and not (inner is not None and is_measure(inner))
        return inner is not None and (inner in (n, t, z) or inner.is_Dummy) and not known.is_integer

    def _event(self, left: SyntaxNode, relation: SyntaxNode, right: SyntaxNode) -> Expr | None:
        if not (what := self._variable(left)):
            return None
        if letter := lone_letter(right):
            self._bind(letter, n if what.startswith("L") else t)
        return tables.event(what, relation.text, self.expression(right))

    def _erlang(self, kind: str, servers: Expr, load: Expr) -> Expr:
        """Erlang's two functions. Their arguments come in either order, and the load may be per server."""
        if load.is_integer and not servers.is_integer:
            servers, load = load, servers
        load = a if load == rho else load
        own = self.look(f"Erlang{kind}")
        if own is not None and servers == c and load in (a, c * rho, lam / mu):
            return own
        last = load**servers / factorial(servers, evaluate=False)
        last = last if kind == "B" else last * servers / (servers - load)
        return last / (last + Sum(load**_TERM / factorial(_TERM), (_TERM, 0, servers - 1)))

    def _stranger(self, run: Sequence[Factor]) -> Found:
        first = run[0]
        if not first.subscripts and not first.primes and first.base.text in ("e", "pi", "inf"):
            return Found({"e": E, "pi": pi, "inf": S.Infinity}[first.base.text], 1, first.after)
        typed = self.typed(run[:1])
        self.unknown.setdefault(first.stem(), typed)
        return Found(Symbol(typed), 1, first.after)
