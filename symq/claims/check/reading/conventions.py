"""What each symbol usually means, the likeliest meaning first.

A pattern is matched against a name's key (see `names`). A meaning is an expression in symq's vocabulary, in which
`FIRST` and `SECOND` stand for the name's indices.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from sympy import Dummy, Expr, Symbol
from sympy.core.symbol import Str

from symq.claims.check.reading.samples import (
    BIRTH,
    DEATH,
    EA,
    ERLANG_B,
    ERLANG_C,
    Ca2,
    Cs2,
    OfMember,
    OfQueue,
    Varied,
    std_A,
    std_S,
)
from symq.core.nodes import At
from symq.parse import table
from symq.parse.table import HOLE as FIRST
from symq.symbols import ES, ES2, EV, Ca, Cs, Cv, K, N, a, c, k, lam, mu, n, p, rho, s, symbol, t, theta, z

SECOND = Dummy("second", dummy_index=103)
L, Lq, W, Wq, p0, P_wait, P_block = map(symbol, ("L", "Lq", "W", "Wq", "p0", "P_wait", "P_block"))
throughput, utilization, classes, W0 = map(symbol, ("throughput", "utilization", "classes", "W0"))
BUSY = throughput * ES  # the mean number in service
MEANS = (L, Lq, W, Wq, ES, EV, EA, BUSY)


class Convention(NamedTuple):
    """A symbol that `is_firm` is so well established that it has one of these meanings, and no other."""

    meanings: tuple[Expr, ...] = ()
    is_firm: bool = False


def _at(*names: str) -> tuple[Expr, ...]:
    return tuple(At(symbol(name), FIRST) for name in names)


def _erlang(function: Symbol) -> tuple[Expr, ...]:
    """Erlang's B or C of two arguments. They come in either order, and the load may be per server."""
    orders = ((FIRST, SECOND), (SECOND, FIRST), (FIRST, FIRST * SECOND), (SECOND, FIRST * SECOND))
    return tuple(Varied(Varied(function, a, load), c, servers) for servers, load in orders)


_QUEUE = "q|Q|queue|cola|file|fila|coda|attente|оч"
_SYSTEM = "sys|syst|system|sist|sistema|сист"
# Other conventions for the chance of waiting: Erlang's C; that all the servers are busy; counting those turned away.
_LIKE_WAITING = (ERLANG_C, At(symbol("tail_L"), c - 1), P_wait * (1 - P_block))
_FIRM = {
    "lambda": (lam,),
    "mu": (mu,),
    "rho": (rho, a, utilization),
    "L": (L, Lq),
    f"[LNnQ]({_QUEUE})|[LN][wf]": (Lq,),
    "[LN][sS]": (L, BUSY),
    f"[LN]({_SYSTEM})": (L,),
    "W": (W, Wq),
    "[Tt]q": (Wq, W),
    f"[WT]({_QUEUE})|[Tt]w|Wf|ASA": (Wq,),
    "[WT][sS]|ts": (W, ES),
    f"[WT]({_SYSTEM})|Tr": (W,),
    r"(P|p|pi)o": (p0,),
    r"(P|p|pi|Pr)(#|\(#\))|Pi#": _at("p_n"),
    r"[Pp](w|W|wait|delay|Q)|P\((wait|delay|queueing)\)|PiW": (P_wait, *_LIKE_WAITING),
    r"[Pp](block|blocking|loss|reject|drop|full|отк)|P\((block|blocking|loss)\)": (P_block, ERLANG_B),
    r"lambda(e|ef|eff|effective)|E\(lambda\)": (throughput,),
    r"E\(N\)": (L, Lq),
    r"E\(T\)": (W, ES, Wq),
    r"E\(W\)": (Wq, W),
    r"E\(S\)": (ES, W),
    r"(Erlang)?B\(#,#\)": _erlang(ERLANG_B),
    r"(Erlang)?C\(#,#\)": _erlang(ERLANG_C),
    r"E1#\(#\)": _erlang(ERLANG_B),
    r"E2#\(#\)": _erlang(ERLANG_C),
    "WIP": (L,),
    "CT": (W,),
    "CTq": (Wq,),
    "TH": (throughput,),
    "AHT|ES": (ES,),
    "ES2": (ES2,),
    "SL": (symbol("service_level"), symbol("cdf_Wq")),
    "[Cc][sS]": (Cs,),
    "[Cc][aA]": (Ca,),
    "sigma[sS]": (std_S,),
    "sigma[aA]": (std_A,),
}
_LOOSE = {
    "a": (a, lam, rho),
    "A": (a, lam, throughput),
    "E": (a,),
    "r": (a, L, rho, 100 * p),
    "u|alpha|psi|chi": (a, rho),
    "U": (utilization, rho, a),
    "p": (p, rho, a, P_wait),
    "c": (c, Cs),
    "s": (c, s, ES),
    "S": (c, ES, W, K),
    "m": (c, N, K, K - c, n),
    "M": (N, K, c, classes),
    "[ij]": (n,),
    "k": (n, k, c, K, N),
    "n": (n, c, K, N, L),
    "K": (K, N, classes),
    "N": (N, K, L, c, n),
    "B": (K, P_block, c, ERLANG_B),
    "C": (c, P_wait, K, Cs, ERLANG_C),
    "P": (classes, P_wait, P_block),
    "b|h": (ES, mu),
    "t": (t, W),
    "x": (t, ES, n),
    "z": (z,),
    "y": (100 * p, t),
    "theta": (theta,),
    "tau": (EA, ES, t),
    "(tau|T)[aA]": (EA,),
    "tau[sS]": (ES,),
    "beta": (P_wait, P_block),
    "T": (W, Wq, ES),
    "R": (W, a, c, W0, lam),
    "Q": (Lq, L),
    "q": (L, Lq),
    "w": (Wq, W, Lq),
    "[Dd]": (Wq, W, ES),
    "X|gamma|lambda['*a]": (throughput,),
    "[Pp][qdD]|EC": (P_wait, ERLANG_C),
    "[Pp][bBLl]|EB": (P_block, ERLANG_B),
    "G|Z": (1 / p0,),
    r"W0|E\(W0\)": (W0,),
    "sigma": (std_S, symbol("sigma")),
    "sigma[bBxXZ]": (std_S,),
    "[Cc][bBxX]|CVs?|cv|CoVS?": (Cs,),
    "[Cc][vV]": (Cv, Cs),
    "ce|nu": (Cs,),
    "te|m1|b1": (ES,),
    "m2|b2": (ES2,),
    "ra": (lam,),
    "sigma[NnLK]": (symbol("std_L"),),
    r"E\(BP\)": (symbol("busy_period"),),
    "varrho": (P_wait,),
    "[nNK]max": (K,),
    r"SCV(\([SB]\))?": (Cs2,),
    r"SCV\([AI]\)": (Ca2,),
    r"CV\([SB]\)": (Cs,),
    r"CVa|nua|CV\([AI]\)": (Ca,),
    r"E\([XxBZs]\)": (ES, L),
    r"E\([nK]\)": (L,),
    r"E\([Rr]\)": (W, ES2 / (2 * ES), W0, L),
    r"E\(V\)": (EV, W),
    r"E\([AIU]\)": (EA,),
    r"(P|G|Pi|Q)(L|N)?\(#\)": _at("pgf"),
    r"(Wq|Fq|FWq)\(#\)": _at("cdf_Wq", "tail_Wq"),
    r"(W|FW|FT)\(#\)": _at("cdf_W", "cdf_Wq", "tail_W"),
    r"([BSG]\*|tilde\([BS]\)|L[SB])\(#\)": _at("lst_S"),
    r"(Wq?\*|tilde\(Wq?\)|LW)\(#\)": _at("lst_Wq", "lst_W"),
    r"(P|p)#\(#\)": (Varied(At(symbol("p_n"), FIRST), t, SECOND),),
    r"lambda(#|\(#\))": (At(BIRTH, FIRST), lam),
    r"mu(#|\(#\))": (At(DEATH, FIRST), mu),
    "rho#": (rho, a, At(BIRTH, FIRST) / At(DEATH, FIRST + 1)),
    r"(E|EB|PB|Pb)(\(#,#\)|#\(#\))|B#\(#\)": _erlang(ERLANG_B),
    r"(EC|PW|Pw)\(#,#\)|C#\(#\)": _erlang(ERLANG_C),
    r"(B|EB|E)(#|\(#\))": (Varied(ERLANG_B, c, FIRST),),
}
# A familiar letter with an unfamiliar decoration, as in λ_d or T_{total}, may mean what the letter does.
_DECORATED = {
    "lambda#.+": (At(BIRTH, FIRST),),
    "mu#.+": (At(DEATH, FIRST),),
    "lambda.+": (lam, throughput),
    "mu.+": (mu,),
    "rho.+": (rho, a),
    "[LN].+": (L, Lq, BUSY),
    "[WT].+": (W, Wq, ES),
    r"E\(S.+\)": (ES, W),
}
_X, _R, _Z, _Q, _T, _U, _V, _S, _D = (Symbol(stem, positive=True) for stem in "XRZQTUVSD")
_OF_NETWORK = {
    "X|X0|Xref|lambda": (_X,),
    "R|R0": (_R,),
    "T|W": (_R, _R + _Z),
    "Z": (_Z,),
    "N|n|M": (N, classes),
    "K|k|m|M": (classes, n),
    "[ij]": (n,),
    "X": (symbol("X_1"),),  # with no index, a law may be about any one station
    "R|W": (symbol("R_1"),),
    "N|Q|L": (symbol("Q_1"),),
    "Q|L": (L,),
    **{stem: (symbol(f"{stem}_1"),) for stem in "USV"},
    "Dmax|Db": (symbol("D_max"),),
    "D": (symbol("D_sum"), symbol("D_1")),
}
_OF_STATION = {
    "X|lambda": (_X,),
    "[RrWwT]": (_R, _T),
    "R'": (_T,),
    "[QqNnL]": (_Q,),
    "U|rho": (_U,),
    "[Vve]": (_V,),
    "[Ss]": (_S, _D),
    "mu": (1 / _S,),
    "D": (_D,),
}


def _of_station(letter: str) -> Iterator[Expr]:
    for population in ("", "(#)"):
        yield from network_convention(f"{letter}#{population}").meanings


def _matches(patterns: dict[str, tuple[Expr, ...]], key: str) -> tuple[Expr, ...]:
    found = (meanings for pattern, meanings in patterns.items() if re.fullmatch(pattern, key))
    return tuple(dict.fromkeys(meaning for meanings in found for meaning in meanings))


def of_member(meaning: Expr) -> Expr:
    """A meaning for the class or station that a name's first index gives."""
    return meaning.xreplace({part: OfMember(part, FIRST) for part in meaning.free_symbols})


def random_variable_in(key: str) -> str | None:
    """The key of the mean that a moment, a variance or an event is about: E(W) for P(W>#)."""
    match = re.fullmatch(r"E\((.+)\^\d\)|(?:Var|Std)\((.+)\)|P\((.+?)[<>=]+#\)", key)
    return f"E({match[1] or match[2] or match[3]})" if match else None


def statistic(key: str, mean: Expr) -> Expr | None:
    """The meaning of a moment, a variance or an event, if its random variable has this mean."""
    variable = "A" if mean == EA else table.variable(mean)
    if variable is None:
        return None
    if relation := re.fullmatch(r"P\(.+?([<>=]+)#\)", key):
        if variable == "Wq" and relation[1] == "=":  # only 0 has a chance of its own
            return At(symbol("cdf_Wq"), FIRST)
        if variable == "A" and relation[1] != "=":
            return At(symbol("tail_A" if ">" in relation[1] else "cdf_A"), FIRST)
        return table.event(variable, relation[1], FIRST)
    if key.startswith("E("):
        return table.moment(variable, int(key[-2]))
    return table.variance(variable) if key.startswith("Var") else table.deviation(variable)


@cache
def convention(key: str) -> Convention:
    """What a key usually means for a single queue.

    >>> convention("E(Tq)")
    Convention(meanings=(Wq, W), is_firm=True)
    """
    plain, _, label = key.partition("@")
    if label:  # as in W_{M/M/1}
        usual = convention(plain)
        return usual._replace(meanings=tuple(OfQueue(meaning, Str(label)) for meaning in usual.meanings))
    if estimate := re.fullmatch(r"hat\((.+?)\)(.*)", key):
        return Convention(convention(estimate[1] + estimate[2]).meanings)
    if mean_key := random_variable_in(key):
        return Convention((), convention(mean_key).is_firm)  # its meanings follow from those of the mean
    firm, loose = _matches(_FIRM, key), _matches(_LOOSE, key)
    if firm or loose:
        return Convention(firm + loose, bool(firm))
    if mean := re.fullmatch(r"E\((.+)\)|(.+)(?:avg|mean)", key):
        inner = convention(mean[1] or mean[2])
        if means := tuple(meaning for meaning in inner.meanings if meaning in MEANS):
            return Convention(means, inner.is_firm)
    is_word = re.match("[A-Z][a-z]{4}", key) or "(#" in key
    return Convention(() if is_word else _matches(_DECORATED, key))


@cache
def network_convention(key: str) -> Convention:
    """What a key usually means for a network. An argument in brackets is the population, as in Q_i(n - 1)."""
    key = re.sub(r"^E\(([^()]+)\)|avg|mean", lambda mean: mean[1] or "", key)
    stem, has_population = key.removesuffix("(#)"), key.endswith("(#)")
    is_station = "#" in stem
    if is_station:
        meanings = tuple(map(of_member, _matches(_OF_STATION, stem.replace("#", ""))))
    else:
        meanings = tuple(map(_in_vocabulary, _matches(_OF_NETWORK, stem)))
    if has_population:
        meanings = tuple(Varied(meaning, N, SECOND if is_station else FIRST) for meaning in meanings)
    return Convention(meanings, bool(meanings) and stem[0] in "XRZQUVSDNn")


def _in_vocabulary(meaning: Expr) -> Expr:
    return meaning.xreplace({part: symbol(part.name) for part in meaning.free_symbols})


NEIGHBOURS = (  # measures that are taken for one another
    (L, Lq, W, Wq, BUSY),
    (p0, P_wait, P_block, utilization),
    _at("tail_W", "tail_Wq", "cdf_W", "cdf_Wq"),
    tuple(meaning for letter in "QRUX" for meaning in _of_station(letter)),
)


_COUNTS, _TIMES, _CHANCES = (L, Lq), (W, Wq), (p0, P_wait, P_block, utilization, symbol("p_n"))
_BY_LETTER = {"L": _COUNTS, "N": _COUNTS, "Q": (*_COUNTS, throughput), "W": _TIMES, "T": _TIMES, "P": _CHANCES}
_LAWS = ("cdf_A", "tail_A", "tail_Wq", "cdf_Wq", "tail_W", "cdf_W")


def recognisable(key: str, has_exponential: bool) -> tuple[Expr, ...]:
    """The measures that a name of the author's own may turn out to be, when its right side is looked up."""
    if "#" not in key:
        usual = _BY_LETTER.get(key.removeprefix("E(")[0].upper(), (*_COUNTS, *_TIMES, *_CHANCES, throughput))
        return (*map(symbol, _LAWS[:2]), *usual) if has_exponential else usual
    if key.count("#") > 1 or key.startswith(("lambda", "mu", "rho")):
        return ()
    if key.startswith("f") and has_exponential:
        return (lam * At(symbol("tail_A"), FIRST), *_at("pdf_W", "pdf_Wq"))
    return _at("p_n", *_LAWS) if key.endswith("#)") and has_exponential else _at("p_n")
