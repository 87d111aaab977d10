"""The usual case of a method that runs for every sample, declared so that C can serve it.

A shortcut works on the peripheral's own attributes, and leaves every other case to the method. The method
says what is right: `tests/peripherals/test_shortcuts.py` runs firmware with and without.
"""

import os
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import chain
from typing import Any, NamedTuple

from emgrig.core._native import Shortcut, Timeline

Steps = tuple[tuple[Any, ...], ...]


def wants_interpreter() -> bool:
    return os.environ.get("EMGRIG_INTERPRET", "") not in ("", "0")


class Term:
    """A whole number that is worked out when the shortcut runs. `steps` are those of core/shortcut.c."""

    def __init__(self, *steps: tuple[Any, ...]) -> None:
        self.steps = steps

    def _with(self, action: str, other: "Term | int") -> "Term":
        return Term(*self.steps, *_steps_of(other), (action,))

    def __add__(self, other: "Term | int") -> "Term":
        return self._with("+", other)

    def __and__(self, other: "Term | int") -> "Term":
        return self._with("&", other)

    def __or__(self, other: "Term | int") -> "Term":
        return self._with("|", other)

    def __rshift__(self, other: "Term | int") -> "Term":
        return self._with(">", other)

    def __le__(self, other: "Term | int") -> "Term":
        return self._with("<", other)

    def __invert__(self) -> "Term":
        return Term(*self.steps, ("~",))

    def equals(self, other: "Term | int") -> "Term":
        return self._with("=", other)


def _steps_of(value: Term | int) -> Steps:
    return value.steps if isinstance(value, Term) else (("#", value),)


VALUE, NOW_PS = Term(("v",)), Term(("t",))


class Field(Term):
    """An attribute in `__slots__`, or an item of one. Missing or None, it is 0; other objects are 1."""

    def __init__(self, *path: object) -> None:
        super().__init__(("f", path))
        self._path = path

    def __getitem__(self, key: int) -> "Field":
        return Field(*self._path, key)

    def __call__(self, argument: Term | int | None = None) -> Term:
        return Term(("c", self._path)) if argument is None else Term(*_steps_of(argument), ("C", self._path))

    def becomes(self, value: Term | int) -> Term:
        return Term(*_steps_of(value), ("s", self._path), ("#", 0))


class Fields:
    """`Fields(adc).result` stands for `adc.result`."""

    def __init__(self, owner: object) -> None:
        self._owner = owner

    def __getattr__(self, name: str) -> Field:
        return Field(self._owner, name)


def call(function: Callable[[int], object], argument: Term | int) -> Term:
    return Field(function)(argument)


def none_of(*terms: Term) -> Term:
    return reduce(Term.__or__, terms).equals(0)


class UsualCase(NamedTuple):
    when: Sequence[Term]
    then: Sequence[Term]
    result: Term | None = None

    def or_else(self, method: Callable[..., Any], timeline: Timeline) -> Callable[..., Any]:
        if wants_interpreter():
            return method
        guards = chain.from_iterable((*term.steps, ("?",)) for term in self.when)
        effects = chain.from_iterable(map(_for_effect, self.then))
        return Shortcut(timeline, (*guards, *effects, *(self.result.steps if self.result else ())), method)


def _for_effect(term: Term) -> Steps:
    return term.steps[:-1] if term.steps[-1][0] == "#" else (*term.steps, ("x",))
