"""The placeholders in the words of a `command`, such as `{seed}`."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

# The worker fills these for each run, so no parameter may take their names.
BUILT_IN = ("instance", "solution", "seed", "time_limit", "iterations", "threads")
# The instance's own file. A parameter may have this name, as in 0.1.0, and then takes its place.
FILE = "file"

_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}|(\$?)\{([^\W\d]\w*)\}")


def names_in(command: Sequence[str], *, shell_variables: bool = False) -> set[str]:
    """`{{name}}` is the text `{name}`. `${name}` is left for a shell, unless it is a parameter's."""
    found = (match for word in command for match in _PLACEHOLDER.finditer(word))
    return {match[3] for match in found if match[3] and (shell_variables or not match[2])}


def fill(word: str, values: Mapping[str, Any]) -> str:
    """One pass, so a value that looks like a placeholder stays as it is."""

    def text(match: re.Match[str]) -> str:
        if match[1]:
            return f"{{{match[1]}}}"
        if match[3] not in values:
            return match[0]
        value = values[match[3]]
        return match[2] + (value if isinstance(value, str) else json.dumps(value))

    return _PLACEHOLDER.sub(text, word)
