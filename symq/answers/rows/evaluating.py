"""`symq eval --rows`: the measures in each row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from symq.answers import floats, staffing
from symq.answers.columns import asked, unused_notes
from symq.answers.display import Units
from symq.answers.evaluating import Accuracy, Watch, cells_at, measures_to_give, servers_formula
from symq.answers.links import chosen, links_of
from symq.answers.names import standard_values
from symq.answers.rows.batches import Batch, CannotBatch, Rows, blocks
from symq.answers.rows.collecting import Answers, Outcome
from symq.answers.rows.inputs import Inputs
from symq.answers.rows.matching import read_inputs
from symq.answers.rows.progress import RowProgress
from symq.answers.rows.results import AnsweredRows
from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.parameters import bind
from symq.errors import InvalidParameter

FEW = 50  # fewer rows than this are not worth compiling for
STABLE_MARGIN = 1e-4  # nearer than this to instability, the rounding of the inputs would show in the twelfth digit


@dataclass(frozen=True)
class _Question:
    """The formulas that are asked for, by name, with the values of a typical row and what follows from them."""

    formulas: dict[str, Formula]
    sample: dict[str, object]
    queue: Model
    units: Units
    notes: list[str]


def evaluate_rows(
    model: Model,
    measures: Sequence[str],
    values: Mapping[str, object],
    rows: object,
    exact: bool = False,
    digits: int | None = None,
    watch: Watch = iter,
) -> AnsweredRows:
    """The measures in each of the rows, which are a file, a DataFrame or a mapping of columns."""
    accuracy = Accuracy.one_of(exact, digits)
    inputs = read_inputs(model, standard_values(model, values, measures), rows)
    if not measures:
        inputs = inputs.with_spare(list(inputs.spare), tentatively=True)
    has_staff = inputs.shrinkage is not None
    inputs, question = inputs.posed(lambda sample: _posed(model, measures, sample, has_staff, watch))
    servers = model.letters.get("c", "c")
    names = list(dict.fromkeys([*question.formulas, servers] if has_staff else question.formulas))

    is_idle, has_zero_rate = inputs.without_arrivals()
    answers = _answered(inputs, ~has_zero_rate, names, question.sample, accuracy, watch)
    notes = [*inputs.remarks, *question.notes]
    if has_zero_rate.any():
        near, nearer = (
            _answered(inputs.near_zero(order), has_zero_rate, names, question.sample, Accuracy(), watch)
            for order in (1, 2)
        )
        _take_limits(answers, near, nearer, has_zero_rate, is_idle)
        notes.append("Where nobody arrives, the values are their limits as the arrival rate falls to 0.")

    layout = [answers.column(name, formula, question.units) for name, formula in question.formulas.items()]
    whole = {
        name for name, formula in question.formulas.items() if formula.body.is_integer or floats.has_steps(formula)
    }
    if inputs.shrinkage:
        is_whole = bool(servers_formula(question.queue).body.is_integer)
        counts = inputs.varying[servers].numbers if servers in inputs.varying else answers.numbers[servers]
        layout.append(answers.add_staff(counts, inputs.shrinkage, is_whole))
        whole |= {staffing.STAFF} if is_whole else set()
    answers.check_question(len(inputs.table))
    return AnsweredRows(question.queue.name, inputs.table, layout, answers, whole, notes)


def _posed(
    model: Model, measures: Sequence[str], sample: dict[str, object], has_staff: bool, watch: Watch
) -> _Question:
    """The formulas, units and notes for the whole table, as the values of one sample row decide them."""
    queue, arguments = chosen(model, sample)
    names, notes = measures_to_give(queue, measures, arguments, has_staff, watch)
    formulas = {name: asked(queue, name) for name in names}
    linked = {name: arguments[name] for name in links_of(model, sample) if name in arguments}
    units = Units.of({**sample, **linked}, {**model.specialise(sample)[1], **linked}, model.letters)
    try:
        bind(next(iter(formulas.values())), arguments)
    except InvalidParameter as error:  # other errors are the row's own, but this one no compiled code would notice
        if "without units are mixed" in str(error):
            raise
    used = [*formulas.values(), servers_formula(queue)] if has_staff else formulas.values()
    return _Question(formulas, sample, queue, units, notes + unused_notes(used, arguments, sample))


def _answered(
    inputs: Inputs, wanted: np.ndarray, names: list[str], sample: dict[str, object], accuracy: Accuracy, watch: Watch
) -> Answers:
    """The measures in the rows where the mask `wanted` is true: together where that is safe, and else one by one."""
    answers, is_left = Answers(len(inputs.table), names, accuracy), wanted.copy()
    answers.mark_faults(inputs.faults(), is_left)
    alone: list[int] = []
    with RowProgress(watch, int(is_left.sum())) as progress:
        for block in blocks(inputs, np.flatnonzero(is_left), sample):
            alone += _evaluate_together(inputs, block, answers, progress).tolist()

    def outcome(row: int) -> Outcome:
        return dict(zip(names, cells_at(inputs.model, names, inputs.at(row), accuracy, len(alone) > FEW), strict=True))

    answers.answer_alone(sorted(alone), inputs.key, outcome, watch)
    return answers


def _evaluate_together(inputs: Inputs, rows: Rows, answers: Answers, progress: RowProgress) -> Rows:
    """Answer as many of the rows as compiled code can, and return the others, among them all that it refuses."""
    if len(rows) < FEW or not answers.accuracy.allows_floats:
        return rows
    try:
        batch = Batch(inputs, rows, list(answers.numbers), {})
        found = np.hstack([list(batch.values(rows[piece]).values()) for piece in progress.pieces(len(rows))])
        is_sure = np.isfinite(found).all(axis=0) & ~batch.is_nearly_unstable(rows, None, STABLE_MARGIN)
    except CannotBatch:
        return rows
    for column, numbers in zip(answers.numbers.values(), found, strict=True):
        column[rows[is_sure]] = numbers[is_sure]
    return rows[~is_sure]


def _take_limits(answers: Answers, near: Answers, nearer: Answers, rows: np.ndarray, is_idle: np.ndarray) -> None:
    """Fill in `answers`, in the rows of the mask `rows`, with their limits as an arrival rate falls to 0.

    `near` and `nearer` are the answers at two tiny rates. The limit is their value if they agree to 12 digits, 0 if the
    second is negligible beside the first, and else NaN. `is_idle` marks the rows where nobody arrives at all, in which
    made-up numbers stood in for missing cells.
    """
    for name, numbers in answers.numbers.items():
        one, other = near.numbers[name][rows], nearer.numbers[name][rows]
        settled = np.where(np.abs(one - other) <= 1e-12 * np.abs(other), other, np.nan)
        numbers[rows] = np.where(np.abs(other) <= 1e-12 * np.abs(one), 0.0, settled)
    for row, problem in near.problems.items():
        if not is_idle[row] or str(nearer.problems.get(row)) == str(problem):  # else a stand-in value caused it
            answers.problems[row] = problem
