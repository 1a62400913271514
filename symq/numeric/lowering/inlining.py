"""Tidying a program for its readers: writing a value where it is used, and parting the checks from the rest."""

import ast
from collections import Counter
from collections.abc import Collection, Container
from textwrap import dedent, indent

from symq.numeric.targets import syntax


def _uses(node: ast.AST, context: type) -> Counter[str]:
    """How often each name is read in the node, if `context` is `ast.Load`, or assigned, if it is `ast.Store`."""
    return Counter(part.id for part in ast.walk(node) if isinstance(part, ast.Name) and isinstance(part.ctx, context))


class _Substitution(ast.NodeTransformer):
    """Puts a value in place of a name, except inside a lambda, where it would be computed on every call."""

    def __init__(self, name: str, value: ast.expr) -> None:
        self.name, self.value, self.done = name, value, False

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        """The value, if this is the name to replace. `done` then tells the caller that a use of it was replaced."""
        if node.id != self.name:
            return node
        self.done = True
        return self.value


def _merged(name: str, value: ast.expr, user: ast.stmt, width: int) -> ast.stmt | None:
    """The statement that uses the name, with the value in its place; None if that would not be one short line."""
    if not isinstance(user, ast.Assign | ast.AugAssign | ast.Return):
        return None
    text = ast.unparse(user)
    if text == f"return {name}":
        return ast.Return(value)
    if len(text) + len(ast.unparse(value)) - len(name) > width:
        return None
    substitution = _Substitution(name, value)
    merged = substitution.visit(ast.parse(text).body[0])
    return merged if substitution.done and len(ast.unparse(merged)) <= width else None


def _inline_within(body: list[ast.stmt], candidates: set[str], stable: set[str], width: int) -> None:
    """Move each assignment to one of the `candidates` into the statement that uses it, changing `body` in place.

    A value is moved only if it reads nothing but `stable` names, which never change, and if the line then fits in
    `width`. Nested blocks are treated likewise.
    """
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
    only_returned = ast.unparse(tree.body[-1]).removeprefix("return ")
    used_once = {name for name in stores if stores[name] == loads[name] == 1}
    candidates = {name for name in used_once if name not in kept or name == only_returned}
    stable = {name for name in loads if stores[name] <= 1}
    _inline_within(tree.body, candidates, stable, width - 4)
    return _text(tree.body)


def _is_check(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and ast.unparse(statement).startswith("require(")


def _text(statements: list[ast.stmt]) -> str:
    """The statements as the indented body of a function, without blank lines."""
    lines = ast.unparse(ast.Module(statements, [])).splitlines()
    return indent("\n".join(filter(None, lines)), "    ")


def _pruned(statements: list[ast.stmt]) -> list[ast.stmt]:
    """The statements, without those that only assign values which nothing later uses."""
    kept: list[ast.stmt] = []
    used: set[str] = set()
    remark_is_needed = False
    for statement in reversed(statements):
        if isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant):
            is_needed = remark_is_needed  # a remark goes with the statement after it
        else:
            names = syntax.bound_in(statement)
            is_needed = not names or not used.isdisjoint(names) or _has_effect(statement)
        if is_needed:
            kept.append(statement)
            used.update(syntax.names_in(statement))
        remark_is_needed = is_needed
    return kept[::-1]


def _has_effect(statement: ast.stmt) -> bool:
    """Whether it may return, or call a kernel that fills a list."""
    if isinstance(statement, ast.FunctionDef):
        return False
    calls = (part for part in ast.walk(statement) if isinstance(part, ast.Expr) and isinstance(part.value, ast.Call))
    return any(calls) or any(isinstance(part, ast.Return) for part in ast.walk(statement))


def without_checks(body: str) -> str:
    """The body with no `require`, and none of the values that only its checks use."""
    return _text(_pruned([statement for statement in ast.parse(dedent(body)).body if not _is_check(statement)]))


def only_checks(body: str, arguments: Collection[str]) -> str:
    """The checks in the body that need no arguments but these, with the values that they use."""
    statements = ast.parse(dedent(body)).body
    end = max((place + 1 for place, statement in enumerate(statements) if _is_check(statement)), default=0)
    known = {*arguments, *syntax.library(), *syntax.BUILTINS}
    kept = []
    for statement in statements[:end]:
        if known.issuperset(syntax.free_names(statement)):
            known |= syntax.bound_in(statement)
            kept.append(statement)
    return _text(_pruned(kept))
