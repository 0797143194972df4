"""The account of how a ship list was read, and the rows that could not be."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from solvers.core.errors import InputError
from solvers.io.sheets.grid import Row

# A refusal names this many rows. More than that have one cause, which the first of them show.
_MOST_REFUSED = 100
_MOST_NAMED = 12


class Account:
    def __init__(self, place: Callable[[int], str]) -> None:
        self.lines: list[str] = []
        self.counts: Counter[str] = Counter()
        self._place = place
        self._bad: dict[int, InputError] = {}
        self._ships: dict[str, list[str]] = {}

    def say(self, line: str) -> None:
        self.lines.append(line)

    def say_of(self, ship: str, what: str) -> None:
        """Add a ship to the one line that says this of all to which it applies."""
        self._ships.setdefault(what, []).append(ship)

    def count(self, fate: str, rows: int = 1) -> None:
        self.counts[fate] += rows

    def reject(self, rows: Sequence[Row], error: InputError) -> None:
        """The rows of one call cannot be read."""
        self.count("skipped", len(rows))
        others = (
            f" (with it goes {', '.join(self._place(row.number) for row in rows[1:4])})" if rows[1:] else ""
        )
        self._bad[rows[0].number] = InputError(
            error.cause + others, error.place or self._place(rows[0].number)
        )

    def refuse_bad_rows(self, any_left: bool, fields: Mapping[str, str]) -> None:
        """`fields` gives each header's field, so that a column that is at fault throughout can be named."""
        errors = [self._bad[number] for number in sorted(self._bad)]
        if not errors:
            return
        advice = [f"--with bad_rows=skip leaves {'them' if errors[1:] else 'the row'} out"] * any_left
        for header, field in fields.items():
            at_fault = sum((error.place or "").endswith(f"column {header!r}") for error in errors)
            if at_fault > 1 or (at_fault and not any_left):
                advice.append(
                    f"if {header!r} is no {field}, add --with columns.{field}=HEADER or columns.{field}=null"
                )
        if len(errors) == 1:
            raise InputError("; ".join([errors[0].cause, *advice]), errors[0].place)
        lines = [f"  {error}" for error in errors[:_MOST_REFUSED]]
        if len(errors) > _MOST_REFUSED:
            lines.append(f"  and {len(errors) - _MOST_REFUSED:,} more")
        raise InputError(
            "\n".join([f"{len(errors):,} rows cannot be read:", *lines, "; ".join(advice)]).strip()
        )

    def findings(self) -> list[str]:
        of_ships = [f"{what}: {some(ships)}" for what, ships in self._ships.items()]
        return [*self.lines, *of_ships, *(f"skipped {self._bad[number]}" for number in sorted(self._bad))]


def some(names: Iterable[str]) -> str:
    """The first few names, and how many more there are."""
    listed = [name[:60] for name in names]
    more = f" and {len(listed) - _MOST_NAMED:,} more" if len(listed) > _MOST_NAMED else ""
    return ", ".join(listed[:_MOST_NAMED]) + more
