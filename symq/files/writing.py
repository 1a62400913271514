"""Writing files so that a failure loses nothing."""

import os
import secrets
import shutil
from pathlib import Path

from symq.errors import SymqError


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file at `path` in one step, or leave it as it was."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".symq-{secrets.token_hex(6)}.tmp")
    try:
        try:
            scratch.write_bytes(content.encode() if isinstance(content, str) else content)
            if target.is_file():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        reason = (error.strerror or "it failed").lower()
        raise SymqError(f"cannot write {path}: {reason}; name a file in a folder you can write to", path) from error
