"""A user's `generate`, which takes its settings as one argument or as keywords.

generate(settings, seed)        `settings` is a dict, or the pydantic model that it is annotated with
generate(seed, stacks=4, …)     every other parameter is a setting
"""

import inspect
import typing
from collections.abc import Mapping
from functools import partial
from typing import Any

from pydantic import BaseModel, ConfigDict, create_model

from solvers.core import mistakes
from solvers.core.errors import InputError, unknown
from solvers.core.mistakes import Function
from solvers.core.schema import validate


class _AnySettings(BaseModel):
    model_config = ConfigDict(extra="allow")


def require_generator(function: Any) -> None:
    if not callable(function) or "seed" not in inspect.signature(function).parameters:
        mistakes.require_function("generate", function, "settings", "seed")
    mistakes.require_result("generate", function, "an instance")


def form_of(function: Function) -> type[BaseModel]:
    """The model of the generator's settings."""
    parameters = [one for one in inspect.signature(function).parameters.values() if one.name != "seed"]
    if _takes_one_argument(function):
        hinted = _hints(function).get(parameters[0].name)
        return hinted if _is_model(hinted) else _AnySettings
    fields: dict[str, Any] = {
        one.name: (_hints(function).get(one.name, Any), ... if one.default is one.empty else one.default)
        for one in parameters
        if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)
    }
    open_ended = any(one.kind == one.VAR_KEYWORD for one in parameters)
    return create_model("Settings", __base__=_AnySettings if open_ended else BaseModel, **fields)


def generate(function: Function, settings: Mapping[str, Any], seed: int) -> Any:
    names = list(inspect.signature(function).parameters)
    if names[1:] == ["seed"] and list(settings) == names[:1] and names[0] not in _hints(function):
        return _instance(partial(function, **settings, seed=seed))  # `generate(n, seed)`
    form = form_of(function)
    known = [field.alias or name for name, field in form.model_fields.items()]
    if form.model_config.get("extra") != "allow":
        for name in sorted(settings.keys() - set(known)):
            raise InputError(unknown("setting", name, known))
    params = validate(form, dict(settings), noun="setting")
    if _takes_one_argument(function):
        return _instance(partial(function, dict(params) if form is _AnySettings else params, seed))
    return _instance(partial(function, **dict(params), seed=seed))


def _instance(ready: Function) -> Any:
    if (value := mistakes.call("generate", ready)) is None:
        raise mistakes.mistake(ready, "generate returned None; it must return an instance")
    return value


def _takes_one_argument(function: Function) -> bool:
    parameters = list(inspect.signature(function).parameters.values())
    if "seed" not in [one.name for one in parameters]:
        return True
    if (
        len(parameters) != 2
        or parameters[1].name != "seed"
        or parameters[0].default is not parameters[0].empty
    ):
        return False
    hinted = _hints(function).get(parameters[0].name, dict)
    return _is_model(hinted) or (typing.get_origin(hinted) or hinted) in (dict, Mapping)


def _is_model(hinted: Any) -> typing.TypeGuard[type[BaseModel]]:
    return typing.get_origin(hinted) is None and isinstance(hinted, type) and issubclass(hinted, BaseModel)


def _hints(function: Function) -> dict[str, Any]:
    try:
        return typing.get_type_hints(mistakes.plain(function))
    except (NameError, TypeError):
        return {}
