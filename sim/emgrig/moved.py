"""Every released module path of `emgrig` that has moved. The old paths still import."""

from emgrig.old_paths import OldPaths, Table

MOVED: Table = {
    "board.playing": "board.run_to_end",
    "budget.again": "budget.reboot",
    "budget.verdict": "checks.verdict",
    "budget.wording": "formatting",
    "budget.worst": "run.slowest_activation",
    "engines.supervised": "engines.core_engine",
}

OldPaths("emgrig", MOVED).install()
