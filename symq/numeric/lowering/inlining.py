"""Tidying a program for its readers: a value that is used once is written where it is used."""

import ast
from collections import Counter
from collections.abc import Container
from textwrap import dedent, indent

from symq.numeric.targets import syntax


def _uses(node: ast.AST, context: type) -> Counter[str]:
    return Counter(part.id for part in ast.walk(node) if isinstance(part, ast.Name) and isinstance(part.ctx, context))


class _Substitution(ast.NodeTransformer):
    """Puts a value in place of a name, except inside a lambda, where it would be computed on every call."""

    def __init__(self, name: str, value: ast.expr) -> None:
        self.name, self.value, self.done = name, value, False

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node.id != self.name:
            return node
        self.done = True
        return self.value


def _merged(name: str, value: ast.expr, user: ast.stmt, width: int) -> ast.stmt | None:
    """The statement that uses the name, with the value in its place; None if that would not be one short line."""
    if not isinstance(user, ast.Assign | ast.AugAssign | ast.Return):
        return None
    text = ast.unparse(user)
    if len(text) + len(ast.unparse(value)) - len(name) > width:
        return None
    substitution = _Substitution(name, value)
    merged = substitution.visit(ast.parse(text).body[0])
    return merged if substitution.done and len(ast.unparse(merged)) <= width else None


def _inline_within(body: list[ast.stmt], candidates: set[str], stable: set[str], width: int) -> None:
    """Inline within one run of statements, and within those nested in it. `stable` names never change their value."""
    kept = []
    last_user = {name: place for place, statement in enumerate(body) for name in syntax.names_in(statement)}
    for place, statement in enumerate(body):
        for field in ("body", "orelse"):
            _inline_within(getattr(statement, field, []), candidates, stable, width - 4)
        match statement:
            case ast.Assign([ast.Name(name)], value) if name in candidates and not syntax.new_list(value):
                user = last_user[name]
                can_move = user > place and stable.issuperset(syntax.free_names(value))
                if can_move and (merged := _merged(name, value, body[user], width)):
                    body[user] = merged
                    continue
        kept.append(statement)
    body[:] = kept


def inlined(body: str, kept: Container[str], width: int) -> str:
    """The body with the variables that are used once written in place, where the line then fits in `width`.

    The names in `kept` stay, since they tell the reader what a value is.

    >>> print(inlined("    gap = mu - lam\\n    return 1 / gap", (), 80))
        return 1 / (mu - lam)
    """
    tree = ast.parse(dedent(body))
    loads, stores = _uses(tree, ast.Load), _uses(tree, ast.Store)
    candidates = {name for name in stores if stores[name] == loads[name] == 1 and name not in kept}
    stable = {name for name in loads if stores[name] <= 1}
    _inline_within(tree.body, candidates, stable, width - 4)
    return _text(tree.body)


def _is_check(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and ast.unparse(statement).startswith("require(")


def _text(statements: list[ast.stmt]) -> str:
    lines = ast.unparse(ast.Module(statements, [])).splitlines()
    return indent("\n".join(filter(None, lines)), "    ")


def without_checks(body: str) -> str:
    """The body with no `require`, and none of the values that only its checks use."""
    kept: list[ast.stmt] = []
    used: set[str] = set()
    for statement in reversed(ast.parse(dedent(body)).body):
        is_unused = isinstance(statement, ast.Assign | ast.If) and not _returns(statement)
        is_unused = is_unused and bool(names := syntax.bound_in(statement)) and used.isdisjoint(names)
        if not (_is_check(statement) or is_unused):
            kept.append(statement)
            used.update(syntax.names_in(statement))
    return _text(kept[::-1])


def _returns(statement: ast.stmt) -> bool:
    return any(isinstance(part, ast.Return) for part in ast.walk(statement))
