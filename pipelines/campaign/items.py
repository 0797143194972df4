"""One instance of a campaign, and how it is made from a file or a generator, or recalled."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from typing import Any

from pipelines import catalog
from pipelines.campaign.identity import digest
from pipelines.campaign.parcels import OriginalFile, pack_instance
from pipelines.campaign.problems import Problems
from pipelines.campaign.readings import Reading, Readings, with_notices
from solvers.core.errors import InputError, located
from solvers.core.problem import InstanceForm, Problem
from solvers.core.sense import Sense
from solvers.io.documents import parse_yaml
from solvers.io.sheets.settings import side_files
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
    pack: Callable[[], bytes] = field(compare=False, repr=False)
    reference: float | None = None
    reference_bound: float | None = None
    sense: Sense = "min"
    reference_source: str | None = None
    group: str | None = None
    settings: dict[str, Any] = field(default_factory=dict, compare=False)
    """The generator's settings and the fields that the campaign set, by which instances can be grouped."""
    file_name: str | None = None
    recalled: bool = field(default=False, compare=False)
    """It is known from an earlier reading, and is read again only if `packed` is asked for."""

    @property
    def packed(self) -> bytes:
        return self.pack()


@dataclass(frozen=True)
class BaseInstance:
    """An instance before its fields are set. `longer_name` serves where `name` is another's too."""

    name: str
    longer_name: str
    origin: str
    make: Callable[[dict[str, Any]], InstanceForm]
    known: Sequence[catalog.Entry] = ()
    implied: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    file: OriginalFile | None = None
    path: str = ""


class ItemMaker:
    """The first instance of each problem is always read, and the problem's code rehearsed on it."""

    def __init__(self, problems: Problems, readings: Readings) -> None:
        self._problems, self._readings = problems, readings
        self._rehearsed: set[str] = set()

    def make(self, found: BaseInstance, stated: Problem | None, fields: dict[str, Any], name: str) -> Item:
        fields = found.implied | fields
        context = [
            stated and stated.name,
            list(self._problems.listed),
            [entry.fields for entry in found.known],
        ]
        if not stated or stated.package:
            # A ship list's tables of berths and tides, and its settings, may change while it does not.
            context += [sha256(read_bytes(file)).hexdigest() for file in side_files(fields, Path(found.path))]
        key = digest([found.origin, found.path, repr(fields), context])
        reading = self._readings.recall(key)
        pack: Callable[[], bytes]
        if reading and reading.problem in self._rehearsed and reading.code == self._code_key(reading.problem):
            pack, recalled = cache(partial(self._read_again, found, fields, name, reading.id)), True
        else:
            reading, packed = self._read(found, fields, name)
            pack, recalled = partial(bytes, packed), False
        self._readings.use(key, reading)
        item = Item(name, reading.id, found.origin, reading.problem, reading.size, pack, recalled=recalled)
        sense = self._problems.get(reading.problem)[0].sense
        item = replace(item, sense=sense, file_name=found.file.name if found.file else None)
        if reading.entry is None:
            return item
        entry = found.known[reading.entry]
        return replace(
            item, reference=entry.best, reference_bound=entry.bound, reference_source=entry.source or None
        )

    def _read(self, found: BaseInstance, fields: dict[str, Any], name: str) -> tuple[Reading, bytes]:
        instance, notices = with_notices(partial(found.make, fields))
        problem, code = self._problems.get(instance.problem)
        with located(place=name):
            key, packed = pack_instance(instance, [found.origin, fields], found.file, code)
        if problem.name not in self._rehearsed:
            self._rehearsed.add(problem.name)
            problem.code.rehearse(instance)
        fitting = (
            at for at, entry in enumerate(found.known) if _is_as_published(instance, fields, found, entry)
        )
        reading = Reading(
            key, problem.name, instance.size, self._code_key(problem.name), next(fitting, None), notices
        )
        return reading, packed

    def _read_again(self, found: BaseInstance, fields: dict[str, Any], name: str, expected: str) -> bytes:
        reading, packed = self._read(found, fields, name)
        if reading.id != expected:
            raise InputError(
                f"{name} is no longer what it was; delete .cache in the results folder and run again"
            )
        return packed

    def _code_key(self, problem: str) -> str | None:
        code = self._problems.get(problem)[1]
        return code.key if code else None


def _is_as_published(
    instance: InstanceForm, fields: dict[str, Any], found: BaseInstance, entry: catalog.Entry
) -> bool:
    """A best known value belongs to the instance as its set has it, not to one with other fields."""
    implied = parse_yaml(entry.fields) if entry.fields else {}
    try:
        return fields == implied or found.make(implied) == instance
    except InputError:
        return False
