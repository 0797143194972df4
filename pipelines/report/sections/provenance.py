"""What is needed to repeat a campaign."""

import pandas as pd
import yaml

from pipelines.report.page import Page
from pipelines.report.tables.table import Table
from pipelines.store.results import Results

# The resolved campaign lists every instance, and must not outweigh the rest of the page.
_MOST_LETTERS = 1_000_000
_MACHINE = {
    "host": "Host",
    "cpu": "Processor",
    "platform": "System",
    "version": "Quaylab",
    "python": "Python",
}


def add_provenance(page: Page, results: Results) -> None:
    page.section("To repeat it")
    page.text(
        "The campaign.yaml of a results folder is itself a campaign: “quaylab run campaign.yaml --out DIR”."
    )
    room = _MOST_LETTERS // max(len(results.campaigns), 1)
    for campaign in results.campaigns:
        dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
        text = yaml.dump(
            campaign, Dumper=dumper, sort_keys=False, allow_unicode=True, default_flow_style=None
        )
        if len(text) > room:
            text = (
                text[:room].rpartition("\n")[0] + "\n# Cut here. The folder's campaign.yaml has the rest.\n"
            )
        page.code(f"The resolved campaign: {campaign.get('name', 'unnamed')}", text)
    if len(machines := _machines(results)):
        page.table(
            Table("machines", "Machines and versions", machines, _MACHINE | {"libraries": "Libraries"})
        )


def mixed_libraries(results: Results) -> list[str]:
    """A sentence for each library of which the runs used more than one version."""
    used = pd.DataFrame(
        [{"Python": env.get("python"), **env.get("libraries", {})} for env in results.environments]
    )
    return [
        f"The runs used different versions of {name}: {', '.join(versions.dropna().unique())}."
        for name, versions in used.items()
        if versions.nunique() > 1
    ]


def _machines(results: Results) -> pd.DataFrame:
    if not results.environments:
        return results.runs[["host", "version"]].drop_duplicates().dropna(how="all")
    return pd.DataFrame(
        {key: env.get(key) for key in _MACHINE}
        | {"libraries": ", ".join(f"{name} {version}" for name, version in env.get("libraries", {}).items())}
        for env in results.environments
    )
