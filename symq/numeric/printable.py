"""The short function for a formula, in the part of Python that latexify prints."""

import ast

from symq.core.formula import Formula
from symq.core.parameters import Missing
from symq.errors import NoClosedForm
from symq.numeric.export import exported_function
from symq.numeric.lowering.blocks import identifier
from symq.numeric.lowering.inlining import without_checks
from symq.numeric.targets import syntax


class _AsMathematics(ast.NodeTransformer):
    """Leaves out the remarks and the conversions, which mathematics does not need."""

    def visit_Expr(self, node: ast.Expr) -> None:
        # Returning None drops the statement. One that is only an expression is a remark in quotes.
        return None

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        """Write a whole float, such as 1.0, as an integer."""
        is_whole = isinstance(node.value, float) and node.value.is_integer()
        return ast.Constant(int(node.value)) if is_whole else node  # type: ignore[arg-type]

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """Write `int(x)` as x, and a fused multiply-add as the difference that it computes."""
        match self.generic_visit(node):
            case ast.Call(ast.Name("int"), [value]):
                return value
            case ast.Call(ast.Name("fma"), [ast.UnaryOp(ast.USub(), x), y, z]):
                return ast.BinOp(z, ast.Sub(), ast.BinOp(x, ast.Mult(), y))
            case ast.Call(ast.Name("fma"), [x, y, ast.UnaryOp(ast.USub(), z)]):
                return ast.BinOp(ast.BinOp(x, ast.Mult(), y), ast.Sub(), z)
        return node


def printable_sources(formula: Formula) -> list[str]:
    """The function that `symq code` writes, without its checks, and then each helper that it calls.

    The function has the measure's name. The list is empty if the formula has no short form.

    >>> import symq
    >>> print(printable_sources(symq.model("M/G/1")["Wq"])[0])
    def Wq(lam, ES, ES2):
        spare = 1 - lam * ES
        return lam * ES2 / (2 * spare)
    """
    try:
        function = exported_function(formula)
    except (NoClosedForm, Missing):
        return []
    helpers = [kernel for kernel in syntax.called_by([function])[0] if not kernel.primitive]
    if not all(kernel.is_short for kernel in helpers):
        return []
    own = f"def {identifier(formula.name)}({', '.join(function.arguments)}):\n{without_checks(function.body)}"
    sources = []
    for source in (own, *(kernel.text for kernel in helpers)):
        node = _AsMathematics().visit(ast.parse(source).body[0])
        node.returns = None
        for argument in node.args.args:
            argument.annotation = None
        sources.append(ast.unparse(node))
    return sources
