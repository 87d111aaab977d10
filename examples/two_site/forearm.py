"""Writes a recording of two sites. It is composed: each burst is real EMG, but all are of one muscle.

Usage: python forearm.py FILE
"""

import sys
from dataclasses import replace

import numpy as np

from emgrig import Recording, read_recording
from emgrig.signals import Stretch, write_recording

PLAN = ("rest", "flexion", "rest", "extension", "rest", "co-contraction", "rest", "flexion", "rest")
MOVES = {"flexor": "flexion", "extensor": "extension"}
STEP_S, CROSSTALK = 0.7, 0.1


def compose() -> Recording:
    source, rest = read_recording("bursts").channel(), read_recording("rest").channel()
    rest, count = rest.between(0, len(PLAN) * STEP_S), round(STEP_S * source.rate_hz)
    bursts = (burst.samples for burst in source.labelled("contraction") if burst.duration_s >= STEP_S)
    own = {site: np.zeros(len(rest.samples)) for site in MOVES}
    for step, label in enumerate(PLAN):
        for site in (site for site, move in MOVES.items() if label in (move, "co-contraction")):
            own[site][step * count :][:count] = next(bursts)[:count]
    labels = tuple(Stretch(step * STEP_S, (step + 1) * STEP_S, label) for step, label in enumerate(PLAN))
    channels = tuple(
        replace(rest, name=site, samples=own[site] + CROSSTALK * own[other] + noise, labels=labels)
        for site, other, noise in zip(MOVES, reversed(MOVES), (rest.samples, rest.samples[::-1]), strict=True)
    )
    return Recording(channels, labels=labels)


if __name__ == "__main__":
    write_recording(sys.argv[1], compose())
