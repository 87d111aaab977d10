"""The `rig` fixture. Check its runs with emgrig.checks."""

import warnings
from collections.abc import Generator, Iterator

import pytest

from emgrig.errors import FindingWarning, InputError
from emgrig.rig import NO_CORNER_USED, Rig, reason_to_skip
from emgrig.run.corners import NOMINAL, Corner, how_to_repeat, read_corners

_RIG = pytest.StashKey[Rig]()
_MARKERS = (
    "cycles: needs cycle counts, so skips on qemu and makes Renode count",
    "latency: needs interrupt latency, which only the builtin engine measures",
    "builtin: runs on emgrig's builtin engine only",
    "strict: fails on any finding that is not allowed",
    "corners(names='all'): repeats the test in these corners",
    "nominal: is not repeated in corners",
)
_STRICT = "fail on any finding that is not allowed"
_BOARD = "the board file of every boot that names none"
_TIMING = "timing figures for every boot that names none (default: EMGRIG_TIMING)"
_CORNERS = "repeat each test that uses rig in these corners: all, or such as slow:1"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--emgrig-engine", help="builtin, renode or qemu (default: EMGRIG_ENGINE, else builtin)")
    parser.addoption("--emgrig-strict", action="store_true", help=_STRICT)
    parser.addoption("--emgrig-board", metavar="FILE", help=_BOARD)
    parser.addoption("--emgrig-corners", metavar="NAMES", help=_CORNERS)
    parser.addoption("--emgrig-timing", metavar="FILE", help=_TIMING)
    parser.addini("emgrig_strict", _STRICT, type="bool", default=False)
    parser.addini("emgrig_board", _BOARD)
    parser.addini("emgrig_corners", _CORNERS)


def pytest_configure(config: pytest.Config) -> None:
    for marker in _MARKERS:
        config.addinivalue_line("markers", marker)
    try:
        read_corners(config.getoption("--emgrig-corners") or config.getini("emgrig_corners"))
    except InputError as error:
        raise pytest.UsageError(str(error)) from error


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    test, config = metafunc.definition, metafunc.config
    if "rig" not in metafunc.fixturenames or test.get_closest_marker("nominal"):
        return
    marker = test.get_closest_marker("corners")
    marked = marker and (marker.args or marker.kwargs.get("names", "all"))
    corners = read_corners(config.getoption("--emgrig-corners") or marked or config.getini("emgrig_corners"))
    if corners != (NOMINAL,):
        metafunc.fixturenames.append("emgrig_corner")
        metafunc.parametrize("emgrig_corner", corners, ids=str, indirect=True)


@pytest.fixture
def emgrig_corner(request: pytest.FixtureRequest) -> Corner:
    """The corner that `rig` boots in."""
    return getattr(request, "param", NOMINAL)


@pytest.fixture
def rig(request: pytest.FixtureRequest) -> Iterator[Rig]:
    """An emgrig Rig: boot firmware, feed a recording, run. Parametrise it indirectly to choose engines."""
    config, markers = request.config, {marker.name for marker in request.node.iter_markers()}
    test_rig = request.node.stash[_RIG] = Rig(
        getattr(request, "param", None) or config.getoption("--emgrig-engine"),
        counts_cycles="cycles" in markers,
        strict="strict" in markers or config.getoption("--emgrig-strict") or config.getini("emgrig_strict"),
        board=_board_file(config),
        corner=request.getfixturevalue("emgrig_corner"),
        timing=config.getoption("--emgrig-timing"),
    )
    if reason := reason_to_skip(markers, test_rig.engine):
        pytest.skip(reason)
    yield test_rig
    try:
        # What the test itself found has been told. Another fixture's teardown may have run on.
        test_rig.close() if _warn_of_findings(test_rig) else test_rig.discard()
    finally:
        del request.node.stash[_RIG]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    """The last word on findings belongs to the test, not to its teardown."""
    if (test_rig := item.stash.get(_RIG, None)) is None:
        return (yield)
    corner = test_rig.corner
    try:
        try:
            yield
            test_rig.require_strictness()
        finally:
            _warn_of_findings(test_rig)
    except Exception as error:
        if corner != NOMINAL:
            error.add_note(f"In {corner.description}. {how_to_repeat(corner, '--emgrig-corners ')}")
        raise
    if corner != NOMINAL and not test_rig.has_used_corner:
        pytest.skip(NO_CORNER_USED)


def _warn_of_findings(test_rig: Rig) -> bool:
    findings = test_rig.take_findings()
    for finding in findings:
        warnings.warn(str(finding), FindingWarning, stacklevel=1)
    return bool(findings)


def _board_file(config: pytest.Config) -> str | None:
    """A path in the ini file is relative to that file."""
    in_ini: str = config.getini("emgrig_board")
    if in_ini and in_ini.casefold() != "none" and config.inipath:
        in_ini = str(config.inipath.parent / in_ini)
    return config.getoption("--emgrig-board") or in_ini or None
