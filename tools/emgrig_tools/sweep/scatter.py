"""Where the points and ticks of a scatter plot go, in percent of its frame."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

MOST_TICKS = 6


@dataclass(frozen=True)
class Scatter:
    points: list[tuple[int, float, float]]
    """Row, from the left, from the top."""
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def scatter(points: Sequence[tuple[int, float, float]]) -> Scatter:
    (across, x_ticks), (up, y_ticks) = (_axis([point[axis] for point in points]) for axis in (1, 2))
    return Scatter(
        [(row, across(x), 100 - up(y)) for row, x, y in points],
        [(across(tick), f"{tick:g}") for tick in x_ticks],
        [(100 - up(tick), f"{tick:g}") for tick in y_ticks],
    )


def _axis(values: Sequence[float]) -> tuple[Callable[[float], float], list[float]]:
    span = max(max(values) - min(values), 0.1)
    decade = 10.0 ** math.floor(math.log10(span / MOST_TICKS))
    step = next(decade * factor for factor in (1, 2, 5, 10) if span / (decade * factor) <= MOST_TICKS)
    first = math.floor(min(values) / step)
    last = max(math.ceil(max(values) / step), first + 1)
    ticks = [index * step for index in range(first, last + 1)]
    return lambda value: round(4 + 92 * (value / step - first) / (last - first), 2), ticks
