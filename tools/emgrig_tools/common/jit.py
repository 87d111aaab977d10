"""Loops that run compiled when numba is installed, and as they are when it is not."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


@functools.cache
def with_numba(function: Callable[..., Any], **options: Any) -> Callable[..., Any] | None:
    """None where numba is not installed."""
    try:
        import numba
    except ImportError:
        return None
    try:
        result: Callable[..., Any] = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # nowhere to keep the cache
        result = numba.njit(**options)(function)
    return result


def compiled(function: Callable[P, R], **options: Any) -> Callable[P, R]:
    """Compile `function` at its first call, so that importing its module does not import numba."""

    @functools.cache
    def fastest() -> Callable[P, R]:
        return with_numba(function, **options) or function

    @functools.wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> R:
        return fastest()(*arguments, **keywords)

    return call


def vectorised(function: Callable[P, R]) -> Callable[P, R]:
    """As `compiled`, for floating-point loops whose sums may be reordered."""
    return compiled(function, fastmath=True)
