"""Stowage and cranes together: the speed of `genetic`, and `auto` against the baselines and the bound."""

import json

import pandas as pd

from benchmarks.harness import Finding, best, campaign, gap


def measure() -> list[Finding]:
    runs = campaign("stowage_cranes-voyages")
    return [_genetic_finishes(runs), _auto_is_shortest(runs)]


def _genetic_finishes(runs: pd.DataFrame) -> Finding:
    genetic = runs[runs["method"] == "genetic"]
    details, params = (genetic[column].map(json.loads) for column in ("details", "params"))
    longest = details.map(lambda found: len(found["sequence"]) == 30)
    generations = min(found["generations"] for found in details[longest])
    seconds, settings = genetic["seconds"][longest].max(), params.iloc[0]
    return Finding(
        "the paper's ship, 30 ports, 2 cranes: `genetic` finishes in 15 s, where the paper needs 15 minutes",
        f"{generations:,} generations of {settings['population']} in at most {seconds:.1f} s, "
        f"on {longest.sum()} generated voyages; the paper states neither number",
        bool(seconds <= 15 and generations == settings["generations"]),
    )


def _auto_is_shortest(runs: pd.DataFrame) -> Finding:
    """With 2 cranes on this ship, the bound that every method reports is the target's sum."""
    auto, genetic, sequential = (best(runs, name) for name in ("auto", "genetic", "sequential"))
    bound = best(runs, "auto", "bound")
    shortest = (auto < genetic) & (auto < sequential)

    def above(times: pd.Series) -> str:
        return f"{gap(times, bound).min():.1f} to {gap(times, bound).max():.1f}%"

    return Finding(
        "the paper's ship, 10 to 30 ports: in 10 s `auto` has a shorter berth time than `genetic` and "
        "`sequential` on every instance, and with 2 cranes is within 15% of Σ max(m/2, m − 600)",
        f"shortest on {shortest.sum()} of {len(auto)} generated voyages; above the sum by {above(auto)}, "
        f"against {above(genetic)} for `genetic` and {above(sequential)} for `sequential`",
        bool(shortest.all() and gap(auto, bound).max() <= 15),
    )
