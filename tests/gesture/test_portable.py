"""The header from `emgrig sketch`, on other processors."""

import re
import shutil
import subprocess

import pytest

from emgrig_tools.gesture.features import FEATURE_SETS
from emgrig_tools.gesture.reference.firmware import gesture_reference
from support.command import exit_status
from support.gesture import AWKWARD_NAMES, harsh_codes, random_model

RESULTS = harsh_codes() * 16
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
PROGRAM = r"""
#include <stdio.h>
#include "emg_gesture.h"

#ifdef __AVR__
#include <avr/interrupt.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
static int put(char byte, FILE *stream) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = byte;
    return !stream;
}
#define START() (UCSR0B = _BV(TXEN0), fdevopen(put, NULL))
#define STOP() do { cli(); sleep_mode(); } while (0)
#else
#define PROGMEM
#define pgm_read_word(place) (*(place))
#define START()
#define STOP() for (int i = 0; i < GESTURE_MOVEMENTS; i++) puts(gesture_names[i])
#endif

static const uint16_t results[] PROGMEM = {RESULTS};
static gesture_t gesture;

int main(void) {
    START();
    for (unsigned place = 0; place < sizeof results / sizeof *results; place++) {
        gesture_add_sample(&gesture, pgm_read_word(results + place));
        const int16_t *window = gesture_take_window(&gesture);
        if (window) {
            printf("<%d", gesture_classify(&gesture, window));
            for (int i = 0; i < GESTURE_FEATURES; i++) printf(" %ld", (long)gesture.features[i]);
            for (int i = 0; i < GESTURE_MOVEMENTS; i++) printf(" %d", gesture.outputs[i]);
            puts(">");
        }
    }
    STOP();
    return 0;
}
""".replace("RESULTS", ",".join(map(str, RESULTS)))


def sketch(*arguments):
    return exit_status("sketch", *arguments)


def check(folder, model, settings, compiler, runner=()):
    for tool in (compiler[0], *runner[:1]):
        if not shutil.which(tool):
            pytest.skip(f"needs {tool}")
    model.save(folder / "model.json")
    settings = {**settings, "model": folder / "model.json"}
    assert sketch(folder, *(f"--set={name}={value}" for name, value in settings.items())) == 0
    (folder / "main.c").write_text(PROGRAM)
    subprocess.run([*compiler, *STRICT, "main.c", "-o", "main.elf"], cwd=folder, check=True)
    ran = subprocess.run([*runner, folder / "main.elf"], capture_output=True, check=True, timeout=60)
    printed = (ran.stdout + ran.stderr).decode()
    assert [list(map(int, line.split())) for line in re.findall(r"<([\d ]+)>", printed)] == [
        [AWKWARD_NAMES.index(each.movement), *each.features, *each.outputs]
        for each in gesture_reference(RESULTS, {**settings, "verbose": True})
    ]
    return printed


@pytest.mark.parametrize(
    ("features", "hidden", "largest", "settings"),
    [
        ("full", 32, None, {"filters": "off"}),
        ("full", 6, 600, {"filters": "off", "votes": 4}),
        ("hudgins", 1, 600, {"votes": 1}),
        ("subset1", 6, 2000, {"mains_hz": 50, "votes": 2}),
    ],
)
def test_as_c99_with_every_overflow_trapped(tmp_path, features, hidden, largest, settings):
    model = random_model(2, FEATURE_SETS[features], hidden, largest)
    printed = check(tmp_path, model, settings, ["cc", "-std=c99", "-ftrapv"])
    assert printed.splitlines()[-4:] == AWKWARD_NAMES


def test_as_cpp(tmp_path):
    check(tmp_path, random_model(2, FEATURE_SETS["subset2"]), {}, ["c++", "-x", "c++", "-std=c++11"])


@pytest.mark.parametrize("filters", ["on", "off"])
def test_on_the_unos_processor_where_int_has_16_bits(tmp_path, filters):
    compiler = ["avr-g++", "-x", "c++", "-std=c++11", "-mmcu=atmega328p", "-Os"]
    check(
        tmp_path,
        random_model(13),
        {"filters": filters},
        compiler,
        ["simavr", "-m", "atmega328p", "-f", "16000000"],
    )


def test_a_new_model_leaves_an_edited_sketch_alone(tmp_path):
    folder = tmp_path / "Arm"
    assert sketch(folder) == 0
    assert '#include "emg_gesture.h"' in (folder / "Arm.ino").read_text()
    first = (folder / "emg_gesture.h").read_text()
    (folder / "Arm.ino").write_text("mine")
    assert sketch(folder, "--model", "subject2") == 0
    assert (folder / "Arm.ino").read_text() == "mine"
    assert (folder / "emg_gesture.h").read_text() != first


def test_a_setting_of_the_firmware_alone_is_refused(tmp_path, capsys):
    assert sketch(tmp_path, "--set", "cpu_mhz=16") == 2
    assert "votes, filters, mains_hz" in capsys.readouterr().err
