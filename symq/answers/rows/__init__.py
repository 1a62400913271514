"""`symq eval` and `symq solve` with `--rows`: one question, asked of each row of a table.

A question comes in with a CSV file, a workbook, a DataFrame or a mapping of columns. `AnsweredRows` goes out: the
table's columns, the answers, and the cause wherever a row has none. Read evaluating.py first, and then solving.py.

- Reading: source.py finds the table in a file, headings.py reads names and units, cells.py turns a column into numbers,
  formulas.py reads `Calls/15min`, and matching.py pairs parameters with columns. inputs.py holds the outcome.
- Answering: batches.py computes measures for many rows at once in compiled code, and bracketing.py searches all those
  rows together. A row that floating point cannot decide is answered alone, as it would be without `--rows`;
  sizing_question.py states its problem.
- Writing: collecting.py gathers the answers, and results.py prints or saves them. progress.py drives the progress bar.
"""

from symq.answers.rows.evaluating import evaluate_rows
from symq.answers.rows.results import AnsweredRows, check_output
from symq.answers.rows.solving import solve_rows
from symq.answers.rows.source import RowsFile

__all__ = ["AnsweredRows", "RowsFile", "check_output", "evaluate_rows", "solve_rows"]
