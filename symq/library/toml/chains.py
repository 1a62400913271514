"""Birth-death chains and finite chains, as a file describes them."""

import re
from collections.abc import Callable, Hashable, Iterator
from typing import Any

from sympy import Expr, Integer, S, Symbol

from symq.core.model import Model
from symq.derive.birth_death import BirthDeath
from symq.derive.markov import MarkovChain
from symq.errors import InvalidModel, suggestion
from symq.library.toml.section import FileTable, Scope
from symq.symbols import n, quantity

_COUNTS = {"customers": 0, "waiting": 0, "arrivals": -1}  # each with the power of time in its unit
_OPTIONAL = "customers waiting servers arrivals rewards assume description"


def birth_death(file: FileTable) -> Model:
    file.allow("birth death", "capacity servers abandonment assume")
    capacity = file.count("capacity")
    return BirthDeath(
        birth=file.value("birth", -1, n=n),
        death=file.value("death", -1, n=n),
        capacity=None if capacity is S.Infinity else capacity,
        servers=file.count("servers", 1),
        abandonment=file.value("abandonment", -1),
        assume=file.relations("assume", {}),
    )


def markov_chain(file: FileTable) -> Model:
    file.allow("transitions", f"start sizes {_OPTIONAL}" if "start" in file else f"start {_OPTIONAL}")
    chain, reward, sizes = (_by_rule if "start" in file else _by_table)(file)
    rewards = file.table("rewards")
    if misplaced := [key for key in rewards.content if key in (*_OPTIONAL.split(), "parameters")]:
        raise rewards.error(misplaced[0], "it stands among the rewards; move it above the first [table]")
    return MarkovChain(
        **chain,
        **{key: reward(file, key, time) for key, time in _COUNTS.items() if key in file},
        servers=file.value("servers", **sizes),
        rewards={rewards.name(key, key): reward(rewards, key, 0) for key in rewards.content},
        assume=file.relations("assume", sizes),
        description=file.text("description"),
    )


Reward = Callable[[FileTable, str, int], Any]


def _state(section: FileTable, key: str, given: object) -> Hashable:
    """A name, a whole number, or several of them. As a key is always text, 1 is "1" and [1, 0] is "1,0"."""
    parts = given if isinstance(given, list) else given.strip("()[] ").split(",") if isinstance(given, str) else [given]
    if not parts or not all(type(x) in (int, str) and str(x).strip() for x in parts):
        raise section.error(key, f"{str(given)[:40]!r} cannot be a state; use a name, a whole number or a list of them")
    found = tuple(int(x) if re.fullmatch(r"-?[0-9]{1,18}", x) else x for x in (" ".join(str(x).split()) for x in parts))
    return found if len(found) > 1 else found[0]


def _by_table(file: FileTable) -> tuple[dict[str, Any], Reward, Scope]:
    moves = []
    places: dict[tuple[str, Hashable], FileTable] = {}
    for entry in file.tables("transitions"):
        if "when" in entry or isinstance(entry.content.get("to"), dict):
            raise file.error("start", "a chain made by rules needs its first state; add it, as in start = { i = 0 }")
        entry.allow("from to rate")
        source, target = (_state(entry, key, entry.content[key]) for key in ("from", "to"))
        moves.append((source, target, _rate(entry, entry.value("rate", -1))))
        if source == target:
            raise entry.error("to", f"it is {source} again, which changes nothing; correct it, or take it out")
        places |= {("from", source): entry, ("to", target): entry}
    states = dict.fromkeys(state for _, state in places)
    for (key, state), entry in places.items():  # which is what a misspelt name comes to
        if ({"from": "to", "to": "from"}[key], state) not in places:
            remedy = suggestion(str(state), (str(x) for x in states if x != state), "add one")
            raise entry.error(
                key, f"no transition {'enters' if key == 'from' else 'leaves'} {state}; {remedy}", InvalidModel
            )

    def reward(section: FileTable, key: str, time: int) -> Any:
        if not isinstance(section.content[key], dict):
            value = section.function(key, ["n"] * all(isinstance(x, int) for x in states), time)
            return lambda state: value({"n": Integer(state)} if isinstance(state, int) else {})
        table, found = section.table(key), {}
        for name in table.content:
            if (state := _state(table, name, name)) not in states or state in found:
                remedy = suggestion(name, map(str, states), "name each state of the transitions at most once")
                raise table.error(name, f"it is no further state of the chain; {remedy}", InvalidModel)
            found[state] = table.value(name, time)
        return found

    return {"rates": moves}, reward, {}


def _rate(entry: FileTable, rate: Expr) -> Expr:
    if rate.is_negative:
        raise entry.error("rate", f"it comes to {rate}, which is negative; correct it", InvalidModel)
    return rate


def _whole_numbers(table: FileTable) -> dict[str, int]:
    return {table.name(key, key): table.get(key, int) for key in table.content}


def _by_rule(file: FileTable) -> tuple[dict[str, Any], Reward, Scope]:
    start, sizes = _whole_numbers(file.table("start")), _whole_numbers(file.table("sizes"))
    if not start:
        raise file.error("start", "it is empty; give each part of the state its first value, as in { i = 0 }")
    if twice := sorted(start.keys() & {*sizes, *file.file.declared} | sizes.keys() & file.file.declared.keys()):
        raise file.error("start", f"{twice[0]} is in two of start, sizes and parameters; keep it in one")
    letters = {name: known.symbol if (known := quantity(name)) else Symbol(name, integer=True) for name in sizes}
    local, rules = [*start, *sizes], []
    for entry in file.tables("transitions"):
        entry.allow("to rate", "when")
        to = entry.table("to")
        if not to.content:
            raise entry.error("to", 'it is empty; say what changes, as in { i = "i + 1" }')
        to.allow("", " ".join(start))
        changes = {name: to.function(name, local) for name in to.content}
        when = entry.function("when", local, truth=True) if "when" in entry else lambda _: S.true
        rules.append((entry, when, entry.function("rate", local, -1), changes))

    def scope_of(state: Any) -> dict[str, Expr]:
        return dict(zip(start, map(Integer, state if len(start) > 1 else [state]), strict=True))

    def state_of(scope: Scope) -> Hashable:
        found = tuple(int(scope[name]) for name in start)
        return found if len(start) > 1 else found[0]

    def moves(state: Any, /, **given: int) -> Iterator[tuple[Hashable, Expr]]:
        scope = scope_of(state) | {name: Integer(value) for name, value in given.items()}
        for entry, when, rate, changes in rules:
            if (holds := when(scope)) not in (S.true, S.false):
                raise entry.error(
                    "when", f"it depends on {min(map(str, holds.free_symbols))}; give that a value in sizes"
                )
            if holds and (value := _rate(entry, rate(scope))) != 0:
                target = {name: change(scope) for name, change in changes.items()}
                if bad := [name for name, x in target.items() if not (x.is_Integer and 0 <= x < 10**18)]:
                    problem = (
                        f"from {state} it comes to {str(target[bad[0]])[:40]}; it must be a whole number, 0 or more"
                    )
                    raise entry.error(f"to.{bad[0]}", f"{problem}, so check when", InvalidModel)
                yield state_of(scope | target), value

    def reward(section: FileTable, key: str, time: int) -> Any:
        value = section.function(key, local, time)
        return lambda state: value({**letters, **scope_of(state)})

    return {"rates": moves, "start": state_of({x: S(k) for x, k in start.items()}), "sizes": sizes}, reward, letters
