"""A stored run's log, as the terminal prints it and MLflow attaches it."""

from collections.abc import Mapping, Sequence
from typing import Any

from pipelines.store import parts
from pipelines.store.folder import Folder

# What stands in a message between its cause and the end of the run's output.
OUTPUT_MARK = ". Its output ended:\n"


def read_log(folder: Folder, row: Mapping[str, Any]) -> str:
    """What a run printed, with its traceback, and then how it ended if that needs saying.

    Args:
        folder: The results folder.
        row: The run's stored row, of which `run_id`, `part`, `status` and `message` are used.

    Returns:
        The text, which is empty for a run that printed nothing and has no message.
    """
    return read_logs(folder, row["part"], [row])[row["run_id"]]


def read_logs(folder: Folder, part: str, rows: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    """What `read_log` gives for several runs of one part, by their ids."""
    printed = parts.read_logs(folder, part, [row["run_id"] for row in rows])
    return {row["run_id"]: _with_ending(printed.get(row["run_id"]), row) for row in rows}


def _with_ending(printed: str | None, row: Mapping[str, Any]) -> str:
    # Format 1 has no logs, but its messages hold the end of the output.
    cause, _, last_output = (row["message"] or "").partition(OUTPUT_MARK)
    lines = [(printed or last_output).rstrip("\n"), cause and f"[{row['status']}] {cause}"]
    return "".join(f"{line}\n" for line in lines if line)
