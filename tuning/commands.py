"""The words of a command under one configuration: switches are added, and what does not apply is dropped."""

import json
import re
from collections.abc import Sequence

from pipelines.campaign.placeholders import names_in
from solvers.core.errors import InputError
from tuning.parameter import Parameter, Values
from tuning.space import Space

# The word that stands for the switches. Without it they go last, as in irace's target runners.
SWITCHES = "{switches}"


def words_for(command: Sequence[str], space: Space, values: Values) -> list[str]:
    """`values` are those of the parameters that apply. One that the command names gets no switch."""
    named, dropped = _names(command), space.ranges.keys() - values.keys()
    unnamed = [one for one in space.parameters if one.range.switch is not None and one.name not in named]
    switches = [word for one in unnamed if one.name in values for word in _switch(one, values[one.name])]
    words = [word for word in command if not _names([word]) & dropped]
    at = words.index(SWITCHES) if unnamed and SWITCHES in words else len(words)
    return [*words[:at], *switches, *words[at + 1 :]]


def used(words: Sequence[str], space: Space, values: Values) -> dict[str, object]:
    """The values that the words still need: a switch may have been written out."""
    names = _names(words)
    written = {one.name for one in space.parameters if one.range.switch is not None} - names
    return {name: value for name, value in values.items() if name not in written}


def check_words(command: Sequence[str], space: Space, notices: list[str]) -> None:
    """Refuse a word whose dropping would take more than its own parameter with it."""
    conditions = {one.name: [rule.text for rule in one.conditions] for one in space.parameters}
    for before, word in zip(["", *command], command, strict=False):
        names = sorted(_names([word]) & (names_in([word]) | conditions.keys()))
        for name in filter(conditions.get, names):
            if others := [other for other in names if conditions.get(other) != conditions[name]]:
                cause = (
                    f"{word[:80]!r} is dropped where {name} does not apply, and it holds {{{others[0]}}} too"
                )
                raise InputError(f"{cause}; give {{{name}}} a word of its own", "command")
            if word == f"{{{name}}}" and re.fullmatch(r"--?[A-Za-z][\w-]*", before):
                notices.append(
                    f"Where {name} does not apply, {word} is dropped and {before} stays. If the two go "
                    f'together, take both out of the command and give {name} `switch: "{before} "`.'
                )


def _names(words: Sequence[str]) -> set[str]:
    return names_in(words, shell_variables=True)


def _switch(parameter: Parameter, value: object) -> list[str]:
    """As a shell would split it. A value that is no word or several, such as `--a 1`, is written out."""
    switch = parameter.range.switch or ""
    text = value if isinstance(value, str) else json.dumps(value)
    if not text or (not switch.strip() and len(text.split()) > 1):
        return _literal(switch + text).split()
    return f"{_literal(switch)}{{{parameter.name}}}".split()


def _literal(text: str) -> str:
    return re.sub(r"\{\w+\}", r"{\g<0>}", text)
