"""The form of a campaign file."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pipelines.campaign.patterns import compile_pattern
from pipelines.campaign.table_keys import Columns, GroupBy, References, TableFile
from pipelines.resources import resource
from solvers.core import limits
from solvers.core.errors import InputError, unknown
from solvers.core.schema import Form, Id, Real, Whole
from solvers.core.sense import Sense
from solvers.core.units import Duration, Size


def _seeds(value: Any) -> Any:
    if type(value) is int and not 1 <= value <= limits.RUNS:
        raise ValueError(f"a number of seeds must be from 1 to {limits.RUNS:,}, got {value}")
    if type(value) is not int and not isinstance(value, list):
        raise ValueError(f"expected a number of seeds or a list of them, got {str(value)[:60]!r}")
    return list(range(value)) if type(value) is int else value


def _distinct(values: list[Any]) -> list[Any]:
    seen: set[str] = set()
    for value in map(repr, values):
        if value in seen:
            raise ValueError(f"{value[:60]} is listed twice")
        seen.add(value)
    return values


def _word(value: Any) -> Any:
    return str(value) if type(value) in (int, float) else value


def _words(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError(
            "a command is a list of words, since no shell reads it: [./program, '{instance}', …]"
        )
    for word in value if isinstance(value, list) else ():
        _quoted(word)
    return value


def _quoted(word: Any) -> Any:
    if isinstance(word, dict) and len(word) == 1:
        raise ValueError(f'put the placeholder in quotes: "{{{next(iter(word))}}}"')
    return word


def _revision(value: Any) -> Any:
    """YAML reads 1.10 as 1.1, and a revision that did not change would bring old results back."""
    if type(value) is float:
        raise ValueError("put a revision with a point in quotes, since as numbers 1.1 and 1.10 are the same")
    return value.isoformat() if isinstance(value, date) else value


def _pattern(text: str) -> str:
    compile_pattern(text)
    return text


Seed = Annotated[Whole, Field(ge=0, lt=2**63)]
Seeds = Annotated[list[Seed], Field(min_length=1), BeforeValidator(_seeds), AfterValidator(_distinct)]
Grid = dict[str, Annotated[list[Any], Field(min_length=1), AfterValidator(_distinct)]]
Globs = Annotated[list[Id], BeforeValidator(lambda value: value if isinstance(value, list) else [value])]
Command = Annotated[
    list[Annotated[str, BeforeValidator(_word)]], Field(min_length=1), BeforeValidator(_words)
]
Patterns = Annotated[dict[Id, Annotated[str, AfterValidator(_pattern)]], Field(min_length=1)]
Count = Annotated[Whole, Field(ge=1)]


class ProblemEntry(Form):
    """One entry of `problems`: a Python `file` with any `files` that it opens, or only a name and a sense."""

    file: Id | None = None
    files: Globs = Field(default_factory=list)
    name: Id | None = None
    sense: Sense | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_file(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _file_or_name(self) -> Self:
        if (self.file is None) == (self.name is None):
            raise ValueError("give a Python file, or a name and a sense: {name: tsp, sense: min}")
        if self.file is not None and self.sense is not None:
            raise InputError("goes with name; a problem's file states its own sense", "sense")
        if self.file is None and self.files:
            raise InputError(
                "are those that a problem's Python file opens; instances go under instances", "files"
            )
        return self


ProblemEntries = Annotated[
    list[ProblemEntry], BeforeValidator(lambda value: value if isinstance(value, list) else [value])
]


class Source(Form):
    """One entry of `instances`."""

    dataset: str | None = None
    match: Globs | None = None
    files: Globs | None = None
    generate: str | None = None
    problem: str | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    grid: Grid = Field(default_factory=dict)
    seeds: Seeds | None = None
    fields: dict[str, Any] = Field(default_factory=dict, alias="with")
    vary: Grid = Field(default_factory=dict)
    group: Id | None = None

    @model_validator(mode="after")
    def _of_one_kind(self) -> Self:
        if sum(kind is not None for kind in (self.dataset, self.files, self.generate)) != 1:
            raise ValueError("give exactly one of dataset, files and generate")
        if self.problem and self.generate not in (None, self.problem):
            raise InputError(f"is {self.problem}, but the entry generates {self.generate}", "problem")
        if self.match and self.dataset is None:
            raise InputError("narrows a dataset, and this entry has none", "match")
        for key in ("set", "grid", "seeds"):
            if getattr(self, key) and self.generate is None:
                raise InputError("goes with generate; `with` and `vary` set an instance's fields", key)
        _not_both(self.set, self.grid, "set", "grid")
        _not_both(self.fields, self.vary, "with", "vary")
        return self


class Limits(Form):
    """What a campaign sets for all its methods, and a method may set for itself."""

    time_limit: Duration | None = None
    iterations: Count | None = None
    target: Real | None = None
    threads: Count | None = None
    memory_limit: Size | None = None

    def dump(self) -> dict[str, Any]:
        """Plain data that reads back as the same form."""
        return _with_units(self.model_dump(mode="json", by_alias=True, exclude_defaults=True))


class Runner(Limits):
    """What is run: one of our methods, a user's function or a program. A study names it the same way."""

    method: str | None = None
    command: Command | None = None
    name: Id | None = None
    problem: str | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    files: Globs = Field(default_factory=list)
    stdin: Annotated[Id, BeforeValidator(_quoted)] | None = None
    parse: Patterns | None = None
    solution: Id | None = None
    revision: Annotated[Id, BeforeValidator(_revision)] | None = None

    @model_validator(mode="after")
    def _method_or_command(self) -> Self:
        if (self.method is None) == (self.command is None):
            raise ValueError("give exactly one of method and command")
        return self

    @model_validator(mode="after")
    def _keys_of_a_command(self) -> Self:
        for key in ("stdin", "parse", "solution"):
            if getattr(self, key) is not None and self.command is None:
                raise InputError("goes with command, and this entry has none", key)
        return self


class MethodEntry(Runner):
    """One entry of `methods`. With `published` it names a paper's results, and nothing is run."""

    grid: Grid = Field(default_factory=dict)
    seeds: Seeds | None = None
    published: TableFile | None = None
    time_factor: Annotated[Real, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _method_or_command(self) -> Self:
        if sum(kind is not None for kind in (self.method, self.command, self.published)) != 1:
            raise ValueError("give exactly one of method and command, or published")
        if self.published is None and self.time_factor is not None:
            raise InputError("scales published times, and this entry has none", "time_factor")
        if self.published is not None:
            for key in sorted(self.model_fields_set - {"name", "problem", "published", "time_factor"}):
                raise InputError("does not go with published, which makes no run", key)
        return self

    @model_validator(mode="before")
    @classmethod
    def _bare_name(cls, value: Any) -> Any:
        return {"method": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _set_or_grid(self) -> Self:
        _not_both(self.set, self.grid, "set", "grid")
        return self


class CampaignSpec(Limits):
    name: Annotated[Id, Field(max_length=200)] | None = None
    problems: ProblemEntries = Field(default_factory=list)
    instances: list[Source] = Field(min_length=1)
    methods: list[MethodEntry] = Field(min_length=1)
    seeds: Seeds = Field(default_factory=lambda: [0])
    references: References = Field(default_factory=list)
    group_by: GroupBy | None = None
    baseline: Id | None = None
    columns: Columns | None = None


def find_file(name: str | Path, preset_folder: str) -> Path:
    """A file, or the preset of that name in `conf/campaigns` or `conf/studies`."""
    path = Path(name).expanduser()
    presets = {file.stem: file for file in sorted((resource("conf") / preset_folder).glob("*.yaml"))}
    if not path.is_file() and str(name) in presets:
        return presets[str(name)]
    if not path.exists() and not path.suffix and len(path.parts) == 1:
        raise InputError(f"there is no such file, and it is an {unknown('preset', name, presets)}", file=name)
    return path


def _not_both(fixed: dict[str, Any], varied: dict[str, Any], fixed_key: str, varied_key: str) -> None:
    for key in fixed.keys() & varied.keys():
        raise InputError(f"{key!r} is in both {fixed_key} and {varied_key}")


def _with_units(data: dict[str, Any]) -> dict[str, Any]:
    for entry in (data, *data.get("methods", ())):
        if "memory_limit" in entry:
            entry["memory_limit"] = f"{entry['memory_limit'] / 2**20:.12g}MB"
    return data
