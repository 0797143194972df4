"""What a user can say about how a sheet is written, where the sheet itself leaves it open."""

from collections.abc import Mapping
from typing import Any, Literal

from solvers.core.schema import Form, Id, validate


class Settings(Form):
    dates: Literal["day-first", "month-first", "serial", "numbers"] | None = None
    decimal: Literal["comma", "point"] | None = None
    sheet: Id | None = None


def split_settings(given: Mapping[str, Any] | None) -> tuple[Settings, dict[str, Any]]:
    """Part what `--with` gave into settings and fields of the instance."""
    fields = dict(given or {})
    settings = {name: fields.pop(name) for name in Settings.model_fields if name in fields}
    return validate(Settings, settings), fields
