"""How far each configuration's numbers can be trusted, and where it departs from its paper."""

import json

import pandas as pd

CHECKED = "checked"


def evidence_of(scored: pd.DataFrame) -> dict[str, str]:
    """By configuration: `checked`, `reported`, `partly reported` or `published`."""
    kinds = scored.assign(checked=scored["solved"] & ~scored["reported"])
    has = kinds.groupby("config", sort=False)[["published", "reported", "checked"]].any()
    return {
        config: "published" if published else f"{'partly ' * checked}reported" if reported else CHECKED
        for config, published, reported, checked in has.itertuples()
    }


def departures_of(runs: pd.DataFrame) -> dict[str, list[str]]:
    """The improvements on a paper's method that were on in any run, for the configurations that have some."""
    found: dict[str, dict[str, None]] = {}
    telling = runs[runs["details"].str.contains('"departures"', regex=False, na=False)]
    for config, text in zip(telling["config"], telling["details"], strict=True):
        if isinstance(names := json.loads(text).get("departures"), list) and names:
            found.setdefault(config, {}).update(dict.fromkeys(map(str, names)))
    return {config: list(names) for config, names in found.items()}
