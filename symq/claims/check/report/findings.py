"""What checking a document finds."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from symq.claims.check.extract import Place
from symq.claims.prove.verdict import Verdict

STATUSES = ("proved", "agrees", "approximate", "refuted", "undecided")
# What can become of an equation, and how one of them and several are called in a count.
OUTCOMES = {
    "passed": ("passed", "passed"),
    "approximate": ("approximate", "approximate"),
    "arithmetic": ("right as arithmetic only", "right as arithmetic only"),
    "refuted": ("refuted", "refuted"),
    "suspect": ("suspect", "suspects"),
    "unchecked": ("left unchecked", "left unchecked"),
    "definition": ("definition", "definitions"),
    "unrelated": ("not about a queue", "not about a queue"),
}

Account = Literal["claim", "arithmetic", "unchecked", "definition", "unrelated"]


@dataclass(frozen=True)
class Ground:
    """One thing that a verdict rests on, such as "the queue is M/M/1", with how it is known and on which lines."""

    text: str
    grade: Literal["stated", "witnessed", "conventional", "guessed"]
    lines: tuple[int, ...] = ()

    def __str__(self) -> str:
        if not self.lines:
            return f"{self.text} ({self.grade})"
        lines = ", ".join(map(str, self.lines[:4])) + (", ..." if len(self.lines) > 4 else "")
        return f"{self.text} ({self.grade}, {'line' if len(self.lines) == 1 else 'lines'} {lines})"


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
        """The file and line, in the form that editors follow."""
        return str(Place(self.file, self.line, self.end_line, self.cell))

    @property
    def outcome(self) -> str:
        """What became of the equation, in one word: a key of OUTCOMES."""
        if self.status == "refuted":
            return "refuted"
        if self.suspect:
            return "suspect"
        if self.account != "claim":
            return self.account
        return {"undecided": "unchecked", "approximate": "approximate"}.get(self.status, "passed")

    @property
    def subject(self) -> str:
        """What the formula was taken to be, such as "Wq of M/M/1"."""
        return " of ".join(filter(None, (self.measure, self.model)))

    def details(self) -> list[tuple[str, str]]:
        """What is known beyond the reason, each thing with its label: the reading, the grounds, and the repair."""
        details = [
            ("read as", self.reading),
            ("holds when", "" if self.status == "refuted" else self.holds_when),
            ("counterexample", str(self.counterexample or "")),
            *(("grounds", str(ground)) for ground in self.grounds),
            *(("hint", hint) for hint in self.hints),
            ("correct", self.correction),
        ]
        return [(label, text) for label, text in details if text]

    def as_json(self) -> dict[str, Any]:
        """Its fields, in types that JSON has."""
        fields = super().as_json()
        fields["grounds"] = [{**vars(ground), "lines": list(ground.lines)} for ground in self.grounds]
        return {"file": self.file, "line": self.line, "end_line": self.end_line, **fields, "model": self.model or None}

    def __str__(self) -> str:
        from symq.claims.check.report.terminal import in_full

        return in_full(self)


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
        """How many findings have each status, and how many formulas the author had skipped."""
        found: Counter[str] = Counter(finding.status for finding in self.findings)
        return {**{status: found[status] for status in STATUSES}, "skipped": self.skipped}

    @property
    def coverage(self) -> dict[str, int]:
        """How many equations had each outcome, those that were set aside included."""
        found = Counter(finding.outcome for finding in self.findings + self.set_aside)
        return {outcome: found[outcome] for outcome in OUTCOMES}

    @property
    def refuted(self) -> tuple[Finding, ...]:
        """The errors."""
        return tuple(finding for finding in self.findings if finding.status == "refuted")

    @property
    def suspects(self) -> tuple[Finding, ...]:
        """The formulas that fail under the likeliest reading, on grounds too weak to refute them."""
        return tuple(finding for finding in self.findings if finding.outcome == "suspect")

    @property
    def summary(self) -> str:
        """One line that accounts for every equation."""
        has_claims = bool(self.findings or self.skipped)
        always_shown = ("passed", "refuted", "unchecked") if has_claims else ()
        parts = [
            f"{count} {OUTCOMES[outcome][0 if count == 1 else 1]}"
            for outcome, count in self.coverage.items()
            if count or outcome in always_shown
        ]
        if not has_claims:
            set_aside = f" ({', '.join(parts)})" if parts else ""
            return f"no formula about a queue was found, so nothing was checked{set_aside}"
        if self.skipped:
            parts.append(f"{self.skipped} skipped")
        total = sum(self.coverage.values()) + self.skipped
        return f"{total} {'equation' if total == 1 else 'equations'}: {', '.join(parts)}"

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __len__(self) -> int:
        return len(self.findings)

    def __add__(self, other: "Report") -> "Report":
        return Report(*(getattr(self, name) + getattr(other, name) for name in vars(self)))

    def as_json(self) -> dict[str, Any]:
        """What `symq check --json` prints."""
        return {
            "findings": [finding.as_json() for finding in self.findings],
            "counts": self.counts,
            "assumed": list(self.assumed),
            "notes": list(self.notes),
            "coverage": self.coverage,
            "set_aside": [finding.as_json() for finding in self.set_aside],
        }

    def __str__(self) -> str:
        from symq.claims.check.report.terminal import terminal_report

        return terminal_report(self)
