"""A study file, validated whole before any run."""

import math
from dataclasses import replace
from functools import cache
from typing import Any

from pipelines.campaign import grids
from pipelines.campaign.algorithms import Algorithm, require_files, resolve_algorithms
from pipelines.campaign.aliases import respell
from pipelines.campaign.defined import Given, read_document
from pipelines.campaign.problems import resolve_problems
from pipelines.campaign.references import with_references
from pipelines.campaign.sources import Item, resolve_sources
from solvers.core.errors import InputError, located, unknown
from solvers.core.schema import validate
from tuning.building import build_space, declared_space
from tuning.commands import check_words
from tuning.expressions import ABSENT, plain_name
from tuning.spec import StudySpec
from tuning.study import Study


def load_study(name: Given, *, local: bool = True) -> Study:
    """`name` is a file, a preset or a dict."""
    document = read_document(name, "study", "studies")
    data, base, notices = document.data, document.base, list[str]()
    with located(document.file):
        spec = validate(StudySpec, data, noun="key")
        listed = resolve_problems(spec.problems, base, document.defined)
        train = resolve_sources(spec.train, base, "train", notices, listed)
        test = resolve_sources(spec.test, base, "test", notices, listed)
        _require_apart(train, test)
        known = with_references(train + test, spec.references, base, notices)
        train, test = known[: len(train)], known[len(train) :]
        taken = {item.name for item in train}
        test = [replace(item, name=f"{item.name} (test)") if item.name in taken else item for item in test]
        grids.require_few((len(train) + len(test)) * len(spec.seeds), "runs in a trial")
        problems = list(dict.fromkeys(item.problem for item in train + test))
        if len(problems) > 1:
            raise InputError(
                f"a study tunes one problem, and these instances are of {' and '.join(problems)}"
            )

        @cache
        def algorithm_for(command: tuple[str, ...] | None) -> Algorithm:
            runner = spec.model_copy(update={"command": command and list(command)})
            return resolve_algorithms(runner, problems, base, local=local, defined=document.defined)[0]

        declared = declared_space(spec, base)
        algorithm = algorithm_for(tuple(spec.command) if spec.command else None)
        require_files(algorithm, [*spec.set, *declared.ranges], train + test, notices)
        space = build_space(spec, declared, algorithm.method)
        study = Study(
            spec.name or document.name, spec, algorithm, space, train, test, notices, declared, algorithm_for
        )
        _check(study)
        return replace(study, starts=[_start(study, index) for index in range(len(spec.start))])


def _check(study: Study) -> None:
    spec, space = study.spec, study.space
    if spec.command:
        check_words(spec.command, space, study.notices)
        lacking = [name for name, one in space.ranges.items() if one.default is None]
        if lacking and spec.irace_file:
            named = ", ".join(lacking[:5]) + ", …" * (len(lacking) > 5)
            study.notices.append(
                f"irace's file has no defaults, so for {named} the "
                "middle of the range or the first choice stands in. Give your program's own under `defaults`."
            )
        for name in lacking if not spec.irace_file else ():
            if not space.ranges[name].when:
                cause = "needs a default, which is what a command's tuned values are tested against"
                raise InputError(cause, f"space.{name}")
    with located(place="set" if spec.set and study.algorithm.method else None):
        defaults = study.defaults
    if not study.defaults_may_win:
        rule = space.forbids(study.tuned_values(defaults))
        study.notices.append(
            f"The defaults are forbidden by {rule!r}. They run as the baseline, and cannot win."
        )
    if spec.goal != ["gap"] and not math.isfinite(defaults.budget.time_limit):
        raise InputError("a goal about time needs a time_limit", "goal")
    if spec.sampler == "grid":
        with located(place="space"):
            grids.require_few(grids.count(space.axes()), "points in the grid", 100_000)
    fewest = 2 * study.course + spec.finalists * study.final_runs
    if spec.runs and not study.suits_rounds and spec.runs < fewest:
        cause = "with a grid, two goals or no racing, the defaults, one more trial and the finalists take"
        raise InputError(f"{cause} {fewest:,} runs", "runs")


def _start(study: Study, index: int) -> dict[str, Any]:
    space, place = study.space, f"start[{index}]"
    given = respell(
        {plain_name(name): value for name, value in study.spec.start[index].items()}, study.spelling
    )
    with located(place=place):
        for name in given.keys() - space.ranges.keys():
            raise InputError(unknown("tuned parameter", name, space.ranges))
        values = study.with_defaults(given)
        known = space.known(study.tuned_values(study.allowed(values, 0)))
        for one in (one for one in space.parameters if one.name in given):
            if one.name not in values:
                study.notices.append(f"In {place}, {one.name} does not apply, and is left out.")
            elif (sample := one.to_sample(known[one.name], known)) is ABSENT:
                raise InputError(f"{given[one.name]!r} lies outside the space", one.name)
            elif one.range.choices:
                values[one.name] = one.from_sample(sample, known)
    return values


def _require_apart(train: list[Item], test: list[Item]) -> None:
    trained = {item.id: item.name for item in train}
    if shared := [item for item in test if item.id in trained]:
        first, more = shared[0], f", and so are {len(shared) - 1} more" * (len(shared) > 1)
        alias = f" as {trained[first.id]}" * (trained[first.id] != first.name)
        raise InputError(f"{first.name} is also in train{alias}{more}; a test needs unseen instances", "test")
