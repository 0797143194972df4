"""A study's space, from its file, irace's file and the method's parameter model, checked before any run."""

import random
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pipelines.campaign.aliases import released_spelling, respell, spelling_of
from solvers.core.errors import InputError, located, unknown
from solvers.core.method import Method, conditions
from tuning.expressions import ABSENT, Expression, plain_name, same
from tuning.irace_file import Declared, Place, read_irace_file
from tuning.parameter import Parameter
from tuning.ranges import completed, tunable
from tuning.space import Space
from tuning.spec import StudySpec

# Points that are tried to see that a space has room. One in which they all fail is as good as empty.
_PROBES = 2000


def declared_space(spec: StudySpec, base: Path) -> Declared:
    """What the study and any irace file that it names say of the space."""
    found = Declared(dict(spec.space), {}, {})
    if spec.irace_file:
        found = read_irace_file(base / Path(spec.irace_file).expanduser())
    found.forbid.update({text: Place(None, f"forbid[{index}]") for index, text in enumerate(spec.forbid)})
    for name in sorted(spec.set.keys() & found.ranges.keys()):
        raise InputError(f"{name!r} is in both set and space")
    return found


def build_space(
    spec: StudySpec, declared: Declared, method: Method | None, stored: Collection[str] = ()
) -> Space:
    """`method` is None for a command. A renamed parameter keeps a `stored` name if the file has none."""
    written, released = [*spec.set, *declared.ranges], released_spelling(method)
    for name in written:
        if (former := released.get(name, name)) != name and former in written:
            raise InputError(f"{former} is another name of {name}: give one of them")
    spelling = spelling_of(method, written, stored)
    model_fields = method.params.model_fields if method else {}
    fields = respell({field.alias or name: field for name, field in model_fields.items()}, spelling)
    own = respell(conditions(method.params), spelling) if method else {}
    ranges = declared.ranges or tunable(fields, spec.set)
    defaults = respell({plain_name(name): value for name, value in spec.defaults.items()}, spelling)
    for name in defaults.keys() - ranges.keys():
        raise InputError(unknown("tuned parameter", name, ranges), "defaults")
    fixed = {name: field.get_default(call_default_factory=True) for name, field in fields.items()} | spec.set
    fixed = {name: list(value) if isinstance(value, tuple) else value for name, value in fixed.items()}
    fixed = {name: value for name, value in fixed.items() if name not in ranges}
    fixed |= {name: fixed[shown] for name, shown in spelling.items() if shown in fixed}
    names, parameters = [*ranges, *fixed, *spelling], []
    for name, given in ranges.items():
        with located(*_place(declared, name)):
            if method and name not in fields:
                raise InputError(unknown("parameter", name, fields))
            given = given.model_copy(update={"default": defaults.get(name, given.default)})
            one = Parameter(name, completed(given, fields.get(name)), released.get(name, name), own.get(name))
            for expression in one.expressions:
                _require_known(expression, names)
            parameters.append(one)
    if not parameters:
        raise InputError("there is nothing to tune: name a parameter, with low and high or choices", "space")
    forbidden = list(_forbidden(declared, names))
    with located(place="space"):
        space = Space(parameters, forbidden, fixed, released)
    _check_conditions(space, declared)
    return space


def allowed_points(space: Space) -> Iterator[dict[str, Any]]:
    """Allowed points, always the same: the middle of each range with each first choice, and then any."""
    draw = random.Random(0).random
    positions = [0.5 if one.ordered else 0.0 for one in space.parameters]
    for _ in range(_PROBES):
        with suppress(InputError):
            if not space.forbids(values := space.at(positions)):
                yield values
        positions = [draw() for _ in positions]


def _forbidden(declared: Declared, names: list[str]) -> Iterator[Expression]:
    for text, place in declared.forbid.items():
        with located(*place):
            rule = Expression(text)
            _require_known(rule, names)
            if not rule.names or not rule.is_test:
                raise InputError(f"{text[:80]!r} must compare parameters, as in 'elite + mutants > 0.8'")
        yield rule


def _require_known(expression: Expression, names: list[str]) -> None:
    for name in expression.names:
        if name not in names:
            raise InputError(f"{expression.text[:80]!r}: {unknown('parameter', name, dict.fromkeys(names))}")


def _check_conditions(space: Space, declared: Declared) -> None:
    """Each expression is worked out for every choice, so that arithmetic on text is met now."""
    by_name = {one.name: one for one in space.parameters}
    rules = [(rule, _place(declared, one.name)) for one in space.parameters for rule in one.expressions]
    for rule, place in [*rules, *zip(space.forbidden, declared.forbid.values(), strict=True)]:
        choices: Mapping[str, list[Any]] = {name: one.choices or [1] for name, one in space.ranges.items()}
        for index in range(max((len(choices.get(name, ())) for name in rule.names), default=0)):
            with located(*place):
                rule.value(space.known({name: some[index % len(some)] for name, some in choices.items()}))
    for one in space.parameters:
        for parent, wanted in one.range.when.items() if isinstance(one.range.when, dict) else ():
            allowed = by_name[parent].range.choices if parent in by_name else None
            for value in (wanted if isinstance(wanted, list) else [wanted]) or [ABSENT]:
                if value is ABSENT:
                    raise InputError("is empty", f"space.{one.name}.when.{parent}")
                if allowed and not any(same(value, choice) for choice in allowed):
                    cause = unknown(f"value of {parent}", value, map(str, allowed))
                    raise InputError(cause, f"space.{one.name}.when")
    if next(allowed_points(space), None) is None:
        raise InputError(
            f"has no room: {_PROBES:,} points in a row were forbidden or had an empty range", "space"
        )


def _place(declared: Declared, name: str) -> Place:
    return declared.places.get(name, Place(None, f"space.{name}"))
