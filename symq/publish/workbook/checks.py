"""The formulas that say "unstable", or what else is wrong, in place of a number that would mislead."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from sympy import Basic, Symbol

from symq.core.formula import Requirement
from symq.core.parameters import ARGUMENTS, time_power
from symq.printing.text import text
from symq.publish.workbook.calculation import Result
from symq.publish.workbook.syntax import SpreadsheetPrinter

OK = "ok"
OUT_OF_RANGE = "out of range"
TOO_FEW_DIGITS = "too few digits"
_TOLERANCE = "1E-6"  # the relative error that a result may have
_NEGLIGIBLE = "1E-11"  # a pure number that is known only to be below this is shown as 0
_MAX_MESSAGE = 200  # characters; a string in a formula may have 255

Test = tuple[str, str]  # a condition that must hold, and the message if it does not


def _string(words: str) -> str:
    return '"' + words[:_MAX_MESSAGE].replace('"', '""') + '"'


def _unless(tests: Iterable[Test], otherwise: str) -> str:
    """The message of the first test that fails, or else the formula `otherwise`."""
    for condition, message in reversed(list(tests)):
        otherwise = f"IF({condition},{otherwise},{_string(message)})"
    return otherwise


class Checks:
    """Writes the tests for one set of addresses.

    What most results need is tested once, in the status cell. What only some need, such as a value for t, is tested in
    their own cells, so that the others are still shown.
    """

    def __init__(self, results: Sequence[Result], names: Mapping[Symbol, str], printer: SpreadsheetPrinter) -> None:
        self.names = names
        self.printer = printer
        self.letters = results[0].formula.model.letters

        def most_need(needs: Iterable[bool]) -> bool:
            return sum(needs) > len(results) / 2

        self.shared_inputs = [
            parameter
            for parameter in names
            if parameter not in ARGUMENTS and most_need(parameter in result.inputs for result in results)
        ]
        requirements = dict.fromkeys(pair for result in results for pair in result.requirements)
        self.shared_requirements = [
            pair
            for pair in requirements
            if pair[1].free_symbols <= set(self.shared_inputs)
            and all(pair in result.requirements or not result.inputs for result in results)
        ]

    def _input_tests(self, parameters: Iterable[Symbol]) -> Iterator[Test]:
        """For each input, the tests that it is a number in its range, each with the message for its failure."""
        for parameter in parameters:
            cell, name = self.printer(parameter), self.names[parameter]
            yield f"ISNUMBER({cell})", f"enter a number for {name}"
            if parameter.is_integer:
                least = 1 if parameter.is_positive else 0
                yield f"AND({cell}=INT({cell}),{cell}>={least})", f"{name} must be a whole number, at least {least}"
            elif parameter.is_positive:
                yield f"{cell}>0", f"{name} must be positive"
            elif parameter.is_nonnegative:
                yield f"{cell}>=0", f"{name} must be zero or more"

    def _requirement_tests(self, requirements: Iterable[tuple[Requirement, Basic]]) -> Iterator[Test]:
        for need, relation in sorted(requirements, key=lambda pair: pair[0].stability):
            message = "unstable" if need.stability else f"needs {text(need.relation, self.letters)}"
            yield f"IFERROR({self.printer(relation)},FALSE)", message

    def status(self) -> str:
        """The formula of the status cell: "ok", or the first thing that is wrong with the inputs."""
        tests = [*self._input_tests(self.shared_inputs), *self._requirement_tests(self.shared_requirements)]
        return _unless(tests, _string(OK))

    def working(self, formula: str, status: str) -> str:
        """A working cell, which stays empty unless the status is "ok"."""
        return f'IF({status}={_string(OK)},IFERROR({formula},NA()),"")'

    def result(self, result: Result, status: str) -> str:
        """The formula of a result's cell: its value, or what is wrong."""
        value = self.printer(result.value)
        if result.error is not None:
            error = self.printer(result.error)
            lost = _string(TOO_FEW_DIGITS)
            if time_power(result.formula) == 0:
                lost = f"IF(ABS({value})+{error}<{_NEGLIGIBLE},0,{lost})"
            value = f"IF({error}<={_TOLERANCE}*ABS({value}),{value},{lost})"
        own_inputs = [name for name in self.names if name in result.inputs and name not in self.shared_inputs]
        own_requirements = [pair for pair in result.requirements if pair not in self.shared_requirements]
        tests = [*self._input_tests(own_inputs), *self._requirement_tests(own_requirements)]
        checked = _unless(tests, f"IFERROR({value},{_string(OUT_OF_RANGE)})")
        return f"IF({status}={_string(OK)},{checked},{status})"
