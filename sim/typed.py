"""Builds objects from plain data, checking each value against the constructor's annotations."""

from __future__ import annotations

import dataclasses
import inspect
import math
import re
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from sim.errors import InputError

T = TypeVar("T")
_NOUNS: dict[object, str] = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    Path: "a path",
    type(None): "null",
}
_QUOTED: dict[object, re.Pattern[str]] = {  # values that a YAML file has in quotes
    bool: re.compile(r"true|false", re.IGNORECASE),
    int: re.compile(r"[+-]?[0-9]{1,30}"),
    float: re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"),
}


@dataclass(frozen=True)
class Between:
    """The valid range of a number, as in `Annotated[int, Between(1, 9)]`."""

    low: float
    high: float = math.inf

    def check(self, value: float, key: str) -> None:
        if not self.low <= value <= self.high:
            upper = "or more" if self.high == math.inf else f"to {self.high:g}"
            raise InputError(f"{key}={value} is out of range: choose {self.low:g} {upper}.")


class _WrongTypeError(InputError):
    pass


def instantiate(node: object, key: str) -> Any:
    """Build the class that `node` names in `_target_`."""
    from hydra.utils import get_object  # late, so that a wrong setting is refused without Hydra

    if not isinstance(node, Mapping) or "_target_" not in node:
        raise InputError(f"{key} names no class: choose one with {key}=NAME, or give _target_.")
    options = dict(node)
    target = options.pop("_target_")
    try:
        factory = get_object(str(target))
    except (ImportError, ValueError) as error:
        cause = error.__cause__ or error
        raise InputError(f"{key}._target_={target} cannot be imported: {cause}") from error
    return construct(factory, options, key)


def construct(factory: Callable[..., T], options: Mapping[str, object], key: str) -> T:
    """Call `factory` with checked options. Errors name the option by its full key."""
    prefix = f"{key}." if key else ""
    parameters = inspect.signature(factory).parameters
    open_ended = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    for name in options:
        if name not in parameters and not open_ended:
            valid = f"choose from {', '.join(parameters)}" if parameters else f"{key} has none"
            raise InputError(f"{prefix}{name} is not a setting: {valid}.")
    for name, p in parameters.items():
        variadic = p.kind in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
        if p.default is p.empty and not variadic and name not in options:
            raise InputError(f"{prefix}{name} is missing: give it a value.")
    hints = hints_of(factory)
    values = {
        name: convert(value, hints.get(name, Any), prefix + name) for name, value in options.items()
    }
    try:
        return factory(**values)
    except ValueError as error:
        raise InputError(_with_key(str(error), key, parameters)) from error


def run_check(part: object, key: str, *arguments: object) -> None:
    """Run a part's own `check`, if it has one."""
    try:
        if check := getattr(part, "check", None):
            check(*arguments)
    except ValueError as error:
        raise InputError(_with_key(str(error), key)) from error


def _with_key(message: str, key: str, options: typing.Container[str] = ()) -> str:
    """Make a component's complaint start with the key that a user would type."""
    first_word = re.split(r"[^\w]", message, maxsplit=1)[0]
    if not key or first_word == key.split(".")[0]:
        return message
    return f"{key}.{message}" if first_word in options else f"{key}: {message}"


def convert(value: object, hint: Any, key: str) -> Any:
    """`value` as the annotated type. Types that plain data cannot express pass unchecked."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{key}={value} is not a finite number.")
    if isinstance(value, Mapping) and "_target_" in value:
        return instantiate(value, key)
    if origin is Annotated:
        checked = convert(value, arguments[0], key)
        for limit in arguments[1:]:
            if isinstance(limit, Between):
                limit.check(checked, key)
        return checked
    if origin in (typing.Union, types.UnionType):
        if isinstance(value, str) and str in arguments:
            return value
        for member in arguments:
            try:
                return convert(value, member, key)
            except _WrongTypeError:
                continue
    elif origin is Literal:
        if value in arguments:
            return value
    elif origin in (list, tuple, Sequence):
        fixed = origin is tuple and Ellipsis not in arguments
        if isinstance(value, list | tuple) and (not fixed or len(value) == len(arguments)):
            items = [
                convert(item, arguments[i if fixed else 0], f"{key}[{i}]")
                for i, item in enumerate(value)
            ]
            return items if origin is list else tuple(items)
    elif isinstance(hint, type) and dataclasses.is_dataclass(hint):
        if isinstance(value, Mapping):
            return construct(hint, value, key)
    elif hint not in _NOUNS or type(value) is hint:
        return value
    elif (hint is float and type(value) is int) or (hint is Path and type(value) in (str, int)):
        return hint(str(value))
    elif isinstance(value, str) and hint in _QUOTED and _QUOTED[hint].fullmatch(value.strip()):
        return convert(value.strip().lower() == "true" if hint is bool else hint(value), hint, key)
    shown = "null" if value is None else value
    raise _WrongTypeError(f"{key}={shown} must be {_describe(hint)}.")


def _describe(hint: Any) -> str:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated:
        return _describe(arguments[0])
    if origin in (typing.Union, types.UnionType):
        return " or ".join(map(_describe, arguments))
    if origin is Literal:
        return " or ".join(map(str, arguments))
    if origin is tuple and Ellipsis not in arguments:
        return f"a list of {len(arguments)} values"
    if origin is not None:
        return "a list"
    return _NOUNS.get(hint, "a group of settings")


def hints_of(factory: Callable[..., object]) -> dict[str, Any]:
    plain_class = isinstance(factory, type) and not dataclasses.is_dataclass(factory)
    try:
        annotated = inspect.getattr_static(factory, "__init__") if plain_class else factory
        return typing.get_type_hints(annotated, include_extras=True)
    except (NameError, TypeError):  # a user's annotations may name types imported only for checking
        return {}
