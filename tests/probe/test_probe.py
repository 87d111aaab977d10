"""The probe recovers the figures that the simulator was given. It has not run on silicon."""

from dataclasses import asdict
from functools import cache
from random import Random

import pytest

from emgrig import Board, InputError, Timing
from emgrig.checks import run_is_sound
from emgrig.engines.timing import read_timing
from emgrig_tools.probe.app import APP
from emgrig_tools.probe.capture import read_capture, readings_in
from emgrig_tools.probe.commands.probe import command
from emgrig_tools.probe.figures import timing_of

# The core wakes on a whole cycle, and the polls' lateness averages out to within one more.
# Backup is timed once, at 4 MHz, by a poll of 5 cycles.
ERRORS_US = {"backup_wake_us": 4 / 4, "level_change_us": 1 / 4}
USUAL_ERROR_US = 2 / 12


@cache
def printed(timing=None, duration="0.8 s", corner=None, **settings):
    with Board(APP.build(settings), "builtin", timing=timing, strict=True, corner=corner) as board:
        run = board.run(duration)
    run_is_sound(run)
    return run.uart.decode()


def odd_timing(random):
    figures = {name: round(random.uniform(0, 400), 2) for name in asdict(Timing()) if name.endswith("_us")}
    figures |= {name: random.randrange(13) for name in asdict(Timing()) if name.endswith("_cycles")}
    figures |= {
        f"{name}_cycles": random.randrange(1, 60) for name in ("multiply", "entry", "return", "tail_chain")
    }
    return Timing(
        **{**figures, "cache_lines": 1 << random.randrange(7), "level_change_us": random.uniform(10, 900)}
    )


def assert_recovered(found, given):
    for name, value in asdict(given).items():
        error = ERRORS_US.get(name, USUAL_ERROR_US) if name.endswith("_us") else 0
        assert getattr(found, name) == pytest.approx(value, abs=error), name


@pytest.mark.parametrize("seed", range(12))
def test_odd_figures_are_recovered(seed):
    given = odd_timing(Random(seed))
    assert_recovered(timing_of(readings_in(printed(given), "capture")), given)


@pytest.mark.parametrize("given", [Timing(), Timing.of_release_0_1()])
def test_the_command_writes_a_file_that_runs_can_use(given, tmp_path, capsys):
    (tmp_path / "capture.txt").write_text(printed(given))
    command(tmp_path / "capture.txt", tmp_path / "timing.toml")
    assert_recovered(read_timing(tmp_path / "timing.toml"), given)
    assert "EMGRIG_TIMING=" in capsys.readouterr().out
    with pytest.raises(InputError, match="is the capture itself"):
        command(tmp_path / "capture.txt", tmp_path / "capture.txt")


def test_the_report_is_repeated():
    assert printed(duration="3 s").count("check = ") == 3


def test_the_report_comes_out_on_another_pin_at_another_rate():
    assert readings_in(printed(duration="1.5 s", tx_pin="pa06", baud=9600), "capture")["entry_cycles"] == 15


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-16"),
        lambda text: b"\x00\xff\x01\x02\x80" * 20 + text.encode(),
        lambda text: text.replace("\n", "\n[2026-03-01 12:00:00.125] ").encode(),
        lambda text: text.replace("\r\n", "\x1b[0m\r\r\n\x1b[32m12:00:01.5 -> ").encode(),
        lambda text: text.replace("\r\n", "<CR><LF>").upper().encode(),
        lambda text: text.replace("\r\n", "").encode(),
        lambda text: (text[200:] + text + text[:300]).encode(),
        lambda text: (text + text.replace("15.00", "16.00")).encode(),
    ],
)
def test_what_terminals_add_does_no_harm(saved, tmp_path):
    (tmp_path / "capture").write_bytes(saved(printed()))
    assert read_capture(tmp_path / "capture") == readings_in(printed(), "capture")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: "", "It is empty"),
        (lambda text: "\ufffd\x80x\x1e" * 50, "wrong baud rate"),
        (lambda text: "Hello from another firmware", "Flash what `emgrig build probe` makes"),
        (lambda text: text[: text.index("emgrig probe report")], "began, but did not finish"),
        (lambda text: text[text.index("entry") :], "the line `emgrig probe report` before them is missing"),
        (lambda text: text[: text.index("cache") + 16], "cut off before cache_lines"),
        (lambda text: text[:-5], "cut off before the end of its check"),
        (lambda text: text.replace("tail_", "ta?l_"), "garbled: tail_chain_cycles cannot be read"),
        (lambda text: text.replace("15.00", "17.00") + text[:200], "do not match its check"),
        (lambda text: text.replace("report 1", "report 2"), "in format 2, not 1"),
    ],
)
def test_a_damaged_capture_is_refused_with_the_cause(damage, cause):
    with pytest.raises(InputError, match=cause):
        readings_in(damage(printed()), "capture")


def test_no_lost_or_changed_character_gives_other_figures():
    text, random = printed(), Random(0)
    whole, refused = readings_in(text, "capture"), 0
    for at in range(len(text)):
        for damaged in (
            text[:at],
            text[:at] + text[at + 1 :],
            text[:at] + random.choice("0179.-x") + text[at + 1 :],
        ):
            try:
                assert readings_in(damaged, "capture") == whole
            except InputError:
                refused += 1
    assert refused > 2 * len(text)


def test_readings_become_figures_on_the_slow_side():
    readings = readings_in(printed(), "capture")
    odd = {"multiply_cycles": 1.03, "bridge_read_cycles": 2.25, "bridge_wait_cycles": -1, "cache_lines": 128}
    timing = timing_of(readings | odd)
    assert [getattr(timing, name) for name in odd] == [1, 3, 0, 64]
    with pytest.raises(InputError, match="cannot be right: standby_wake_us is -40"):
        timing_of(readings | {"standby_wake_us": -40})
