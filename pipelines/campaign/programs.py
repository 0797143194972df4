"""A user's program as an algorithm: its command is checked, and its files are hashed and bundled."""

import difflib
import json
import math
import os
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from pipelines import plan_makers
from pipelines.campaign import placeholders
from pipelines.campaign.config import Config, Program
from pipelines.campaign.identity import config_id
from pipelines.campaign.packing import Bundle, bundle_of, file_hash
from pipelines.campaign.spec import Runner
from pipelines.campaign.user_code import UserCode, UserFunction, imported_code, joined
from pipelines.user_imports import further_imports, source_files
from solvers.core.errors import InputError, unknown
from solvers.core.registry import get_problem
from solvers.core.search import Budget
from solvers.io.notices import notify


@dataclass
class ProgramAlgorithm:
    """`extra` are the files of the runner's `files`, and `plan_maker` is the function of its `solution`."""

    problem: str
    runner: Runner
    base: Path
    extra: list[Path]
    on_this_machine: bool
    plan_maker: UserFunction | None = None
    method: None = None
    _travelling: dict[tuple[Path, ...], UserCode] = field(default_factory=dict)
    _hashes: dict[Path, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.runner.name or Path(self.command[0]).name

    @cached_property
    def command(self) -> list[str]:
        assert self.runner.command
        first, *rest = self.runner.command
        # A Python environment works only where it lies, so it does not travel.
        stays = "/" in first and os.path.isfile((self.base / first).parent.parent / "pyvenv.cfg")  # noqa: PTH113
        return [str(self.base / first) if stays else first, *rest]

    @property
    def _templates(self) -> list[str]:
        """All that may hold placeholders."""
        return [*self.command, *filter(None, [self.runner.stdin])]

    @property
    def takes_file(self) -> bool:
        return placeholders.FILE in placeholders.names_in(self._templates)

    @cached_property
    def parameter_names(self) -> set[str]:
        return placeholders.names_in(self._templates) - {*placeholders.BUILT_IN, placeholders.FILE}

    def configure(self, values: Mapping[str, Any], budget: Budget) -> Config:
        self._check_names(values, budget)
        runner, maker = self.runner, self.plan_maker
        words = [placeholders.fill(word, values) for word in self._templates]
        self._check_program(words[0])
        named = [self._file_in(word, first=not at) for at, word in enumerate(words)]
        if runner.stdin and not (named[-1] or words[-1] in ("{file}", "{instance}")):
            cause = f'there is no file {self.base / words[-1]}; give "{{file}}", "{{instance}}" or a file'
            raise InputError(cause, "stdin")
        files = self._with_imports(
            tuple(self.base / path for path in named if path and not path.is_absolute())
        )

        code: list[Any]
        if runner.revision is None:
            # A file counts by its content, so moving or renaming it changes nothing.
            code = [self._identity(word, path) for word, path in zip(words, named, strict=True)]
            installed = self._installed(words[0], named)
            code += [installed] * (installed is not None and "/" not in words[0]) + files.hashes
        else:
            installed, code = None, [*(runner.command or ())[:1], words[1:], {"revision": runner.revision}]
            code.append(
                {name: values[name] for name in placeholders.names_in(self.command[:1]) & set(values)}
            )
        if runner.stdin or runner.parse or maker:
            plan = maker and maker.identity(runner.revision)
            code.append({"stdin": bool(runner.stdin), "parse": runner.parse, "solution": plan})

        key, text = config_id(self.problem, code, {}, budget), json.dumps(values, sort_keys=True)
        config = Config(key, self.problem, self.name, text, budget, False, files.bundle)
        patterns = tuple((runner.parse or {}).items())
        program = Program(runner.stdin, patterns, maker is not None, installed)
        return replace(config, command=tuple(self.command), program=program)

    def _installed(self, word: str, named: list[Path | None]) -> str | None:
        """The hash of a program that stays where it is: one on the PATH, or named by an absolute path."""
        if _is_interpreter(word) or ("/" in word and not Path(word).is_absolute()):
            return None
        # In an entry of 0.1.0's form, a program on the PATH counts only if no file does. Its ids must stay.
        if "/" not in word and any(named) and not (self.runner.parse or self.runner.stdin or self.plan_maker):
            return None
        found = shutil.which(word)
        if found is None:
            notify(
                "is not on this machine, so only its name counts in the runs' ids. "
                "Give its entry a `revision`, and raise that when the program changes.",
                word,
            )
        return self._hash(Path(found)) if found else None

    def _with_imports(self, beside: tuple[Path, ...]) -> UserCode:
        """The bundle of all that travels, and the hashes of what no word names."""
        if beside not in self._travelling:
            scripts = [path for path in beside if path.suffix == ".py"]
            others = [*self.extra, *(module for path in scripts for module in source_files(path)[1:])]
            further = [
                imported_code(further_imports(path), self.base, [*beside, *others]) for path in scripts
            ]
            bundles = [bundle_of([*beside, *others], self.base), *(part.bundle for part in further)]
            if maker := self.plan_maker:
                adapter = Bundle({plan_makers.FILE: (plan_makers.source(maker.reference), False)})
                bundles += [maker.code.bundle, adapter]
            self._travelling[beside] = UserCode(
                sorted([*map(self._hash, others), *(one for part in further for one in part.hashes)]),
                joined(*bundles),
            )
        return self._travelling[beside]

    def _check_names(self, values: Mapping[str, Any], budget: Budget) -> None:
        used = placeholders.names_in(self._templates, shell_variables=True)
        for name in sorted(self.parameter_names - values.keys()):
            raise InputError(
                unknown("placeholder", name, [*placeholders.BUILT_IN, placeholders.FILE, *values]), "command"
            )
        for name in values:
            if name in placeholders.BUILT_IN:
                raise InputError(f"{name!r} cannot be a parameter: Quaylab fills {{{name}}} itself")
            if name not in used:
                raise InputError(f'the command never uses the parameter {name!r}; add "{{{name}}}" to it')
        self._check_answer(writes_plan="solution" in used)
        for name, value in (("iterations", budget.iterations or math.inf), ("time_limit", budget.time_limit)):
            if name in used and not math.isfinite(value):
                raise InputError(f"the command uses {{{name}}}, and none is set", "command")

    def _check_answer(self, *, writes_plan: bool) -> None:
        """A run must end with a plan that can be checked, or else with a printed value."""
        names, checks = list(self.runner.parse or ()), get_problem(self.problem).code.checks
        near = difflib.get_close_matches("objective", names, n=1, cutoff=0.8)
        if near and near[0] != "objective" and not (writes_plan or self.plan_maker):
            raise InputError(f"there is no pattern named objective; is {near[0]!r} meant to be it?", "parse")
        if {"objective", "bound"} & set(names) or (checks and (writes_plan or self.plan_maker)):
            return
        if names:
            raise InputError("there is no pattern named objective or bound, and no plan to check", "parse")
        cause = (
            'the command never names "{solution}", the file that it must write'
            if checks
            else f"the problem {self.problem} has no check function to cost a plan"
        )
        example = r"parse: {objective: 'best (\S+)'}"
        raise InputError(f"{cause}. To read what the program prints, add {example}", "command")

    def _check_program(self, word: str) -> None:
        path = self.base / word
        if "/" not in word:
            if self.on_this_machine and not shutil.which(word):
                hint = f"; for the file beside the campaign, write ./{word}" if os.path.isfile(path) else ""  # noqa: PTH113
                raise InputError(f"there is no program {word!r} on the PATH{hint}", "command")
        elif self.on_this_machine or not Path(word).is_absolute():
            if not os.path.isfile(path):  # noqa: PTH113
                raise InputError(f"there is no file {path}", "command")
            if not os.access(path, os.X_OK):
                raise InputError(f"{path} is not executable; `chmod +x` makes it so", "command")

    def _file_in(self, word: str, *, first: bool) -> Path | None:
        """The file that a word names, whole or as in `--config=FILE`."""
        names = () if first and "/" not in word else (word, word.partition("=")[2])
        return next((Path(name) for name in names if name and os.path.isfile(self.base / name)), None)  # noqa: PTH113

    def _identity(self, word: str, path: Path | None) -> Any:
        if path is None:
            return word
        return ["" if Path(word) == path else word.partition("=")[0], self._hash(self.base / path)]

    def _hash(self, path: Path) -> str:
        if path not in self._hashes:
            self._hashes[path] = file_hash(path)
        return self._hashes[path]


def _is_interpreter(path: str) -> bool:
    """Its upgrades are no change to what the command's own words say."""
    return re.fullmatch(r"(ba|da|z)?sh|env|python[\d.]*", Path(path).name) is not None
