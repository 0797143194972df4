"""The instances that a list of sources names: read or generated, validated, and given unique names."""

import fnmatch
import hashlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from pipelines import catalog
from pipelines.campaign import grids
from pipelines.campaign.files import find_files
from pipelines.campaign.fingerprint import Fingerprint
from pipelines.campaign.identity import digest
from pipelines.campaign.items import BaseInstance, ItemMaker
from pipelines.campaign.items import Item as Item
from pipelines.campaign.packing import file_content
from pipelines.campaign.parcels import OriginalFile
from pipelines.campaign.problems import Problems
from pipelines.campaign.readings import Readings
from pipelines.campaign.spec import Source
from solvers.core.errors import InputError, located
from solvers.core.problem import InstanceForm, Problem
from solvers.core.registry import get_problem
from solvers.io.by_problem import read_as
from solvers.io.documents import parse_yaml
from solvers.io.instances import build_instance
from solvers.io.sheets.settings import anchored
from solvers.io.text import read_bytes


def count_generated(source: Source) -> int:
    """How many instances a source makes for each of its files, or in all if it generates them."""
    return grids.count(source.grid) * grids.count(source.vary) * len(source.seeds or [0])


def resolve_sources(
    sources: Sequence[Source],
    base: Path,
    key: str,
    notices: list[str],
    problems: Problems,
    readings: Readings | None = None,
) -> list[Item]:
    """`key` is where the list stands in its file. An instance that is named twice is kept once."""
    items: dict[str, Item] = {}
    names: dict[str, list[str]] = {}
    maker = ItemMaker(problems, readings or Readings())
    for index, source in enumerate(sources):
        with located(place=f"{key}[{index}]"):
            grids.require_few(count_generated(source), "instances")
            problem = _stated_problem(source, problems)
            fields = {
                name: value for name, value in source.fields.items() if name != "problem" or not problem
            }
            for found in _base_instances(source, problem, problems, base, notices):
                for varied in grids.points(source.vary):
                    ours = problem is None or problem.package
                    given = anchored(fields | varied, base) if ours else fields | varied
                    item = maker.make(found, problem, given, grids.label(found.name, varied))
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
) -> Iterator[BaseInstance]:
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


def _from_file(path: Path, problem: Problem | None, problems: Problems) -> BaseInstance:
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
    return BaseInstance(name, longer, checksum[:20], make, known, file=file, path=str(path))


def _read(problem: Problem | None, problems: Problems, path: Path, fields: dict[str, Any]) -> InstanceForm:
    try:
        return read_as(problem, path, fields)
    except InputError as error:
        if problem is None and problems.listed:
            error.cause += f". If it is of {' or '.join(problems.listed)}, say which under `problem`"
        raise


def _from_dataset(
    name: str, patterns: list[str] | None, problem: Problem | None, notices: list[str]
) -> Iterator[BaseInstance]:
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


def _implied_fields(found: BaseInstance, entry: catalog.Entry) -> dict[str, Any]:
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


def _generated(source: Source, problem: Problem) -> Iterator[BaseInstance]:
    name = problem.name
    problem.code.require_repeatable(source.set | next(iter(grids.points(source.grid))), _same)
    for point in grids.points(source.grid):
        for seed in source.seeds or [0]:
            generate = cache(partial(problem.generate, source.set | point, seed))
            yield BaseInstance(
                grids.label(name, point | {"seed": seed}),
                grids.label(name, source.set | point | {"seed": seed}),
                digest([name, source.set | point, seed]),
                partial(_with_fields, generate),
                settings=source.set | point | {"seed": seed},
            )


def _same(one: Any, other: Any) -> bool:
    """What cannot be hashed cannot be pickled either, and is refused when it is packed."""
    try:
        return Fingerprint().of(one) == Fingerprint().of(other)
    except (InputError, RecursionError):
        return True


def _with_fields(generate: Callable[[], InstanceForm], fields: dict[str, Any]) -> InstanceForm:
    instance = generate()
    with located(place="with"):
        if fields and not get_problem(instance.problem).package:
            raise InputError("goes to the problem's read; `set` and `grid` go to its generate")
        return build_instance(instance.to_dict(), fields) if fields else instance


def _unique_names(choices: dict[str, list[str]]) -> dict[str, str]:
    """Give each the first of its names that no other has."""
    names = {key: options[0] for key, options in choices.items()}
    for level in (1, 2, 3):
        taken = Counter(names.values())
        for key, name in names.items():
            if taken[name] > 1:
                names[key] = choices[key][level] if level < 3 else f"{name} #{key[:6]}"
    return names
