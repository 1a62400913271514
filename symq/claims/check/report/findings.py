"""What checking a document finds."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from symq.claims.prove.verdict import Verdict

STATUSES = ("proved", "agrees", "approximate", "refuted", "undecided")

Account = Literal["claim", "arithmetic", "unchecked", "definition", "unrelated"]


@dataclass(frozen=True)
class Ground:
    """One thing that a verdict rests on, such as "the queue is M/M/1", with how it is known and on which lines."""

    text: str
    grade: Literal["stated", "witnessed", "conventional", "guessed"]
    lines: tuple[int, ...] = ()


@dataclass(frozen=True)
class Inference:
    """Something that was worked out rather than stated, and that holds from `line` on.

    `comment` says it as a `symq:` comment would, as in "model M/M/1" or "N_s = L".
    """

    file: str
    line: int
    comment: str
    cell: int | None = None


@dataclass(frozen=True, kw_only=True)
class Finding(Verdict):
    """A verdict, with the `formula` as typed and its place. A notebook's cells are counted from 1.

    An undecided finding is a `suspect` if it fails under the likeliest reading. `account` says what the equation is:
    a "claim" that was judged; "arithmetic" that is right but was not compared with a model; "unchecked", for the
    `reason` given; a "definition"; or "unrelated" to queues.
    """

    file: str
    line: int
    end_line: int
    formula: str
    cell: int | None = None
    suspect: bool = False
    grounds: tuple[Ground, ...] = ()
    account: Account = "claim"

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}" + (f" (cell {self.cell})" if self.cell else "")

    def as_json(self) -> dict[str, Any]:
        fields = super().as_json()
        fields["grounds"] = [{**vars(ground), "lines": list(ground.lines)} for ground in self.grounds]
        return {"file": self.file, "line": self.line, "end_line": self.end_line, **fields, "model": self.model or None}

    def __str__(self) -> str:
        first, *rest = Verdict.__str__(replace(self, holds_when="") if self.status == "refuted" else self).split("\n")
        status, _, reason = first.partition(": ")
        about = " of ".join(filter(None, (self.measure, self.model)))
        typed = self.formula if len(self.formula) < 200 else f"{self.formula[:196]} ..."
        return "\n".join(
            [f"{self.place}: {status}{f' ({about})' if about else ''}: {reason}", f"  formula: {typed}", *rest]
        )


@dataclass(frozen=True)
class Report:
    """The findings in the order of the documents, which it also yields.

    `assumed` says what was taken for each document's models and symbols, and `notes` what could not be read.
    `set_aside` are the equations that claim nothing about a queue: the definitions and the unrelated ones.
    `inferences` are what `symq check --annotate` writes.
    """

    findings: tuple[Finding, ...] = ()
    assumed: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    skipped: int = 0
    set_aside: tuple[Finding, ...] = ()
    inferences: tuple[Inference, ...] = ()

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(x.status for x in self.findings)
        return {**{status: found[status] for status in STATUSES}, "skipped": self.skipped}  # type: ignore[index]

    @property
    def refuted(self) -> tuple[Finding, ...]:
        return tuple(x for x in self.findings if x.status == "refuted")

    @property
    def summary(self) -> str:
        if not self.findings and not self.skipped:
            return "no formula about a queue was found, so nothing was checked"
        words = {"agrees": "agree numerically", "undecided": "left unchecked"}
        always = ("proved", "refuted", "undecided")
        return ", ".join(f"{count} {words.get(x, x)}" for x, count in self.counts.items() if count or x in always)

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __len__(self) -> int:
        return len(self.findings)

    def __add__(self, other: "Report") -> "Report":
        return Report(*(getattr(self, name) + getattr(other, name) for name in vars(self)))

    def as_json(self) -> dict[str, Any]:
        findings = [x.as_json() for x in self.findings]
        return {"findings": findings, "counts": self.counts, "assumed": list(self.assumed), "notes": list(self.notes)}

    def __str__(self) -> str:
        shown = (str(x) for x in self.findings if x.status not in ("proved", "agrees"))
        return "\n".join([*shown, *self.notes, *self.assumed, self.summary])
