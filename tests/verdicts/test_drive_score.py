"""The scorer against counting by brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emgrig.checks.drive_score import score_drive
from emgrig.run.signals import Trace
from emgrig.signals.labels import Stretch

TICKS = st.integers(0, 100)
STRETCHES = st.tuples(TICKS, st.integers(1, 40), st.sampled_from(["contraction", "rest", "tap"]))


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.sets(TICKS, max_size=12), st.lists(STRETCHES, min_size=1, max_size=6), st.integers(0, 9), st.booleans()
)
def test_times_equal_a_count_of_ticks(switches, stretches, settling, after_each_stretch):
    times = sorted(switches)
    pin = Trace(np.array(times) / 100, np.resize([500, 113], len(times)))
    labels = [Stretch(start / 100, (start + length) / 100, name) for start, length, name in stretches]
    rule = "each stretch" if after_each_stretch else "each change"
    score = score_drive(pin, labels, (0, 1.2), 113, settling / 100, rule)

    def within(tick, label, skip=0):
        return any(
            name == label and start + skip <= tick < start + length for start, length, name in stretches
        )

    def counts(tick, label):
        if label != "contraction" and within(tick, "contraction"):
            return False
        if after_each_stretch:
            return within(tick, label, settling)
        recent = {within(earlier, "contraction") for earlier in range(tick - settling, tick + 1)}
        return within(tick, label) and tick >= settling and len(recent) == 1

    for label in ("contraction", "rest", "tap"):
        scored = [tick for tick in range(120) if counts(tick, label)]
        assert (label in score.is_scored) == bool(scored)
        if scored:
            on = [tick for tick in scored if sum(time <= tick for time in times) % 2]
            found = (score.scored_s(label), score.driven_s(label))
            assert found == pytest.approx((len(scored) / 100, len(on) / 100))
