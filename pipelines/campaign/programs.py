"""A user's program as an algorithm: its command is checked, and its files are hashed and bundled."""

import json
import math
import os
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from pipelines.campaign import placeholders
from pipelines.campaign.config import Config
from pipelines.campaign.identity import config_id
from pipelines.campaign.packing import Bundle, bundle_of, file_hash
from pipelines.user_imports import source_files
from solvers.core.errors import InputError, unknown
from solvers.core.search import Budget


@dataclass
class ProgramAlgorithm:
    problem: str
    name: str
    command: list[str]
    base: Path
    extra: list[Path]
    on_this_machine: bool
    method: None = None
    _bundles: dict[tuple[Path, ...], Bundle] = field(default_factory=dict)
    _imports: dict[Path, list[Path]] = field(default_factory=dict)
    _hashes: dict[Path, str] = field(default_factory=dict)

    @cached_property
    def parameter_names(self) -> set[str]:
        return placeholders.names_in(self.command) - set(placeholders.BUILT_IN)

    def configure(self, values: Mapping[str, Any], budget: Budget) -> Config:
        self._check_names(values, budget)
        words = [placeholders.fill(word, values) for word in self.command]
        self._check_program(words[0])
        named = [self._file_in(word, first=not at) for at, word in enumerate(words)]
        # A file counts by its content, so moving or renaming it changes nothing.
        code = [self._identity(word, path) for word, path in zip(words, named, strict=True)]
        if not any(named) and (installed := shutil.which(words[0])) and not _is_interpreter(installed):
            code.append(self._hash(Path(installed)))
        beside = [self.base / path for path in named if path and not path.is_absolute()]
        others = [*self.extra, *(module for path in beside for module in self._imported_by(path))]
        code += sorted(map(self._hash, others))
        travelling = (*beside, *others)
        if travelling not in self._bundles:
            self._bundles[travelling] = bundle_of(travelling, self.base)
        key, text = config_id(self.problem, code, {}, budget), json.dumps(values, sort_keys=True)
        bundle = self._bundles[travelling]
        return Config(key, self.problem, self.name, text, budget, False, bundle, command=tuple(self.command))

    def _check_names(self, values: Mapping[str, Any], budget: Budget) -> None:
        used = placeholders.names_in(self.command, shell_variables=True)
        for name in sorted(self.parameter_names - values.keys()):
            raise InputError(unknown("placeholder", name, [*placeholders.BUILT_IN, *values]), "command")
        for name in values:
            if name in placeholders.BUILT_IN:
                raise InputError(f"{name!r} cannot be a parameter: Quaylab fills {{{name}}} itself")
            if name not in used:
                raise InputError(f'the command never uses the parameter {name!r}; add "{{{name}}}" to it')
        if "solution" not in used:
            raise InputError('the command never names "{solution}", the file that it must write', "command")
        for name, value in (("iterations", budget.iterations or math.inf), ("time_limit", budget.time_limit)):
            if name in used and not math.isfinite(value):
                raise InputError(f"the command uses {{{name}}}, and none is set", "command")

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

    def _imported_by(self, path: Path) -> list[Path]:
        if path not in self._imports:
            self._imports[path] = source_files(path)[1:] if path.suffix == ".py" else []
        return self._imports[path]

    def _hash(self, path: Path) -> str:
        if path not in self._hashes:
            self._hashes[path] = file_hash(path)
        return self._hashes[path]


def _is_interpreter(path: str) -> bool:
    """Its upgrades are no change to what the command's own words say."""
    return re.fullmatch(r"(ba|da|z)?sh|env|python[\d.]*", Path(path).name) is not None
