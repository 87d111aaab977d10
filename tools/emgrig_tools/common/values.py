"""What a setting may be. pydantic's core checks it; pydantic itself would add too much to every start."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emgrig.units import split_quantity

if TYPE_CHECKING:
    from pydantic_core import CoreSchema, SchemaValidator


@dataclass(frozen=True)
class Values:
    """What a setting may be: in words, and as a function that raises ValueError for anything else."""

    description: str
    read: Callable[[object], Any]


def _checked(description: str, prepare: Callable[[object], object], schema: "CoreSchema") -> Values:
    @cache
    def validator() -> "SchemaValidator":
        from pydantic_core import SchemaValidator

        return SchemaValidator(schema)

    return Values(description, lambda value: validator().validate_python(prepare(value)))


def _quantity(value: object, unit: str) -> float:
    """In `unit`; an int if it is whole, and NaN if it is no such quantity."""
    amount, written = split_quantity(str(value)) or (math.nan, "")
    amount *= {"": 1, unit.casefold(): 1, f"k{unit.casefold()}": 1000}.get(written, math.nan)
    return int(amount) if amount.is_integer() else amount


def _word(value: object) -> str:
    return str(value).strip().casefold()


def number(low: float, high: float, unit: str = "", *, whole: bool = False) -> Values:
    """The value may carry its `unit`, as in `100 ms`."""
    within: CoreSchema = {"type": "float", "ge": low, "le": high, "allow_inf_nan": False}
    kind: CoreSchema = (
        {"type": "int"}
        if whole
        else {"type": "union", "mode": "left_to_right", "choices": [{"type": "int"}, within]}
    )
    return _checked(
        f"a {'whole ' * whole}number from {low:g} to {high:g}",
        lambda value: _quantity(value, unit),
        {"type": "chain", "steps": [within, kind]},
    )


def integer(low: int, high: int, unit: str = "") -> Values:
    return number(low, high, unit, whole=True)


def one_of(options: Iterable[int] | Iterable[str], unit: str = "") -> Values:
    choices: list[object] = list(options)
    *most, last = map(str, choices)
    return _checked(
        f"{', '.join(most)} or {last}" if most else last,
        _word if isinstance(choices[0], str) else lambda value: _quantity(value, unit),
        {"type": "literal", "expected": choices},
    )


_SWITCH_WORDS = ["off", "on", "false", "true", "no", "yes", "0", "1"]
SWITCH = _checked(
    "on or off",
    _word,
    {"type": "chain", "steps": [{"type": "literal", "expected": _SWITCH_WORDS}, {"type": "bool"}]},
)
NAME_OR_PATH = _checked(
    "a name or a file",
    lambda value: str(value) if isinstance(value, Path) else value or None,
    {"type": "is-instance", "cls": str},  # "str" would refuse a file name that is not UTF-8.
)
