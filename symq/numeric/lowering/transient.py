"""Writing a measure at time t that has no closed form, as a call to the kernels of uniformisation."""

from typing import TYPE_CHECKING

from sympy import Expr, S

from symq.algebra.nodes import j
from symq.numeric.kernels.uniformisation import LADDER_ROOM
from symq.numeric.lowering.analysis import NoKernel
from symq.numeric.lowering.expressions import Writer
from symq.symbols import n, t

if TYPE_CHECKING:
    from symq.derive.time.in_numbers import SolvedInTime
    from symq.derive.time.questions import TimeQuestion

MAX_WRITTEN_STATES = 100  # the code lists every move of a chain, so a larger one is left to ball arithmetic


def write_transient(writer: Writer, node: "SolvedInTime") -> str:
    """The code for a mean reward at time t, or for the tail of a passage time."""
    from symq.derive.time.questions import LinearProblem

    question = node.question
    if question.problem is not LinearProblem.AT_TIME:
        raise NoKernel("linear equations whose number depends on the parameters")
    return _of_ladder(writer, question) if question.dynamics.ladder else _of_chain(writer, question)


def _of_ladder(writer: Writer, question: "TimeQuestion") -> str:
    """The code for the mean reward at time t of a birth-death chain, as a call of the kernel `ladder_mean`.

    The rates and the reward are passed as functions of the state. The target is -1 if no state ends the process, and
    the list of zeros is the kernel's working space.
    """
    ladder = question.dynamics.ladder
    assert ladder
    functions = (
        writer.function(j, ladder.birth.xreplace({n: j}), "birth"),
        writer.function(j, ladder.death.xreplace({n: j}), "death"),
        writer.function(j, question.reward(j), "reward"),
    )
    target = question.target.level if question.target else S.NegativeOne
    numbers = (writer.plain(S(value)) for value in (question.start, target, ladder.top, t))
    call = f"ladder_mean({', '.join((*functions, *numbers))}, [0.0] * {4 * LADDER_ROOM})"
    return writer.block.let("at_time", call)


def _of_chain(writer: Writer, question: "TimeQuestion") -> str:
    """The code for the mean reward at time t of a small Markov chain, as a call of the kernel `chain_mean`.

    The reachable states are listed, with three numbers for each move: its source, its destination and its rate. All the
    target's states become one last state, which has no reward and is never left. Too many states raise `NoKernel`.
    """
    from symq.derive.time.window import TARGET, Window

    is_target = question.target.contains if question.target else lambda _: False
    window = Window(lambda state: question.dynamics.moves(state).items(), question.start, is_target)
    window.grow(MAX_WRITTEN_STATES)
    if not window.is_closed:
        raise NoKernel(f"a chain in time with more than {MAX_WRITTEN_STATES} states")
    table: list[Expr] = []
    for source, row in enumerate(window.rows):
        for place, rate in row:
            table += [S(source), S(window.size if place == TARGET else place), rate]
    rewards = [*map(question.reward, window.states), S.Zero]
    lists = [f"[{', '.join(map(writer.plain, numbers))}]" for numbers in (table or [S.Zero], rewards)]
    room = f"[0.0] * {len(rewards)}"
    call = f"chain_mean({len(rewards)}, {len(table) // 3}, {writer.plain(t)}, {', '.join(lists)}, {room}, {room})"
    return writer.block.let("at_time", call)
