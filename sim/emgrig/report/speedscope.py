"""Call chains in speedscope's file format: https://www.speedscope.app."""

import json
from collections.abc import Iterator

from emgrig.budget.figures import by_importance
from emgrig.run.profile import CallPath
from emgrig.run.record import Run
from emgrig.run.slowest_activation import worst_paths

_DEEPEST = 100
"""Deeper calls, as of runaway recursion, count as the last one shown."""


def profiles(run: Run) -> Iterator[tuple[str, tuple[CallPath, ...]]]:
    """The whole run, then each interrupt's slowest activation."""
    if run.profile:
        yield "Whole run", run.profile.paths
        yield from (
            (f"Worst case of {n}", paths) for n in by_importance(run) if (paths := worst_paths(run, n))
        )


def speedscope_json(run: Run) -> str:
    frames: dict[str, int] = {}
    sampled = [
        {
            "type": "sampled",
            "name": f"{title} (cycles)",
            "unit": "none",
            "startValue": 0,
            "endValue": sum(path.cycles for path in paths),
            "samples": [
                [frames.setdefault(name, len(frames)) for name in path.functions[:_DEEPEST]] for path in paths
            ],
            "weights": [path.cycles for path in paths],
        }
        for title, paths in profiles(run)
    ]
    return json.dumps(
        {
            "$schema": "https://www.speedscope.app/file-format-schema.json",
            "name": run.firmware.name,
            "exporter": "emgrig",
            "activeProfileIndex": 0,
            "shared": {"frames": [{"name": name} for name in frames]},
            "profiles": sampled,
        }
    )
