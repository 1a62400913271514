"""What keeps the tree easy to find one's way in. The order of the imports is checked by import-linter."""

import ast
import inspect
from collections import Counter
from pathlib import Path

import symq

SOURCES = sorted(Path(symq.__file__).parent.rglob("*.py"))


def test_no_two_classes_share_a_name():
    modules = (ast.parse(path.read_text(encoding="utf-8")) for path in SOURCES)
    names = Counter(node.name for module in modules for node in module.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_public_constructors_show_no_private_fields():
    classes = [getattr(symq, name) for name in symq.__all__ if inspect.isclass(getattr(symq, name))]
    arguments = [
        (kind.__name__, name)
        for kind in classes
        if not issubclass(kind, Exception)
        for name in inspect.signature(kind).parameters
    ]
    assert [(kind, name) for kind, name in arguments if name.startswith("_")] == []
