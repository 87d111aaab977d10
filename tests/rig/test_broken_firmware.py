"""The acceptance suites go red, with a useful message, when the firmware is wrong."""

import re
import shutil

import pytest

from emgrig_tools.common.build import firmware_folder
from support.robot_runs import SUITES, run_robot

SLOW = "sampling_next(); for (volatile int n = 0; n < 3000; n++) {}"
MUTANTS = {
    "gate inverted": (
        ("drive.c", "decision != CLASSIFIER_CONTRACTION", "decision == CLASSIFIER_CONTRACTION"),
        ("gating", "Drive Stays Off While The Electrode Is Tapped"),
        r"DAC left 113 at 1\.\d{4} s \(code \d+, for .*\).*\. Waveform: see the log\.",
    ),
    "n_slope one too few": (
        ("drive.c", "++opposite_run > settings.n_slope", "++opposite_run >= settings.n_slope"),
        ("n_slope", "A Run Of Exactly N Slope Changes Nothing"),
        r"With n_slope=20, the decisions 20c 1a came out as 19a 2c, not 21a",
    ),
    "n_slope one too many": (
        ("drive.c", "++opposite_run > settings.n_slope", "opposite_run++ > settings.n_slope"),
        ("n_slope", "A Run Of One More Than N Slope Switches On Its Last Decision"),
        r"With n_slope=3, the decisions 3c 1c came out as 4a, not 3a 1c",
    ),
    "timer one cycle long": (
        ("main.c", "sampling_start(period_cycles);", "sampling_start(period_cycles + 1);"),
        ("sampling", "Sample Rate Is Exact Over A Minute"),
        r"The ADC samples at 1999\.91\d\d Hz, not 2000 Hz",
    ),
    "slow handler": (
        ("main.c", "sampling_next();", SLOW),
        ("cycles", "Every Sample Is Done Before The Next"),
        r"TC0_Handler took \d{5} cycles .* over the limit of 24000.*was in TC0_Handler",
    ),
    "envelope off by one": (
        ("main.c", "drive_step(envelope,", "drive_step(envelope + 1,"),
        ("reference", "Recorded EMG"),
        r"DAC write \d+ at \d\.\d{4} s is \d+, not \d+",
    ),
}


@pytest.mark.parametrize(("edit", "where", "message"), MUTANTS.values(), ids=MUTANTS)
def test_the_matching_suite_fails(edit, where, message, tmp_path, monkeypatch):
    (file_name, right, wrong), (suite, test) = edit, where
    source = shutil.copytree(firmware_folder(), tmp_path / "firmware") / "apps" / "gate" / file_name
    assert right in source.read_text()
    source.write_text(source.read_text().replace(right, wrong))
    monkeypatch.setenv("EMGRIG_FIRMWARE_DIR", str(tmp_path / "firmware"))

    result = run_robot(SUITES / "gate" / f"{suite}.robot", tmp_path, test=test)[test]

    assert result.failed
    assert re.search(message, result.message), result.message
    assert ("&lt;svg" in (tmp_path / "output.xml").read_text()) == ("Waveform" in result.message)
