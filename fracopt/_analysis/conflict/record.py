"""What `conflict` returns."""

from __future__ import annotations

import attrs

from fracopt._display.tables import Table, as_html, as_text


@attrs.frozen(kw_only=True)
class Conflict:
    """Rows and bounds that cannot hold together. Print it to see them by name.

    Attributes:
        rows: Their positions among all the rows, in the order of `row_names`.
        lower: The positions of the variables whose lower bounds take part.
        upper: Likewise for upper bounds.
        is_irreducible: Whether none of them can be spared. If not, time ran out or a solver could
            not settle some trial.
        needs_whole_numbers: Whether they could hold together if no variable had to be whole.
    """

    rows: tuple[int, ...]
    lower: tuple[int, ...]
    upper: tuple[int, ...]
    is_irreducible: bool = True
    needs_whole_numbers: bool = False
    _statements: tuple[tuple[str, str], ...] = attrs.field(default=(), repr=False, eq=False)

    @property
    def message(self) -> str:
        """What the list of rows and bounds means."""
        whole = " in whole numbers" * self.needs_whole_numbers
        if self.is_irreducible:
            return f"These cannot hold together{whole}. Without any one of them, the rest can."
        doubt = "The search was cut short, so the list may be longer than it needs to be."
        return f"These cannot hold together{whole}. {doubt}"

    def _tables(self) -> list[Table]:
        return [Table(["row or bound", "requires"], [list(each) for each in self._statements])]

    def __str__(self) -> str:
        return as_text(self.message, self._tables(), most_rows=None)

    def _repr_html_(self) -> str:
        return as_html(self.message, self._tables(), most_rows=None)
