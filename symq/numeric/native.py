"""Machine code for a program: compiled by LLVM for this processor, and cached on disk."""

import contextlib
import ctypes
import hashlib
import os
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from symq.algebra.precision import exclusive
from symq.errors import SymqError
from symq.files.writing import write_atomically
from symq.numeric.targets import syntax

_PLAIN_TYPES = (float, int, np.float64, np.int64)
_ONE_OBJECT = 0x0008  # the calling convention METH_O


class _Method(ctypes.Structure):
    """CPython's `PyMethodDef`, which describes a built-in function."""

    _fields_ = (("name", ctypes.c_char_p), ("code", ctypes.c_void_p), ("flags", ctypes.c_int), ("doc", ctypes.c_char_p))


def cache_folder() -> Path:
    """Where machine code is kept."""
    base = os.environ.get("XDG_CACHE_HOME") or os.path.join(os.path.expanduser("~"), ".cache")
    return Path(os.environ.get("SYMQ_CACHE_DIR") or os.path.join(base, "symq"))


@cache
def _processor() -> tuple[str, str]:
    """The name and the features of this processor, or empty strings if LLVM cannot tell."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        return "", ""


def _machine() -> Any:
    """LLVM's description of this processor, for which code is optimised and generated."""
    name, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=name, features=features, opt=2, jit=True)


@cache
def _fingerprint() -> bytes:
    """All that machine code depends on besides its program."""
    translator = [path.read_text(encoding="utf-8") for path in sorted(Path(syntax.__file__).parent.glob("*.py"))]
    parts = [llvmlite.__version__, *_processor(), llvm.get_process_triple(), *syntax.sources().values()]
    parts += translator
    return hashlib.sha256("\0".join(parts).encode()).digest()


def _compiled(source: str, outputs: int) -> bytes:
    """The object file for a program that returns this many floats."""
    from symq.numeric.targets.llvm import translate

    machine, module = _machine(), llvm.parse_assembly(translate(source, outputs))
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.slp_vectorization = True
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    return machine.emit_object(module)


def _object_code(source: str, outputs: int) -> bytes:
    """The object file for a program: from the cache on disk if it is there and undamaged, or else compiled.

    A cached file begins with a 32-byte checksum of its key and its code. A cache that cannot be written is done
    without.
    """
    key = hashlib.sha256(_fingerprint() + source.encode()).digest()
    path = cache_folder() / f"{key.hex()[:32]}.o"
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(key + stored[32:]).digest() == stored[:32]:
            return stored[32:]
    code = _compiled(source, outputs)
    with contextlib.suppress(OSError, SymqError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(path, hashlib.sha256(key + code).digest() + code)
    return code


class Native:
    """A loaded program. `loop` releases the interpreter's lock while it runs."""

    def __init__(self, source: str, outputs: int) -> None:
        with exclusive():  # LLVM's context is not safe in threads
            code = _object_code(source, outputs)
            self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
            self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            self._engine.finalize_object()
            loop, builtin = map(self._engine.get_function_address, ("loop", "builtin"))
        self.loop = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p)(loop)
        self._method = _Method(b"compiled", builtin, _ONE_OBJECT, None)

    def builtin(self, names: Sequence[str]) -> Callable[[dict], Any]:
        """A function of a dict of plain numbers by these names. It gives False for all else, and on any trouble.

        The machine code is wrapped as one of CPython's built-in functions, which avoids the cost of a call through
        ctypes. `known` is passed to it on each call: the types of number that it accepts, and the names to look up.
        """
        make = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
        known = (*_PLAIN_TYPES, *names, self)  # the function keeps its code alive
        return make(("PyCFunction_NewEx", ctypes.pythonapi))(ctypes.addressof(self._method), known, None)


@lru_cache(maxsize=256)
def load(source: str, outputs: int) -> Native:
    """The machine code for a program that returns this many floats."""
    return Native(source, outputs)
