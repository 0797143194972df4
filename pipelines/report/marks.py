"""What a configuration's name must say wherever it stands: that it is not checked, or not as in its paper."""

from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from pipelines.analysis.evidence import CHECKED, departures_of, evidence_of
from pipelines.report.tables.table import CONFIG_COLUMNS, Table
from pipelines.report.wording import listing

DEPARTS = "§"


@dataclass(frozen=True)
class Marks:
    """By configuration: its kind of `evidence`, its `departures`, and the `factors` of published times."""

    evidence: dict[str, str] = field(default_factory=dict)
    departures: dict[str, list[str]] = field(default_factory=dict)
    factors: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, scored: pd.DataFrame) -> Self:
        factors = scored.dropna(subset="time_factor").groupby("config")["time_factor"].first()
        return cls(evidence_of(scored), departures_of(scored), factors.to_dict())

    def name(self, config: str) -> str:
        kind = self.evidence.get(config, CHECKED)
        return config + f" ({kind})" * (kind != CHECKED) + f" {DEPARTS}" * (config in self.departures)

    def applied(self, table: Table) -> Table:
        """The table with its configurations marked, notes on the marks, and columns for them in its CSV."""
        down = [key for key in CONFIG_COLUMNS if key in table.frame]
        # The columns of a configuration are those whose keys start with its name.
        across = {
            h[0]: None for key, h in table.headings.items() if key == f"{h[0]}: {key.rpartition(': ')[2]}"
        }
        configs = dict.fromkeys([*across, *(name for key in down for name in table.frame[key].unique())])
        names = {config: name for config in configs if (name := self.name(config)) != config}
        if not names:
            return table
        departures = {config: "; ".join(own) for config, own in self.departures.items() if config in names}
        evidence = self.evidence if any(self.evidence[config] != CHECKED for config in names) else {}
        added: dict[str, object] = {}
        for title, words in (("evidence", evidence), ("departures", departures)):
            for key in down if words else ():
                added[title if key == "config" else f"{key}_{title}"] = table.frame[key].map(words)
            added |= {f"{config}: {title}": words[config] for config in across if config in words}
        added = {key: values for key, values in added.items() if key not in table.frame}
        return replace(
            table,
            frame=pd.concat([table.frame, pd.DataFrame(added, table.frame.index)], axis=1),
            csv_only=[*table.csv_only, *added],
            names=names,
            notes=[*table.notes, *self._notes(list(names))],
        )

    def _notes(self, configs: list[str]) -> list[str]:
        kinds, notes = {self.evidence[config] for config in configs}, []
        if "published" in kinds:
            scaled = [f"{name} by {self.factors[name]:g}" for name in configs if name in self.factors]
            notes.append(
                "Published values are copied from print, and were not checked here. Their times are of other "
                "machines, and are never tested against ours."
                + f" Times are multiplied by a factor for the machine: {listing(scaled, len(scaled))}."
                * bool(scaled)
            )
        if kinds & {"reported", "partly reported"}:
            notes.append("Reported values are what a program printed. They are never a proof or a record.")
        alike: dict[str, list[str]] = {}
        for config in configs:
            if config in self.departures:
                alike.setdefault(", ".join(self.departures[config]), []).append(config)
        if alike:
            cases = "; ".join(f"{what} in {listing(who)}" for what, who in alike.items())
            notes.append(f"{DEPARTS} Departs from its paper, since improvements were on: {cases}.")
        return notes
