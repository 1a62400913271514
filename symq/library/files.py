"""Loading a model from a file. A .py file is a program, and is run; a .toml file is only read."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from types import ModuleType

from symq.core.model import Model
from symq.errors import InvalidModel, SymqError, UnreadableInput


def is_model_file(name: "str | os.PathLike[str]") -> bool:
    """Whether a model's name is the path of a file, and not a name in the library."""
    return isinstance(name, os.PathLike) or name.lower().endswith((".py", ".toml"))


def load_file(path: Path) -> Model:
    """The model in a .toml or .py file. Unless it names itself, it takes the file's name."""
    if not path.is_file():
        raise UnreadableInput(f"there is no model file {path}; check the path", path)
    if path.suffix.lower() == ".toml":
        from symq.library.toml import load_toml

        return load_toml(path)
    if path.suffix.lower() != ".py":  # nothing is run that does not say it is a program
        raise UnreadableInput(f"{path} is not a model file; its name must end in .toml or .py", path)
    found = _run(path)
    return found.renamed(path.stem, found.title) if found.name == Model.name else found


def _source(path: Path) -> bytes | str:
    """The bytes, for Python to decode; or the text, if an editor has saved it in an encoding that Python refuses."""
    try:
        data = path.read_bytes()
        if "\0" not in data.decode("utf-8"):
            return data
    except (OSError, UnicodeError):
        pass
    from symq.files.reading import read_text

    return read_text(path, "model")


@contextmanager
def _as_script(path: Path) -> Iterator[ModuleType]:
    """The file can import its neighbours, and what it prints stays out of a command's output."""
    module, folder = ModuleType("symq_model_file"), str(path.resolve().parent)
    module.__file__, outer = str(path), sys.modules.get(module.__name__)
    sys.modules[module.__name__] = module  # where a dataclass looks for it
    sys.path.append(folder)
    try:
        with redirect_stdout(sys.stderr):
            yield module
    finally:
        sys.path.remove(folder)
        sys.modules[module.__name__] = outer or module


def _place_of(error: BaseException, path: Path) -> str:
    """The path, with the last line of that file that was running when the error came."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
    if not lines and isinstance(error, SyntaxError):
        lines = [error.lineno]
    return f"{path}:{lines[-1]}" if lines and lines[-1] else str(path)


def _run(path: Path) -> Model:
    """The file's `model`, or the only model that it defines."""
    source = _source(path)
    try:
        with _as_script(path) as module:
            exec(compile(source, path, "exec"), names := vars(module))
    except (Exception, SystemExit) as error:
        cause = str(error) if isinstance(error, SymqError) else f"{type(error).__name__}: {error}; correct the file"
        raise InvalidModel(f"{_place_of(error, path)}: {' '.join(cause.split())}", path) from error
    defined = list(dict.fromkeys(value for value in names.values() if isinstance(value, Model)))
    if isinstance(names.get("model"), Model):
        return names["model"]
    if len(defined) != 1:
        raise InvalidModel(
            f"{path} defines {len(defined) or 'no'} models; assign the one to use to the name `model`", path
        )
    return defined[0]
