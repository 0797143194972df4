"""A plan against the port's own, for a planner to read."""

from dataclasses import astuple

from quaylab.cli.display import MOST_ROWS, MOST_VIOLATIONS, cell_text, print_heading, print_table
from solvers.berth.sheet.comparison import PortComparison


def print_comparison(comparison: PortComparison, ships: int) -> None:
    """`ships` is how many the instance has. The totals come last, so that they stay on the screen."""
    moves, violations = comparison.moves, comparison.violations
    print()
    print_heading("Against the port's plan")
    if comparison.ships < ships:
        print(f"It has a berth and a time for {comparison.ships:,} of the {ships:,} ships. Only those count.")
    if moves:
        header = ["ship", "port's berth", "port's start", "our berth", "our start"]
        print_table(header, [astuple(move) for move in moves[:MOST_ROWS]])
    for violation in violations[:MOST_VIOLATIONS]:
        print(f"The port's plan breaks the rule {violation.rule}: {cell_text(violation.message)}")
    if len(moves) > MOST_ROWS or len(violations) > MOST_VIOLATIONS:
        print("… and more, which --json lists.")
    why = ""
    if comparison.saved < 0:
        why = (
            " (ours keeps the rules)"
            if violations
            else " (ours is made for the objective, over all the ships)"
        )
    print()
    print(f"port's waiting   {_hours(comparison.port_waiting)}")
    print(f"our waiting      {_hours(comparison.waiting)}")
    print(f"hours saved      {_hours(comparison.saved)}{why}")
    print(f"ships that move  {len(moves):,}")


def _hours(total: float) -> str:
    return f"{cell_text(round(total, 2))} h"
