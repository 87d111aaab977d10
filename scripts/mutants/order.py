"""Which tests to try first. It changes how soon a mutant is caught, and never whether."""

from collections.abc import Sequence
from fnmatch import fnmatch

from scripts.mutants.mutant import Mutant
from scripts.mutants.suites import Case

# The first row that fits the source file counts.
_LIKELIEST_SUITES = {
    "apps/gesture/*": "gesture/reference gesture/*",
    "apps/contaminant/*": "contaminant/reference contaminant/*",
    "*/electrode.*": "gate/electrode",
    "apps/gate/stft.* */spectrum.*": "gate/stft gate/reference",
    "*/stream.*": "gate/streams gate/commands",
    "*/link.* */opamp.*": "gate/commands gate/stft gate/chip_setup",
    "*/frame.* */crc32.* */uart.*": "gate/frames gesture/reference gate/streams gate/chip_setup",
    "*/store.* */flash.* */settings.*": "gate/stored_settings gate/commands gate/input_faults",
    "*/health.* */watchdog.*": "gate/watchdog gate/flipped_bits",
    "*/guard.*": "gate/input_faults gate/boot",
    "*/drive.*": "gate/hold gate/output gate/n_slope",
    "apps/gate/main.c": "gate/boot gate/streams gate/watchdog gate/fail_safe gate/stft gate/electrode",
    "bsp/*": "gate/boot gate/chip_setup gate/commands gate/fail_safe gate/watchdog",
    "*": "gate/reference gate/flipped_bits gate/signal_chain",
}


def _rank(name: str, patterns: Sequence[str]) -> int:
    return next((rank for rank, pattern in enumerate(patterns) if fnmatch(name, pattern)), len(patterns))


def in_order(cases: Sequence[Case], mutant: Mutant, earlier_catcher: str | None) -> list[Case]:
    """The test that has caught this mutant before, then the likeliest suites, then the quickest tests."""
    if mutant.test:
        return [case for case in cases if case.full_name == mutant.test]
    suites = next(
        suites.split()
        for files, suites in _LIKELIEST_SUITES.items()
        if any(fnmatch(mutant.file, pattern) for pattern in files.split())
    )
    return sorted(
        cases,
        key=lambda case: (
            case.full_name != earlier_catcher,
            _rank(case.file.removesuffix(".robot"), suites),
            case.duration_s,
        ),
    )
