"""The Pareto front of two numbers of a plan that conflict."""

import numpy as np
import pandas as pd


def on_front(plans: pd.DataFrame, trade_off: tuple[str, str]) -> pd.Series:
    """Which plans no other plan of the same `origin` dominates. Of equal plans, only the first counts.

    Args:
        plans: A row for each plan, with `origin` and the two numbers.
        trade_off: The names of the two numbers, both of which are better where lower.
    """
    ordered = plans.sort_values(list(trade_off), kind="stable")
    second, origin = ordered[trade_off[1]], ordered["origin"]
    return second < second.groupby(origin).cummin().groupby(origin).shift(fill_value=np.inf) - 1e-9
