"""What the pictures of all problems share. Figures are made without pyplot, so no screen is needed."""

from typing import Any

from matplotlib.figure import Figure

# Okabe and Ito's colours, which the colour-blind can tell apart.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#999999")


def new_figure(width: float = 10, height: float = 5) -> Any:
    return Figure(figsize=(width, height), layout="constrained")


def literal(text: object, most: int = 60) -> str:
    """A user's text as a label: never read as mathematics, on one line, and cut where it is very long."""
    line = "".join(letter if letter.isprintable() else " " for letter in str(text))
    return (line if len(line) <= most else line[: most - 1] + "…").replace("$", r"\$")
