"""Time and memory to read a recording and put it on the pin: an hour at 2 kHz against a quarter of one.

python benchmarks/recordings.py
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

from emgrig.signals.front_end import to_pin
from emgrig.signals.read import open_recording
from emgrig.signals.write import write_recording

MINUTES = (15, 60)
LARGEST_RATIO = 6.0
"""Four times the signal costs 4 times as much if the cost is linear, and 16 times if quadratic."""


def cost(path: Path) -> tuple[float, float]:
    """Seconds of CPU, and megabytes at the peak."""
    started = time.process_time()
    to_pin(open_recording(path).channel(), front_end="sensor")
    elapsed_s = time.process_time() - started
    tracemalloc.start()
    to_pin(open_recording(path).channel(), front_end="sensor")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return elapsed_s, peak / 1e6


def main() -> int:
    print("An hour at 2 kHz, and its ratio to a quarter of an hour:")
    channel = open_recording("fatigue").channel().resampled(2000)
    channel = channel.with_samples(channel.samples.round(5))
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("edf", "csv"):
            costs = []
            for minutes in MINUTES:
                path = Path(folder, f"{minutes}.{suffix}")
                write_recording(path, channel.repeated(60 * minutes))
                costs.append(cost(path))
            (short_s, short_mb), (long_s, long_mb) = costs
            ratios += [long_s / short_s, long_mb / short_mb]
            print(f"{suffix}: {long_s:.2f} s (x{ratios[-2]:.1f}), {long_mb:.0f} MB (x{ratios[-1]:.1f})")
    return int(max(ratios) > LARGEST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
