"""The `rig` fixture. Check its runs with emgrig.checks."""

from collections.abc import Iterator

import pytest

from emgrig.rig import Rig, reason_to_skip


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--emgrig-engine", help="builtin, renode or qemu (default: EMGRIG_ENGINE, else builtin)")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "cycles: needs cycle counts, so skips on qemu and makes Renode count")
    config.addinivalue_line("markers", "builtin: runs on emgrig's builtin engine only")


@pytest.fixture
def rig(request: pytest.FixtureRequest) -> Iterator[Rig]:
    """An emgrig Rig: boot firmware, feed a recording, run. Parametrise it indirectly to choose engines."""
    markers = {marker.name for marker in request.node.iter_markers()}
    engine = getattr(request, "param", None) or request.config.getoption("--emgrig-engine")
    test_rig = Rig(engine, counts_cycles="cycles" in markers)
    if reason := reason_to_skip(markers, test_rig.engine):
        pytest.skip(reason)
    yield test_rig
    test_rig.close()
