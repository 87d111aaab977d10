import copy
import json
import pickle
from dataclasses import replace
from pathlib import Path

import pytest

from emgrig import InputError, SetupError
from emgrig.image.build_note import BackgroundWork, BuildNote, read_build_note
from emgrig.image.firmware import Firmware
from emgrig.image.load import load_firmware
from emgrig_tools.common.build import Recipe, build_image

SAMPLE = Path(__file__).with_name("samples") / "build-note-format-1.json"
STORED = json.loads(SAMPLE.read_text())
MAIN = {"main.c": "int main(void) { return 0; }\n"}


def test_a_note_of_format_1_opens_whole():
    note = read_build_note(SAMPLE, SAMPLE.read_bytes())
    assert (note.format, note.app, note.front_end) == (1, "contaminant", "flat")
    assert (note.sample_handler, note.watch["score"]) == ("TC0_Handler", "contaminant_score")
    assert note.settings == {"model": "lstm-50", "rest_mv": 3, "schedule": "background", "cpu_mhz": 48}
    assert note.background == BackgroundWork("window_classify", 2000 / 45, "windows")
    assert replace(note) == STORED


def test_it_still_serves_as_the_dict_that_it_was():
    content = STORED | {"owner": "another package"}
    note = load_firmware(build_image("noted", content, lambda: Recipe([], MAIN, content))).build
    for each in note, pickle.loads(pickle.dumps(note)), copy.deepcopy(note):
        assert json.loads(json.dumps(each)) == each == content
        assert each["settings"] == each.settings
        assert each.get("absent", 5) == 5


def test_an_image_may_have_no_note_or_be_given_a_dict():
    bare = Firmware(Path("bare.bin"), b"", ())
    assert (bare.name, bare.build, bare.build.watch) == ("bare.bin", {}, {})
    assert replace(bare, build={"app": "mine"}).build.app == "mine"
    assert BuildNote(app="mine") == {"app": "mine"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "damaged build note"),
        ("[1]", "`format` is missing"),
        ('{"format": 2, "watch": []}', "built by a newer emgrig"),
        ('{"format": 1, "settings": 3}', "`settings` cannot be 3"),
        ('{"format": 1, "watch": {"a": 3}}', "`watch.a` cannot be 3"),
        ('{"format": 1, "background": {"function": "f"}}', "`background.per_second` is missing"),
    ],
)
def test_a_bad_note_is_refused_by_its_field(text, message):
    with pytest.raises(InputError, match=message):
        read_build_note(Path("x.elf"), text.encode())


def test_a_recipe_with_a_bad_note_does_not_build():
    with pytest.raises(SetupError, match="`watch` cannot be 'sample'"):
        build_image("noted", "bad", lambda: Recipe([], MAIN, {"watch": "sample"}))
