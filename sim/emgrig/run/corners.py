"""The unlucky chips: oscillators at the data sheet's limits, and garbage in RAM."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from emgrig.errors import InputError

# Each oscillator's lowest and highest rate over its nominal one, from -40 to 85 C. SAM L21 data sheet,
# 46.12.3 to 46.12.6. OSC16M has its spread at 25 C and its drift with temperature.
_CPU_OSCILLATORS = {"DFLL48M": (46.6 / 48, 49 / 48), "OSC16M": (15.754 / 16 * 0.96, 4.062 / 4 * 1.04)}
_SLOW_OSCILLATORS = {
    "OSC32K": (28.581 / 32.768, 34.716 / 32.768),
    "OSCULP32K": (26.3 / 32.768, 38.4 / 32.768),
}
_LOWEST, _HIGHEST = 0, 1
# Where each of the two groups is. A watchdog is hardest to serve when they disagree.
_LIMITS = {
    "slow": (_LOWEST, _LOWEST),
    "fast": (_HIGHEST, _HIGHEST),
    "slow-cpu": (_LOWEST, _HIGHEST),
    "fast-cpu": (_HIGHEST, _LOWEST),
}
_NAMES = ("nominal", *_LIMITS)


@dataclass(frozen=True)
class Corner:
    """One chip among those that the data sheet allows. As text it is like `slow-cpu:3`."""

    name: str = "nominal"
    """`nominal`, `slow`, `fast`, `slow-cpu` or `fast-cpu`."""
    seed: int | None = None
    """Of the garbage in RAM at power-on; None is zeros."""

    def __post_init__(self) -> None:
        if self.name not in _NAMES:
            raise _unknown(self.name)

    @property
    def oscillator_errors(self) -> Mapping[str, float]:
        """By oscillator; 0.02 is 2 % fast."""
        groups = zip((_CPU_OSCILLATORS, _SLOW_OSCILLATORS), _LIMITS.get(self.name, ()), strict=False)
        return {name: limits[side] - 1 for group, side in groups for name, limits in group.items()}

    @property
    def description(self) -> str:
        """Such as `corner slow:1 (DFLL48M -2.9 %, ...)`."""
        parts = [f"{name} {100 * error:+.1f} %" for name, error in self.oscillator_errors.items()]
        parts.append("zeros in RAM" if self.seed is None else f"garbage in RAM from seed {self.seed}")
        return f"corner {self} ({', '.join(parts)})"

    def __str__(self) -> str:
        return self.name if self.seed is None else f"{self.name}:{self.seed}"


NOMINAL = Corner()


def read_corners(names: str | Iterable[str | Corner] | None) -> tuple[Corner, ...]:
    """The corners that a text or a list names; the nominal one if it names none.

    Args:
        names: Such as `all` or `slow:1,fast`. `all` is the nominal chip, then each other corner with a seed
            of its own; `all:20` starts those seeds at 20.
    """
    text = names if isinstance(names, str) else ",".join(map(str, names or ()))
    corners: list[Corner] = []
    for word in re.sub(r"\s*:\s*", ":", text).casefold().replace("_", "-").replace(",", " ").split():
        if not (match := re.fullmatch(r"([a-z-]+)(?::([0-9]{1,18}))?", word)):
            raise _unknown(word)
        seed = None if match[2] is None else int(match[2])
        if match[1] == "all":
            seeded = enumerate(_LIMITS, 1 if seed is None else seed)
            corners += [NOMINAL, *(Corner(name, own_seed) for own_seed, name in seeded)]
        else:
            corners.append(Corner(match[1], seed))
    return tuple(dict.fromkeys(corners)) or (NOMINAL,)


def read_corner(name: str | Corner | None) -> Corner:
    first, *others = read_corners(None if name is None else str(name))
    if others:
        raise InputError(f"One board is in one corner, not in {name!r}. Name one, such as slow:1.")
    return first


def how_to_repeat(corner: Corner, option: str) -> str:
    """`option` is what comes before a corner on the user's command line."""
    text = f"To repeat just that one, give {option}{corner}"
    if corner.seed is not None and corner.name != NOMINAL.name:
        text += f" ({corner.name} has only its clocks, and {Corner(seed=corner.seed)} only its RAM)"
    return f"{text}."


def _unknown(word: str) -> InputError:
    return InputError(
        f"{word!r} is no corner. Give all, or one of {', '.join(_NAMES)}; "
        "a seed after it, as in slow:1, puts garbage in RAM."
    )
