"""The choices that shape a sheet."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from symq.publish.sheets.document import Page


@dataclass(frozen=True)
class SheetOptions:
    """The arguments of `symq.sheet`, which describes them."""

    measures: tuple[str, ...] = ()
    values: Mapping[str, object] = field(default_factory=dict)
    notation: Any = None
    variables: str | None = None
    page: Page = field(default_factory=Page)
    steps: bool = False
    code: bool = False
    alone: bool = True  # the sheet has one model, so all the values are meant for it
