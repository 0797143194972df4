"""What a user can say about how a sheet is read, where the sheet itself leaves it open."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from solvers.core.errors import InputError, located
from solvers.core.schema import Form, Id, Real, Whole, validate

_FILES = ("settings", "berths", "tides")
"""The settings whose value, where it is text, names a file."""
_BY_NAME = ("columns", "only", "status")
"""The settings that are mappings. Their keys are users' words, which may hold dots."""


def _as_words(value: Any) -> Any:
    """One word or several, as a list of texts. YAML reads a header such as 2027 as a number."""
    words = value if isinstance(value, list | tuple) else [value]
    return [str(word) if isinstance(word, int | float) else word for word in words]


Words = Annotated[list[Id], Field(min_length=1), BeforeValidator(_as_words)]


class Settings(Form):
    dates: Literal["day-first", "month-first", "serial", "numbers"] | None = None
    decimal: Literal["comma", "point"] | None = None
    sheet: Id | None = None
    year: Whole | None = Field(None, ge=1990, le=2100)
    columns: dict[Id, Words | None] = Field(default_factory=dict)
    only: dict[Id, Words] = Field(default_factory=dict)
    status: dict[Id, Literal["expected", "alongside", "left"]] = Field(default_factory=dict)
    rate: Real | None = Field(None, gt=0)
    rate_per: Literal["hour", "day"] | None = None
    keep_berths: bool = False
    bad_rows: Literal["refuse", "skip"] = "refuse"

    @property
    def for_lists(self) -> list[str]:
        """The settings that are given and mean nothing but to a ship list. The others also read a plan."""
        return sorted(self.model_fields_set - {"dates", "decimal", "sheet", "year"})


def split_settings(given: Mapping[str, Any] | None) -> tuple[Settings, dict[str, Any]]:
    """Part what `--with` gave into settings and fields of the instance.

    `settings` among them names a YAML file with more of both, over which the others prevail.
    """
    fields = _flat(given or {})
    if (file := fields.pop("settings", None)) is not None:
        fields = _read_settings(file) | fields
    settings: dict[str, Any] = {}
    for name in list(fields):
        head, _, key = name.partition(".")
        if key and head in _BY_NAME:
            # A null column is one that is ignored. Elsewhere null undoes what the file of settings says.
            if (value := fields.pop(name)) is not None or head == "columns":
                settings.setdefault(head, {})[key] = value
        elif name in Settings.model_fields and (value := fields.pop(name)) is not None:
            settings[name] = value
    return validate(Settings, settings), fields


def anchored(fields: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The fields with each file that they name taken from `folder`, where it is there."""
    files = {name: folder / fields[name] for name in _FILES if isinstance(fields.get(name), str | Path)}
    return {**fields, **{name: str(file.absolute()) for name, file in files.items() if is_file(file)}}


def side_files(fields: Mapping[str, Any], beside: Path) -> list[Path]:
    """The other files on which the reading of the file `beside` depends."""
    named = (
        [fields.get("settings"), *map(split_settings(fields)[1].get, _FILES)]
        if fields.keys() & _FILES
        else []
    )
    return [file for name in named if isinstance(name, str | Path) and (file := side_file(name, beside))]


def side_file(name: str | Path, beside: Path) -> Path | None:
    """A table that a setting names, in the working folder or else beside the list."""
    path = Path(os.path.expanduser(name))  # noqa: PTH111, since Path's own raises for an unknown user
    return next(filter(is_file, (path, beside.parent / path)), None)


def is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def _flat(given: Mapping[str, Any]) -> dict[str, Any]:
    """`columns: {name: Hull}` as `columns.name: Hull`, so that one of its keys can be set again."""
    flat: dict[str, Any] = {}
    for name, value in given.items():
        if name in _BY_NAME and isinstance(value, Mapping):
            flat |= {f"{name}.{key}": item for key, item in value.items()}
        elif name in _BY_NAME and value is not None:
            raise InputError(f"expected {name}.NAME=VALUE", name)
        else:
            flat[str(name)] = value
    return flat


def _read_settings(file: Any) -> dict[str, Any]:
    from solvers.io.documents import read_yaml

    if not isinstance(file, str | Path):
        raise InputError("expected the name of a YAML file", "settings")
    path = Path(file)
    with located(path):
        data = read_yaml(path)
        if not isinstance(data, dict | None) or "settings" in (data or {}):
            raise InputError(
                "expected settings such as 'berths: 3', one to a line, and no 'settings' among them"
            )
        fields = anchored(_flat(data or {}), path.parent)
        split_settings(fields)  # So that a wrong value is reported under this file's name.
        return fields
