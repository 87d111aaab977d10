"""Settings of an application: a frozen dataclass whose fields know how to read what users type."""

import dataclasses
import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from emgrig.errors import InputError
from emgrig_tools.common.values import Values

T = TypeVar("T")

CPU_MHZ = (2, 4, 8, 12, 16, 24, 48)
# A result's cycles, with room for a period that the crystal has shortened by 8 %.
_ADC_CYCLES = {48: 4500, 24: 2300}
_ADC_CYCLES_BELOW_24_MHZ = 2000


def setting(default: T, values: Values, meaning: str) -> T:
    """A field of Settings. A default of None stands for a value that is worked out from the others."""
    return dataclasses.field(default=default, metadata={"values": values, "meaning": meaning})


@dataclass(frozen=True)
class Settings:
    """Derive from it with `setting` fields. Checks that span several belong in `__post_init__`."""

    @classmethod
    def parse(cls, given: Mapping[str, object]) -> Self:
        return cls(**cls.read_values(given))

    @classmethod
    def read_values(cls, given: Mapping[str, object]) -> dict[str, Any]:
        fields = {field.name: field for field in dataclasses.fields(cls)}
        read = {}
        for name, value in given.items():
            if name not in fields:
                close = difflib.get_close_matches(name.casefold(), fields, n=1)
                hint = f" Did you mean {close[0]}?" if close else ""
                raise InputError(
                    f"There is no setting {name!r}.{hint} The settings are: {', '.join(fields)}."
                )
            if value is None and fields[name].default is None:
                continue
            values: Values = fields[name].metadata["values"]
            try:
                read[name] = values.read(value)
            except ValueError:
                raise InputError(f"{name} cannot be {str(value)!r}. It takes {values.description}.") from None
        return read

    @classmethod
    def describe(cls) -> list[tuple[str, object, str, str]]:
        """Name, default, possible values and meaning of each."""
        return [
            (field.name, field.default, field.metadata["values"].description, field.metadata["meaning"])
            for field in dataclasses.fields(cls)
        ]

    def as_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self)


def least_period_cycles(period_cycles: int) -> int:
    """After the largest correction of the sample rate: see timer_leeway()."""
    return period_cycles - (period_cycles * 5 >> 6)


def sample_period_cycles(cpu_mhz: int, sample_hz: int) -> int:
    """The argument of timer_start(). Refuses a rate that the timer or the ADC cannot keep."""
    cycles, remainder = divmod(cpu_mhz * 1_000_000, sample_hz)
    if remainder:
        raise InputError(
            f"The timer cannot make exactly {sample_hz} Hz from {cpu_mhz} MHz. "
            "Choose a sample_hz that divides the clock, such as 500, 1000, 2000, 5000 or 10000."
        )
    needed = _ADC_CYCLES.get(cpu_mhz, _ADC_CYCLES_BELOW_24_MHZ)
    if cycles < needed:
        raise InputError(
            f"At {cpu_mhz} MHz the ADC cannot finish its 64 conversions {sample_hz} times a second. "
            f"Raise cpu_mhz, or lower sample_hz to {cpu_mhz * 1_000_000 // needed} or less."
        )
    return cycles


def split_assignments(assignments: Iterable[str]) -> dict[str, object]:
    """`KEY=VALUE` words, as --set takes them."""
    settings: dict[str, object] = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"{assignment!r} is not a setting. Write KEY=VALUE, as in --set policy=hold.")
        settings[name.strip()] = value.strip()
    return settings
