"""Numbers and lists as they stand in a sentence."""

from collections.abc import Iterable


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(names: Iterable[object], most: int = 4) -> str:
    """`a, b and c`, or `a, b, c, d and 7 more`."""
    words = [str(name) for name in names]
    if len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def rounded(value: float) -> str:
    """Three significant digits, and every digit before the point."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e15 else f"{value + 0.0:.3g}"


def p_value(p: float) -> str:
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.3g}"


def one_line(text: object, most: int = 300) -> str:
    """Cut in the middle, since labels and messages often differ only at their ends."""
    line = str(text)
    if len(line) > most:
        line = f"{line[: most // 2]}…{line[-((most - 1) // 2) :]}"
    return line if line.isprintable() else "".join(c if c.isprintable() else " " for c in line)
