"""How the two experiments look in MLflow's UI: their descriptions, their columns and their addresses."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from pipelines.campaign.identity import digest
from pipelines.tracking.records import NOTE_TAG

if TYPE_CHECKING:
    from pipelines.tracking.experiment import Experiment

VIEW = "quaylab"
BEST_VIEW = "quaylab-best"

# A hash of the description that we wrote last, which tells it from one that a person has edited.
_WRITTEN_TAG = "quaylab.description"
# Some stores take 5,000 letters in a tag, and the links need room.
_MOST_LETTERS = 4000
# A database takes 256 letters in an experiment's name.
_NAME_LETTERS = 256
_SUMMARY = " summary"
# What Markdown would read as markup. An underscore inside a word is none.
_MARKUP = re.compile(r"[\\`*\[\]~|]|(?<![^\W_])_|_(?![^\W_])|^[#+\-]|(?<=^\d)\.")


def experiment_names(campaign: str) -> tuple[str, str]:
    """The experiment of a campaign's runs, and that of its summary."""
    return campaign[:_NAME_LETTERS], campaign[: _NAME_LETTERS - len(_SUMMARY)] + _SUMMARY


def table_address(experiment_id: str, view: str | None = VIEW) -> str:
    """Without `workflowType`, the UI opens on its page for tracing language models."""
    address = f"#/experiments/{experiment_id}/runs?workflowType=machine_learning"
    return f"{address}&viewStateShareKey={view}" if view else address


def file_address(experiment_id: str, run_id: str, name: str) -> str:
    return f"#/experiments/{experiment_id}/runs/{run_id}/artifacts/{name}"


def describe(experiment: "Experiment", paragraphs: Iterable[str], links: dict[str, str]) -> None:
    """Write the experiment's description, unless a person has."""
    written = experiment.tags.get(NOTE_TAG)
    if written and digest(written) not in experiment.tags.get(_WRITTEN_TAG, ""):
        return
    text = "\n\n".join(literal(one) for one in paragraphs if one)
    text = text if len(text) <= _MOST_LETTERS else f"{text[:_MOST_LETTERS]}…"
    text = "\n\n".join(filter(None, [text, " · ".join(f"[{name}]({to})" for name, to in links.items())]))
    if text != written:
        # Both hashes stand, so that a kill between the two calls does not make our text look edited.
        experiment.set_tag(_WRITTEN_TAG, f"{digest(written)} {digest(text)}")
        experiment.set_tag(NOTE_TAG, text)


def set_views(runs: "Experiment") -> None:
    """Save views of all runs and of the best, since by default the table shows no metric."""
    columns = {
        "metrics": ["gap_percent", "objective", "bound", "seconds"],
        "tags": ["quaylab.status", "best", "instance", "group", "config"],
    }
    _set_view(runs, VIEW, columns)
    _set_view(runs, BEST_VIEW, columns, searchFilter="tags.best = 'true'")


def set_summary_view(summary: "Experiment", figures: Sequence[str], parameters: Sequence[str]) -> None:
    """Save a view with these columns, whose rows rise by the first of the `figures`."""
    order = {"orderByKey": f"metrics.`{figures[0]}`", "orderByAsc": True}
    _set_view(summary, VIEW, {"metrics": figures, "params": parameters}, **order)


def _set_view(
    experiment: "Experiment", key: str, columns: Mapping[str, Sequence[str]], **more: object
) -> None:
    view = {
        "selectedColumns": [f"{kind}.`{name}`" for kind, names in columns.items() for name in names],
        "runsHiddenMode": "SHOW_ALL",
    }
    experiment.set_tag(view_tag(key), json.dumps(view | more))


def view_tag(key: str) -> str:
    return f"mlflow.sharedViewState.{key}"


def literal(text: str) -> str:
    """Users' labels stay text."""
    plain = " ".join(text.replace("\0", "").split())
    return re.sub(r"<(?! )", "&lt;", _MARKUP.sub(r"\\\g<0>", re.sub(r"&(?=#?\w+;)", "&amp;", plain)))
