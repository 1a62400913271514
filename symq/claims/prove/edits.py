"""The expressions that are one small edit away from a given one."""

from collections.abc import Iterator

from sympy import Add, Expr, Mul, Piecewise, Pow, Product, S, Sum, Symbol, exp, factorial, log

Edit = tuple[Expr, str, tuple[Expr, ...]]  # the result, and a sentence with the parts that fill it


def edits(node: Expr, names: list[Symbol]) -> Iterator[Edit]:
    """Each expression that is one small change away from `node`, outermost change first.

    Each comes with a sentence that describes the change, and the expressions that fill the sentence's `{}`. `names` are
    the symbols that a symbol may have been mistaken for.
    """
    yield from _edits_at_the_top(node, names)
    if isinstance(node, Piecewise):
        for place, (value, condition) in enumerate(node.args):
            for edited, sentence, parts in edits(value, names):
                rows = (*node.args[:place], (edited, condition), *node.args[place + 1 :])
                yield Piecewise(*rows, evaluate=False), sentence, parts
    elif isinstance(node, Sum | Product):
        for edited, sentence, parts in edits(node.function, [*names, *node.variables]):
            yield node.func(edited, *node.limits), sentence, parts
    elif isinstance(node, Add | Mul | Pow | exp | log | factorial):
        for place, argument in enumerate(node.args):
            for edited, sentence, parts in edits(argument, names):
                yield node.func(*node.args[:place], edited, *node.args[place + 1 :]), sentence, parts


def _edits_at_the_top(node: Expr, names: list[Symbol]) -> Iterator[Edit]:
    """Each small change to the node itself, and not within its parts, with the words that describe it."""
    if node.is_Add:
        for term in node.args:
            yield node - 2 * term, "change the sign of {}", (term,)
            yield node - term, "leave out the term {}", (term,)
    elif node.is_Mul:
        for factor in node.args:
            yield node / factor, "leave out the factor {}", (factor,)
    elif isinstance(node, Sum | Product):
        (index, low, high), *outer = node.limits
        for ends in ((low + 1, high), (low - 1, high), (low, high + 1), (low, high - 1), (low, S.Infinity)):
            if ends != (low, high):
                yield node.func(node.function, (index, *ends), *outer), "let {} run from {} to {}", (index, *ends)
    else:
        for replacement in _replacements(node, names):
            if replacement != node:
                yield replacement, "write {} for {}", (replacement, node)


def _replacements(node: Expr, names: list[Symbol]) -> list[Expr]:
    """What a power, a factorial, an exponential or a symbol may have been a slip for."""
    if node.is_Pow and not node.base.is_Number:
        return [node.base**exponent for exponent in (node.exp + 1, node.exp - 1, -node.exp) if exponent != 0]
    if isinstance(node, factorial):
        count = node.args[0]
        return [factorial(count + 1), factorial(count - 1), count]
    if isinstance(node, exp):
        return [1 / node]
    if node.is_Symbol:
        neighbours = [node + 1, node - 1] if node.is_integer else []
        return [node**2, *names, *neighbours]
    return []
