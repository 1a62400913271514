"""Loading a model from a file. A .py file is a program, and is run."""

import os
import runpy
import traceback
from dataclasses import replace
from pathlib import Path

from symq.core.model import Model
from symq.errors import InvalidModel, SymqError, UnreadableInput


def is_model_file(name: "str | os.PathLike[str]") -> bool:
    return isinstance(name, os.PathLike) or name.lower().endswith(".py")


def load_file(path: Path) -> Model:
    if not path.is_file():
        raise UnreadableInput(f"there is no model file {path}; check the path", path)
    found = _run(path)
    return replace(found, name=path.stem) if found.name == Model.name else found


def _run(path: Path) -> Model:
    """The file's `model`, or the only model that it defines."""
    try:
        names = runpy.run_path(str(path))
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        line = error.lineno if isinstance(error, SyntaxError) else lines[-1] if lines else None
        cause = str(error) if isinstance(error, SymqError) else f"{type(error).__name__}: {error}; correct the file"
        raise InvalidModel(f"{path}{f':{line}' if line else ''}: {cause}", path) from error
    defined = [value for value in names.values() if isinstance(value, Model)]
    if isinstance(names.get("model"), Model):
        return names["model"]
    if len(defined) != 1:
        raise InvalidModel(
            f"{path} defines {len(defined) or 'no'} models; assign the one to use to the name `model`", path
        )
    return defined[0]
