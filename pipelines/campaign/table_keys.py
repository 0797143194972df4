"""The keys of a campaign that shape its tables. None of them counts in a run's id."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from solvers.core.schema import Form, Id


class TableFile(Form):
    """A file of values by instance. Its path alone will do, unless the file leaves something open."""

    file: Id
    sheet: Id | None = None
    decimal: Literal["comma", "point"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _pattern_or_fields(value: Any) -> Any:
    if isinstance(value, str):
        try:
            re.compile(value)
        except (re.error, OverflowError, RecursionError) as error:
            raise ValueError(f"{value[:60]!r} is not a regular expression: {error}") from None
    elif not (isinstance(value, list) and value and all(isinstance(name, str) for name in value)):
        raise ValueError("expected a regular expression in quotes, or a list of fields such as [ships]")
    return value


Measure = Literal["best", "mean", "worst", "sd", "gap", "best_gap", "bound", "time", "time_to_best"]
"""What the tables by instance and by group can show of each configuration."""

Columns = Annotated[
    list[Measure],
    Field(min_length=1),
    BeforeValidator(_listed),
    AfterValidator(lambda names: [*dict.fromkeys(names)]),
]
GroupBy = Annotated[str | list[str], BeforeValidator(_pattern_or_fields)]
References = Annotated[list[TableFile], BeforeValidator(_listed)]
