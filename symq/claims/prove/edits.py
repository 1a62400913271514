"""The expressions that are one small edit away from a given one."""

from collections.abc import Iterator

from sympy import Add, Expr, Mul, Piecewise, Pow, Product, S, Sum, Symbol, exp, factorial, log

Edit = tuple[Expr, str, tuple[Expr, ...]]  # the result, and a sentence with the parts that fill it


def _at_the_top(node: Expr, names: list[Symbol]) -> Iterator[Edit]:
    others: list[Expr] = []
    if node.is_Add:
        for term in node.args:
            yield node - 2 * term, "change the sign of {}", (term,)
            yield node - term, "leave out the term {}", (term,)
    elif node.is_Mul:
        yield from ((node / part, "leave out the factor {}", (part,)) for part in node.args)
    elif isinstance(node, Sum | Product):
        (index, lo, hi), *outer = node.limits
        for limits in ((lo + 1, hi), (lo - 1, hi), (lo, hi + 1), (lo, hi - 1), (lo, S.Infinity)):
            if limits != (lo, hi):
                yield node.func(node.function, (index, *limits), *outer), "let {} run from {} to {}", (index, *limits)
    elif node.is_Pow and not node.base.is_Number:
        others = [node.base**e for e in (node.exp + 1, node.exp - 1, -node.exp) if e != 0]
    elif isinstance(node, factorial):
        others = [factorial(node.args[0] + 1), factorial(node.args[0] - 1), node.args[0]]
    elif isinstance(node, exp):
        others = [1 / node]
    elif node.is_Symbol:
        others = [node**2, *names, *([node + 1, node - 1] if node.is_integer else [])]
    yield from ((new, "write {} for {}", (new, node)) for new in others if new != node)


def edits(node: Expr, names: list[Symbol]) -> Iterator[Edit]:
    """Each edit, outermost first. `names` are the symbols that one may have been mistaken for."""
    yield from _at_the_top(node, names)
    if isinstance(node, Piecewise):
        for place, (value, condition) in enumerate(node.args):
            for new, sentence, parts in edits(value, names):
                yield (
                    Piecewise(*node.args[:place], (new, condition), *node.args[place + 1 :], evaluate=False),
                    sentence,
                    parts,
                )
    elif isinstance(node, Sum | Product):
        for new, sentence, parts in edits(node.function, [*names, *node.variables]):
            yield node.func(new, *node.limits), sentence, parts
    elif isinstance(node, Add | Mul | Pow | exp | log | factorial):
        for place, part in enumerate(node.args):
            for new, sentence, parts in edits(part, names):
                yield node.func(*node.args[:place], new, *node.args[place + 1 :]), sentence, parts
