"""A stand-alone Python module: the kernels that its functions use, then the functions."""

import re
from collections.abc import Sequence
from textwrap import indent

from symq.numeric.lowering.blocks import words
from symq.numeric.targets import syntax

_IMPORTS = {
    "math": "import math",
    "Callable": "from collections.abc import Callable",
    "NamedTuple": "from typing import NamedTuple",
}


def comment(text: str) -> str:
    return "\n".join(f"# {line}".rstrip() for line in syntax.printable(text).split("\n"))


def _docstring(text: str) -> str:
    safe = syntax.printable(text).replace("\\", "\\\\").replace('"', '\\"')
    return f'"""{safe}\n"""' if "\n" in safe else f'"""{safe}"""'


def function(name: str, arguments: Sequence[str], about: str, body: str) -> str:
    listed = ", ".join(f"{argument}: float" for argument in arguments)
    doubles = f"    {', '.join(arguments)} = {', '.join(f'float({x})' for x in arguments)}\n" * bool(arguments)
    return f"def {name}({listed}) -> float:\n{indent(_docstring(about), '    ')}\n{doubles}{body}"


def module(about: str, functions: str) -> str:
    code = re.sub(r'(?s)""".*?(?<!\\)"""|(?m:^#[^\n]*)', "", functions)
    items = syntax.needed(words(code), exported=True)
    used = {name for item in items for name in syntax.names_in(item.node)}
    imports = "\n".join(line for name, line in _IMPORTS.items() if name in used)
    constants = "\n".join(item.text for item in items if item.is_constant)
    head = "\n\n".join(filter(None, [_docstring(about), imports, constants]))
    return "\n\n\n".join([head, *(item.text for item in items if not item.is_constant), functions]) + "\n"
