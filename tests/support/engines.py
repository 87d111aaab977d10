"""The engines as pytest parameters. Renode's skips where it is not installed."""

import pytest

from emgrig.engines.renode.locate import find_renode

needs_renode = pytest.mark.skipif(find_renode() is None, reason="Renode was not found")

ENGINES = ["builtin", "qemu", pytest.param("renode", marks=needs_renode)]
