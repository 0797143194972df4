"""Why runs failed, and which of them failed in the same way."""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipelines.store.logs import OUTPUT_MARK
from pipelines.store.schema import FAILED

if TYPE_CHECKING:
    from pandas import DataFrame, Series

# A cause fits on about two lines of a terminal, and the log has the rest.
_CAUSE_CHARACTERS = 200
# Among the 2,000,000 runs that a campaign may have, hardly any id shares so many digits with another.
SHORT_ID = 12
# What differs from run to run in one and the same fault: quoted values, addresses, and numbers other than
# an exit code.
_PARTICULARS = re.compile(
    r"'[^']*'|\"[^\"]*\"|0x[0-9a-f]+|(?<!code )(?<!\d)-?\d[\d.,]*(?:e[-+]?\d+)?(?: m?s\b| min\b)?"
)
_BROKEN_RULE = re.compile(r"^the plan breaks the rule [^:]*")
# A note that a run was made a second time says nothing of why it failed.
_MADE_AGAIN = re.compile(r"made again, since [^;]*; ")
_UNREAD = r"(?:.*; )?the pattern '.*' matched "
_FRAME = re.compile(r'^  File "(.+)", line (\d+), in ', re.MULTILINE)


@dataclass
class Cause:
    """Runs that failed alike. `text` and `run_id` are the first one's, and `configs` counts them all."""

    kind: str
    text: str
    run_id: str
    configs: dict[str, int] = field(default_factory=dict)

    @property
    def runs(self) -> int:
        return sum(self.configs.values())

    def log_command(self, folder: Path) -> str:
        return shlex.join(["quaylab", "log", str(folder), self.run_id[:SHORT_ID]])


def is_failure(row: Mapping[str, Any]) -> bool:
    """A crash is a failure even where a plan was kept."""
    return row["status"] in FAILED or row["ending"] == "error"


def failures(runs: "DataFrame") -> "Series":
    """`is_failure` for each row of a table."""
    return runs["status"].isin(FAILED) | (runs["ending"] == "error")


def worth_telling(runs: "DataFrame") -> "DataFrame":
    """The runs whose causes a summary gives: failed, declined, or of a program whose output had no value."""
    unread = runs["status"].isin(["unknown", "reported"]) & runs["message"].astype(str).str.match(_UNREAD)
    return runs[failures(runs) | (runs["status"] == "declined") | unread].drop_duplicates("run_id")


def cause_of(row: Mapping[str, Any]) -> tuple[tuple[str, ...], Cause]:
    """A key that runs share when they ended in the same way, and this run's cause with no run counted."""
    kind = "error" if row["ending"] == "error" and row["status"] not in FAILED else row["status"]
    message = row["message"] if isinstance(row["message"], str) else ""
    said, _, output = message.partition(OUTPUT_MARK)
    line = _MADE_AGAIN.sub("", said.partition("\n")[0])
    # The deepest of the user's own frames, whose paths alone are relative.
    own = [f"{file}, line {number}" for file, number in _FRAME.findall(output) if file[0] not in "/<"]
    place = own[-1] if own and kind == "error" else ""
    rule = _BROKEN_RULE.match(line)
    pattern = rule[0] if rule else _PARTICULARS.sub("#", line)
    text = line[:_CAUSE_CHARACTERS] + "…" * (len(line) > _CAUSE_CHARACTERS) + (place and f" ({place})")
    return (kind, pattern, place), Cause(kind, text, row["run_id"])


def by_cause(rows: Iterable[Mapping[str, Any]]) -> list[Cause]:
    """Group runs by how they ended, the commonest way first."""
    causes: dict[tuple[str, ...], Cause] = {}
    for row in rows:
        configs = causes.setdefault(*cause_of(row)).configs
        configs[row["config"]] = configs.get(row["config"], 0) + 1
    return sorted(causes.values(), key=lambda cause: (cause.kind == "declined", -cause.runs))
