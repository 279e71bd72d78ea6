"""Runs a NumPy function as its twin in C, where the install found a compiler.

On arrays of a few thousand numbers, NumPy's time goes into the calls, not the arithmetic. The NumPy
function is the definition, and tests hold the twin to it within rounding.
"""

from __future__ import annotations

import functools
import importlib
from collections.abc import Callable
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def compiled(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """The twin has the same name in `_kernels`, beside the function's module.

    It takes its arguments by place, and declines arrays of other types, orders or sizes.
    """
    package = function.__module__.rpartition(".")[0]
    try:
        twin = getattr(importlib.import_module(f"{package}._kernels"), function.__name__)
    except (ImportError, AttributeError):
        return function

    @functools.wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        result: _Result = twin(*arguments)
        return function(*arguments, **keywords) if result is NotImplemented else result

    return call
