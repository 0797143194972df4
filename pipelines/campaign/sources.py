"""The instances that a list of sources names: read or generated, validated, and given unique names."""

import fnmatch
import hashlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from pipelines import catalog
from pipelines.campaign import grids
from pipelines.campaign.files import find_files
from pipelines.campaign.identity import digest
from pipelines.campaign.packing import file_content
from pipelines.campaign.parcels import OriginalFile, pack_instance
from pipelines.campaign.problems import Problems
from pipelines.campaign.spec import Source
from solvers.core.errors import InputError, located
from solvers.core.problem import InstanceForm, Problem
from solvers.core.registry import get_problem
from solvers.core.sense import Sense
from solvers.io.by_problem import read_as
from solvers.io.documents import parse_yaml
from solvers.io.instances import build_instance
from solvers.io.text import read_bytes


@dataclass(frozen=True)
class Item:
    """One instance of a campaign. `origin` is shared by the variants that `with` and `vary` make of one.

    `file_name` is that of its original file, which is in `packed`. A generated instance has none.
    """

    name: str
    id: str
    origin: str
    problem: str
    size: int
    packed: bytes
    reference: float | None = None
    reference_bound: float | None = None
    sense: Sense = "min"
    reference_source: str | None = None
    group: str | None = None
    settings: dict[str, Any] = field(default_factory=dict, compare=False)
    """The generator's settings and the fields that the campaign set, by which instances can be grouped."""
    file_name: str | None = None


@dataclass(frozen=True)
class _BaseInstance:
    """An instance before its fields are set. `longer_name` serves where `name` is another's too."""

    name: str
    longer_name: str
    origin: str
    make: Callable[[dict[str, Any]], InstanceForm]
    known: Sequence[catalog.Entry] = ()
    implied: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    file: OriginalFile | None = None


def count_generated(source: Source) -> int:
    """How many instances a source makes for each of its files, or in all if it generates them."""
    return grids.count(source.grid) * grids.count(source.vary) * len(source.seeds or [0])


def resolve_sources(
    sources: Sequence[Source], base: Path, key: str, notices: list[str], problems: Problems
) -> list[Item]:
    """`key` is where the list stands in its file. An instance that is named twice is kept once."""
    items: dict[str, Item] = {}
    names: dict[str, list[str]] = {}
    rehearsed: set[str] = set()
    for index, source in enumerate(sources):
        with located(place=f"{key}[{index}]"):
            grids.require_few(count_generated(source), "instances")
            problem = _stated_problem(source, problems)
            fields = {
                name: value for name, value in source.fields.items() if name != "problem" or not problem
            }
            for found in _base_instances(source, problem, problems, base, notices):
                for varied in grids.points(source.vary):
                    item, instance = _item(found, fields | varied, grids.label(found.name, varied), problems)
                    if instance.problem not in rehearsed:
                        rehearsed.add(instance.problem)
                        get_problem(instance.problem).code.rehearse(instance)
                    if item.id not in items:
                        longer = grids.label(found.longer_name, varied)
                        settings = found.settings | source.fields | varied
                        items[item.id] = replace(item, group=source.group, settings=settings)
                        names[item.id] = [item.name, grids.label(item.name, source.fields), longer]
                    elif items[item.id].name != item.name:
                        notices.append(
                            f"{item.name} is the same instance as {items[item.id].name}, and counts once."
                        )
    return [replace(items[key], name=name) for key, name in _unique_names(names).items()]


def _stated_problem(source: Source, problems: Problems) -> Problem | None:
    by_field = source.fields.get("problem")
    name = source.problem or source.generate or (by_field if isinstance(by_field, str) else None)
    with located(place="generate" if source.generate else "problem"):
        return None if name is None else problems.get(name)[0]


def _base_instances(
    source: Source, problem: Problem | None, problems: Problems, base: Path, notices: list[str]
) -> Iterator[_BaseInstance]:
    if source.generate is not None:
        assert problem
        yield from _generated(source, problem)
    elif source.dataset is not None:
        yield from _from_dataset(source.dataset, source.match, problem, notices)
    else:
        for pattern in source.files or ():
            with located(place="files"):
                paths = find_files(pattern, base)
            yield from (_from_file(path, problem, problems) for path in paths)


def _from_file(path: Path, problem: Problem | None, problems: Problems) -> _BaseInstance:
    with located(path):
        # The limit on a file's size is for our own readers.
        content = (
            file_content(path) if problems.listed or (problem and not problem.package) else read_bytes(path)
        )
    problem = problem or problems.owner_of(content)
    checksum = hashlib.sha256(content).hexdigest()
    name, longer = (
        text.encode(errors="replace").decode() for text in (path.name, f"{path.parent.name}/{path.name}")
    )
    # The catalogue's values are those of our problems, whatever else can be read from the same file.
    known = catalog.all_by_checksum(checksum) if problem is None or problem.package else ()
    make, file = partial(_read, problem, problems, path), OriginalFile(path.name, content)
    return _BaseInstance(name, longer, checksum[:20], make, known, file=file)


def _read(problem: Problem | None, problems: Problems, path: Path, fields: dict[str, Any]) -> InstanceForm:
    try:
        return read_as(problem, path, fields)
    except InputError as error:
        if problem is None and problems.listed:
            error.cause += f". If it is of {' or '.join(problems.listed)}, say which under `problem`"
        raise


def _from_dataset(
    name: str, patterns: list[str] | None, problem: Problem | None, notices: list[str]
) -> Iterator[_BaseInstance]:
    with located(place="dataset"):
        entries = catalog.entries(name)
    for pattern in patterns or ():
        if not any(fnmatch.fnmatchcase(entry.file, pattern) for entry in entries):
            raise InputError(
                f"{pattern!r} matches no file of {name}, whose first is {entries[0].file}", "match"
            )
    wanted = [
        entry for entry in entries if any(fnmatch.fnmatchcase(entry.file, p) for p in patterns or ["*"])
    ]
    present = [(entry, path) for entry in wanted if (path := catalog.locate(entry))]
    fetch = f"`quaylab data fetch {name}`"
    if not present:
        cause = f"no file of {name} is on this machine. Get the set with {fetch}, or set QUAYLAB_DATA"
        raise InputError(f"{cause} to the folder that holds {name}/", "dataset")
    if missing := len(wanted) - len(present):
        notices.append(
            f"{missing} of the {len(wanted)} files of {name} are missing and left out; {fetch} gets them."
        )
    for entry, path in present:
        found = _from_file(path, problem, Problems())
        if problem and not problem.package:
            yield found
            continue
        if not found.known:
            notices.append(
                f"{name}/{entry.file} differs from the catalogue's file, so it has no best known value."
            )
        yield replace(found, implied=_implied_fields(found, entry))


def _implied_fields(found: _BaseInstance, entry: catalog.Entry) -> dict[str, Any]:
    """What a file lacks and its set implies, once it is known that the problem takes those fields."""
    if not entry.fields:
        return {}
    implied = parse_yaml(entry.fields)
    try:
        found.make(implied)
    except InputError as error:
        found.make({})  # A fault of the file itself is told as such.
        cause = f"the set {entry.set} needs {entry.fields}, which this Quaylab cannot set: {error.cause}"
        raise InputError(cause, "dataset") from None
    return implied


def _generated(source: Source, problem: Problem) -> Iterator[_BaseInstance]:
    name = problem.name
    for point in grids.points(source.grid):
        for seed in source.seeds or [0]:
            instance = problem.generate(source.set | point, seed)
            yield _BaseInstance(
                grids.label(name, point | {"seed": seed}),
                grids.label(name, source.set | point | {"seed": seed}),
                digest([name, source.set | point, seed]),
                partial(_with_fields, instance),
                settings=source.set | point | {"seed": seed},
            )


def _with_fields(instance: InstanceForm, fields: dict[str, Any]) -> InstanceForm:
    with located(place="with"):
        if fields and not get_problem(instance.problem).package:
            raise InputError("goes to the problem's read; `set` and `grid` go to its generate")
        return build_instance(instance.to_dict(), fields) if fields else instance


def _item(
    found: _BaseInstance, fields: dict[str, Any], name: str, problems: Problems
) -> tuple[Item, InstanceForm]:
    fields = found.implied | fields
    instance = found.make(fields)
    (problem, code), file = problems.get(instance.problem), found.file
    with located(place=name):
        key, packed = pack_instance(instance, [found.origin, fields], file, code)
    item = Item(name, key, found.origin, problem.name, instance.size, packed)
    item = replace(item, sense=problem.sense, file_name=file.name if file else None)
    for entry in found.known:
        if _is_as_published(instance, fields, found, entry):
            known = replace(item, reference=entry.best, reference_bound=entry.bound)
            return replace(known, reference_source=entry.source or None), instance
    return item, instance


def _is_as_published(
    instance: InstanceForm, fields: dict[str, Any], found: _BaseInstance, entry: catalog.Entry
) -> bool:
    """A best known value belongs to the instance as its set has it, not to one with other fields."""
    implied = parse_yaml(entry.fields) if entry.fields else {}
    try:
        return fields == implied or found.make(implied) == instance
    except InputError:
        return False


def _unique_names(choices: dict[str, list[str]]) -> dict[str, str]:
    """Give each the first of its names that no other has."""
    names = {key: options[0] for key, options in choices.items()}
    for level in (1, 2, 3):
        taken = Counter(names.values())
        for key, name in names.items():
            if taken[name] > 1:
                names[key] = choices[key][level] if level < 3 else f"{name} #{key[:6]}"
    return names
