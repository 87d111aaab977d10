"""Every released module path of `emgrig` that has moved. The old paths still import."""

from emgrig.old_paths import OldPaths, Table

MOVED: Table = {}

OldPaths("emgrig", MOVED).install()
