"""What the user can say about a text table."""

from __future__ import annotations

import dataclasses


@dataclasses.dataclass(frozen=True)
class TableOptions:
    """What can't be guessed about a table. See `read_signals` for the fields."""

    columns: bool | None = None
    label_column: int | str | None = None
    header: bool | None = None
    index: bool | None = None
    skip_rows: int = 0
    decimal: str | None = None
