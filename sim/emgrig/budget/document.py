"""The content of `run.json`, which is also what a baseline is."""

import hashlib
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from emgrig.budget.figures import Figures
from emgrig.run.findings import Finding
from emgrig.run.record import Run
from emgrig.signals.pin import PinSignal

FORMAT = 1


def run_document(run: Run, figures: Figures) -> dict[str, Any]:
    """What was not measured is None."""
    firmware, signal = run.firmware, run.input
    return {
        "format": FORMAT,
        "engine": run.engine,
        "simulated_s": run.simulated_s,
        "start_up_s": abs(run.start_s),
        "wall_s": run.wall_s,
        "instructions": run.instructions,
        "cycles": run.cycles if run.counts_cycles else None,
        "stall_cycles": run.stall_cycles,
        "leaves_out": run.leaves_out,
        "timing": asdict(run.timing),
        "chip": run.chip,
        "cpu_hz": run.cpu_hz,
        "firmware": {
            "name": firmware.name,
            "sha256": firmware.sha256,
            "compiler": firmware.compiler,
            "settings": dict(firmware.build.settings),
        },
        "input": signal and _input_document(signal),
        "inputs": {
            name: {"channel": each.channel, **_input_document(each)} for name, each in run.inputs.items()
        },
        "exit_status": run.exit_status,
        "fault": run.fault,
        "allowed": sorted(run.conduct.allowed),
        "strict": run.conduct.is_strict,
        "board": run.board_file and run.board_file.name,
        "corner": str(run.corner),
        "findings": findings_document(run.findings),
        "why_unchecked": run.why_unchecked,
        "notes": list(run.notes),
        "resets": [asdict(reset) for reset in run.resets],
        **asdict(figures),
    }


def _input_document(signal: PinSignal) -> dict[str, Any]:
    return {
        "sha256": hashlib.sha256(signal.microvolts.astype("<i4", order="C", copy=False).data).hexdigest(),
        "duration_s": signal.duration_s,
        "rate_hz": signal.rate_hz,
        "gain": signal.gain,
    }


def findings_document(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    return [asdict(finding) for finding in findings]
