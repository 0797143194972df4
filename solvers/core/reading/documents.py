"""JSON and YAML as plain data."""

import json
from pathlib import Path
from typing import Any

import yaml

from solvers.core.errors import InputError, located
from solvers.core.reading.text import read_text


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(error.msg, f"line {error.lineno}, column {error.colno}") from None


def parse_yaml(text: str) -> Any:
    try:
        return yaml.safe_load(text)
    except yaml.YAMLError as error:
        raise InputError(str(error)) from None


def read_json(path: Path) -> Any:
    with located(path):
        return parse_json(read_text(path))


def read_yaml(path: Path) -> Any:
    with located(path):
        return parse_yaml(read_text(path))
