"""What MkDocs fills in from the code: examples, parameter tables, the commands' help and the presets."""

import html
import json
import re
from pathlib import Path
from typing import Any

from typer.testing import CliRunner

import quaylab
from pipelines.resources import resource
from quaylab.cli.main import COMMANDS, app


def on_page_markdown(markdown: str, **_: Any) -> str:
    markdown = re.sub(r'^```(\w+) title="(.+)"$', r"`\2`:\n\n```\1", markdown, flags=re.MULTILINE)
    markdown = re.sub(r"<!-- file: (\S+) -->", lambda found: _file(found[1]), markdown)
    markdown = re.sub(r"<!-- parameters: ([\w-]+) -->", lambda found: _parameters(found[1]), markdown)
    markdown = re.sub(r"<!-- presets: (\w+) -->", lambda found: _presets(found[1]), markdown)
    return re.sub(r"<!-- commands -->", lambda _: _commands(), markdown)


def _file(name: str) -> str:
    path = Path(__file__).parent.parent / name
    return f"`{path.name}`:\n\n```{path.suffix[1:]}\n{path.read_text()}```"


def _parameters(problem: str) -> str:
    lines = []
    for method in quaylab.methods(problem):
        lines += ["", f"### `{method['name']}`", "", method["summary"], ""]
        if method["parameters"]:
            lines += ["| parameter | default | values | meaning |", "|---|---|---|---|"]
        for one in method["parameters"]:
            texts = f"{_cell(one['values'])} | {_cell(one['description'])}"
            lines.append(f"| `{one['name']}` | `{json.dumps(one['default'])}` | {texts} |")
    return "\n".join(lines)


def _presets(shelf: str) -> str:
    files = sorted((resource("conf") / shelf).glob("*.yaml"))
    rows = (f"| `{file.stem}` | {_cell(file.read_text().splitlines()[0].lstrip('# '))} |" for file in files)
    return "\n".join(["| preset | what it is |", "|---|---|", *rows])


def _commands() -> str:
    names = [*([name] for name in COMMANDS), ["data", "list"], ["data", "fetch"]]
    texts = (CliRunner().invoke(app, [*name, "--help"], prog_name="quaylab").output for name in names)
    return "\n".join(
        f"## {' '.join(name)}\n\n```text\n{text}```\n" for name, text in zip(names, texts, strict=True)
    )


def _cell(text: str) -> str:
    return html.escape(text, quote=False).replace("|", "&#124;")
