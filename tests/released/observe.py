"""What the installed symq makes of a release's files, and what it offers to programs.

To record a new release, copy its model, claims and notation files into a folder here, and with that release
installed run `python -m tests.released.observe FOLDER`.
"""

import inspect
import json
import sys
from pathlib import Path

import click
from sympy import Symbol

import symq
from symq.cli import symq as command

MEASURES = ("p0", "L", "Wq", "X")
VALUES = {"lam": "0.25", "mu": "1.5", "c": 2, "K": 4, "N": 6, "k": 3, "ES": "0.5", "ES2": "0.75", "ES3": 2}
VALUES |= {"EV": "0.5", "EV2": "0.5", "EV3": 1, "EX": 2, "EX2": 6, "EX3": 26, "D_1": "0.25", "D_2": "0.5"}
OTHER_VALUE = "0.4"


def of_model(path):
    """The measures that a model file offers, and the values of some."""
    model = symq.model(path)
    given = {name: VALUES.get(name, OTHER_VALUE) for name in model.parameters}
    values = {}
    for measure in MEASURES:
        try:
            values[measure] = float(model[measure].evaluate(digits=15, **given))
        except symq.SymqError:
            continue
    return {"measures": list(model.measures), "values": values}


def of_claims(path):
    return [finding.status for finding in symq.check(path).findings]


def of_notation(path):
    return symq.model("M/M/c")["Lq"].latex(notation=str(path), full=True)


def of_comments(path):
    return [[finding.line, finding.model, finding.status] for finding in symq.check(path).findings]


def interface():
    """Each public name with its arguments, each symbol, and each command with its flags."""
    offered = {"symbols": sorted(name for name, value in vars(symq.symbols).items() if isinstance(value, Symbol))}
    for name in symq.__all__:
        public = getattr(symq, name)
        is_made_by_symq = name in ("Formula", "Verdict") or (inspect.isclass(public) and issubclass(public, Exception))
        arguments = () if is_made_by_symq else inspect.signature(public).parameters
        offered[name] = [argument for argument in arguments if not argument.startswith("_")]
    context = click.Context(command)
    for verb in command.list_commands(context):
        options = (option for option in command.get_command(context, verb).params if isinstance(option, click.Option))
        offered[f"symq {verb}"] = [flag for option in options for flag in option.opts]
    return offered


def record(folder):
    readers = {"models": of_model, "claims": of_claims, "notations": of_notation}
    observed = {
        kind: {path.name: read(path) for path in sorted((folder / kind).glob("*.*"))} for kind, read in readers.items()
    }
    observed |= {"comments": of_comments(folder / "comments.md"), "interface": interface()}
    (folder / "observed.json").write_text(json.dumps(observed, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
