"""A small picture of a stretch of a run, for a test's log."""

import math
from collections.abc import Iterable
from html import escape

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig.report.lanes import Lane, lanes
from emgrig.report.text import printable
from emgrig.run.record import Run
from emgrig.signals.labels import CONTRACTION, REST, Stretch, cropped

_LEFT, _PLOT, _RIGHT, _TOP, _LANE, _GAP, _BOTTOM = 110, 690, 20, 18, 64, 14, 16
_COLOURS = {"input": "#2563eb", "decision": "#7c3aed", "dac": "#0d9488"}
_SHADES = {CONTRACTION: "#dcfce7", REST: "#f1f5f9"}
_ARTIFACT_SHADE = "#fef3c7"
_MOST_LABELS = 200


def waveform_svg(
    run: Run,
    start_s: float,
    end_s: float,
    highlight: tuple[float, float] | None = None,
    labels: Iterable[Stretch] = (),
) -> str:
    """Input, decision and DAC as one `<svg>` element. `highlight` is a start and an end to mark in red."""
    start_s = max(start_s, run.start_s)
    end_s = max(min(end_s, run.end_s), start_s + 1e-6)
    shown = [
        lane.between(start_s, end_s).without_repeats().thinned(2 * _PLOT)
        for lane in lanes(run)
        if lane.kind in _COLOURS
    ]
    plot_height = max(len(shown), 1) * (_LANE + _GAP)
    width, height = _LEFT + _PLOT + _RIGHT, _TOP + plot_height + _BOTTOM

    def x(times_s: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(np.interp(np.asarray(times_s, float), (start_s, end_s), (_LEFT, _LEFT + _PLOT)))

    def band(from_s: float, to_s: float, style: str) -> str:
        left, span = x(from_s), max(float(x(to_s) - x(from_s)), 2)
        return f'<rect x="{left:.1f}" y="{_TOP}" width="{span:.1f}" height="{plot_height}" {style}/>'

    parts = [f'<rect width="{width}" height="{height}" fill="#fff"/>']
    for stretch in cropped(labels, start_s, end_s)[:_MOST_LABELS]:
        parts.append(band(*stretch[:2], f'fill="{_SHADES.get(stretch.label, _ARTIFACT_SHADE)}"'))
        if x(stretch.end_s) - x(stretch.start_s) > 6 * len(stretch.label):
            parts.append(_text(float(x(stretch.start_s)) + 2, _TOP - 5, stretch.label))
    if highlight:
        parts.append(band(*highlight, 'fill="#dc2626" fill-opacity="0.15" stroke="#dc2626"'))
    for tick in _ticks(start_s, end_s):
        parts.append(f'<path d="M{x(tick):.1f} {_TOP}v{plot_height}" stroke="#000" stroke-opacity="0.1"/>')
        parts.append(_text(float(x(tick)), height - 4, f"{tick:.10g} s", "middle"))
    for index, lane in enumerate(shown):
        parts += _lane(lane, x(lane.times), _TOP + _GAP // 2 + index * (_LANE + _GAP))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" role="img" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="11" fill="#334155">'
        f"{''.join(parts)}</svg>"
    )


def _lane(lane: Lane, xs: NDArray[np.float64], top: int) -> list[str]:
    name = _text(4, top + _LANE / 2 + 4, f"{lane.name} ({lane.unit})" if lane.unit else lane.name)
    if not len(xs):
        return [name]
    values = lane.values.astype(float)
    low, high = values.min(), values.max()
    if lane.kind == "decision":
        low, high = min(low, 0), max(high, 1)
    ys = top + _LANE * (1 - (values - low) / ((high - low) or 1))
    step = "H{:.1f}V{:.1f}" if lane.holds else "L{:.1f} {:.1f}"
    path = f"M{xs[0]:.1f} {ys[0]:.1f}" + "".join(map(step.format, xs[1:], ys[1:]))
    path += f"H{_LEFT + _PLOT}" if lane.holds else ""
    return [
        name,
        _text(_LEFT - 5, top + 8, f"{high:.5g}" if high > low else "", "end"),
        _text(_LEFT - 5, top + _LANE, f"{low:.5g}", "end"),
        f'<path d="{path}" fill="none" stroke="{_COLOURS[lane.kind]}" stroke-linejoin="round"/>',
    ]


def _text(x: float, y: float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(printable(text))}</text>'


def _ticks(start: float, end: float) -> list[float]:
    decade = 10.0 ** math.floor(math.log10((end - start) / 8))
    step = next(decade * factor for factor in (1, 2, 5, 10) if (end - start) / (decade * factor) <= 8.001)
    return [index * step for index in range(math.ceil(start / step), math.floor(end / step) + 1)]
