"""The keywords must fail when they should, and say why."""

import shutil

import pytest

from emgrig.errors import CheckError, InputError
from emgrig.rig import Rig
from emgrig_tools.common.build import firmware_folder
from emgrig_tools.gesture import keywords as gesture
from support.gesture import effort

keywords = gesture.Gesture()


@pytest.fixture
def rig(monkeypatch):
    rig = Rig("builtin")
    monkeypatch.setattr(gesture, "current_rig", lambda: rig)
    yield rig
    rig.close()


def contract(rig, **settings):
    rig.boot("gesture", **settings)
    rig.feed(effort("hard"), by="conversion")
    rig.run_for(0.3)


def test_a_wrong_movement_is_placed_in_time(rig):
    contract(rig)
    assert keywords.get_movements() == ["Flexión de Dedos"] * 2
    with pytest.raises(CheckError, match=r"was Flexión de Dedos at 0\.25\d s, and not Reposo in 1 of 1"):
        keywords.movement_should_be("Reposo", **{"from": "200 ms"})
    with pytest.raises(CheckError, match="and Flexión de Dedos in 2 of 2"):
        keywords.movement_should_not_be("Flexión de Dedos")


def test_a_check_cannot_pass_for_want_of_windows_or_by_a_misspelling(rig):
    contract(rig)
    with pytest.raises(CheckError, match="No window ended"):
        keywords.movement_should_not_be("Reposo", to="0.1 s")
    with pytest.raises(InputError, match="It knows Reposo"):
        keywords.movement_should_not_be("rest")
    with pytest.raises(InputError, match="has no argument"):
        keywords.movement_should_not_be("Reposo", since="0.1 s")


def test_the_reference_starts_again_with_the_chip(rig):
    contract(rig, verbose=True)
    rig.board.reset()
    rig.run_for(0.3)
    assert len(keywords.get_movements()) == 4
    keywords.movements_should_match_the_reference()


@pytest.mark.parametrize(
    ("file", "sound", "broken", "message"),
    [
        ("apps/gesture/dsp/gesture_front_end.h", "(level + 8) >> 4", "(level + 7) >> 4", "said Decision"),
        ("apps/gesture/main.c", "if (window)", "if (window && gesture.window_count == 1)", "said nothing"),
    ],
)
def test_broken_firmware_differs_from_the_reference(rig, tmp_path, monkeypatch, file, sound, broken, message):
    copy = shutil.copytree(firmware_folder(), tmp_path / "firmware")
    (copy / file).write_text((copy / file).read_text().replace(sound, broken))
    monkeypatch.setenv("EMGRIG_FIRMWARE_DIR", str(copy))
    monkeypatch.setenv("EMGRIG_CACHE_DIR", str(tmp_path))
    contract(rig, verbose=True)
    with pytest.raises(CheckError, match=message):
        keywords.movements_should_match_the_reference()
