"""Formulas as numeric code. A formula comes in; machine code, or stand-alone Python, C or JavaScript, goes out.

Every way starts in lowering/, which turns formulas into one small Python function that calls the routines in kernels/.
targets/ translates that function, and the kernels with it.

- For `lambdify`, read function.py, and then routes.py, native.py and arrays.py.
- For `symq code`, read export.py. To add a language, see targets/__init__.py.
- For why Erlang C does not overflow, read lowering/chains.py, and lowering/horner.py for the exported code.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from symq.core.formula import Formula
from symq.errors import InvalidParameter, suggestion

if TYPE_CHECKING:
    from symq.core.model import Model
    from symq.numeric.collection import ModelCode

__all__ = ["code", "compile_formula", "lambdify", "library_module", "module_part"]
_OPTIONS = ("invalid", "threads", "digits")


def _compiled(model: "Model", measures: str | Sequence[str], options: dict[str, Any]) -> Callable[..., Any]:
    """The function that `lambdify` returns, once its options have been checked.

    It runs machine code, unless the option `digits` asks for more precision. One name in `measures` makes a function
    that returns a value, and a sequence of names one that returns a dict.
    """
    from symq.numeric.function import Compiled

    for name in options.keys() - set(_OPTIONS):
        remedy = suggestion(name, _OPTIONS, "its options are invalid, threads and digits; parameters go in the call")
        raise InvalidParameter(f"lambdify has no option {name!r}; {remedy}", name)
    if (digits := options.pop("digits", None)) is not None:
        from symq.numeric.precise import Precise

        return Precise(model, measures, digits, **options)
    return Compiled(model, measures, **options)


def compile_formula(formula: Formula, **options: Any) -> Callable[..., Any]:
    """A fast numeric function for one formula. This is `Formula.lambdify`, and takes the options of `lambdify`."""
    return _compiled(formula.model, formula.name, options)


def _model_and_measures(what: Any, measures: Iterable[Any]) -> tuple["Model", list[str]]:
    """The model and the names of its measures, from a model and names, or from formulas."""
    from symq.library.catalog import model

    items: list[Any] = []
    for part in (what, *measures):
        items += part if isinstance(part, list | tuple) else [part]
    if not items:
        raise InvalidParameter("there is nothing to compile; give a model and its measures, or formulas")
    queue = items[0].model if isinstance(items[0], Formula) else model(items.pop(0))
    formulas = [item if isinstance(item, Formula) else queue[item] for item in items]
    if any(isinstance(item, Formula) and item.model is not queue for item in items):
        raise InvalidParameter("formulas are compiled together only if they come from one model; compile each apart")
    return queue, list(dict.fromkeys(formula.name for formula in formulas))


def lambdify(model: Any, *measures: Any, **options: Any) -> Callable[..., Any]:
    """One fast function for several measures, which share their work. It returns a dict of them.

    Give a model and the names of its measures, or a list of its formulas. With `invalid="nan"`, an inadmissible point
    gives NaN and not an error. `threads` limits the threads that an array is shared among. With `digits`, the
    function takes and returns mpmath numbers, which are right to that many digits.

    >>> lambdify("M/M/1", "L", "W")(lam=1, mu=2)
    {'L': 1.0, 'W': 1.0}
    """
    queue, names = _model_and_measures(model, measures)
    if not names:
        raise InvalidParameter(f"name the measures to compile; {queue.name} offers {', '.join(queue.measures)}")
    return _compiled(queue, names[0] if isinstance(model, Formula) and not measures else names, options)


def code(model: Any, *measures: Any, language: str = "python", given: Iterable[str] | None = None, **fixed: Any) -> str:
    """Stand-alone code in "python", "c" or "javascript", with a function for each measure, or for all if none is named.

    `given` names the functions' parameters, if they are not to be the usual ones. Other keywords fix a parameter or
    choose a distribution.

    >>> print(code("M/M/1", "throughput").splitlines()[-1])
        return lam
    """
    from symq.numeric.export import export

    return export(*_model_and_measures(model, measures), language, given, fixed)


def module_part(model: "Model") -> "ModelCode":
    """The functions of one model, for `library_module`."""
    from symq.numeric.collection import model_code

    return model_code(model)


def library_module(parts: Iterable["ModelCode"]) -> str:
    """The stand-alone Python module that holds these parts."""
    from symq.numeric.collection import library_text

    return library_text(parts)
