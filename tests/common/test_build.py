import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest

from emgrig.errors import SetupError
from emgrig.image.load import load_firmware
from emgrig_tools.cli.main import main
from emgrig_tools.common import build
from emgrig_tools.common.catalog import find_model
from emgrig_tools.gate.app import APP

TINY = build.Recipe([], {"main.c": '#include "answer.h"\nint main(void) { return ANSWER; }\n'}, {"watch": {}})


@pytest.fixture(scope="module")
def workshop(tmp_path_factory):
    """A copy of the start-up code and a cache of its own, under an awkward name."""
    folder = tmp_path_factory.mktemp("build") / "an 'odd', $place é"
    (folder / "firmware/bsp").mkdir(parents=True)
    (folder / "firmware/dsp").mkdir()
    for name in ("startup.c", "cpu.h", "saml21.h", "saml21e18b.ld"):
        shutil.copy(build.firmware_folder() / "bsp" / name, folder / "firmware/bsp")
    return folder


@pytest.fixture
def header(workshop, monkeypatch):
    monkeypatch.setenv("EMGRIG_FIRMWARE_DIR", str(workshop / "firmware"))
    monkeypatch.setenv("EMGRIG_CACHE_DIR", str(workshop / "cache"))
    path = workshop / "firmware/dsp/answer.h"
    path.write_text("#define ANSWER 42\n")
    return path


def build_tiny(key=0):
    return build.build_image("tiny", key, lambda: TINY)


def test_an_image_is_built_once_and_again_when_a_source_or_setting_changes(header):
    first = build_tiny()
    assert build.build_image("tiny", 0, lambda: pytest.fail("built again")) == first
    assert build_tiny(key=1) != first
    header.write_text("#define ANSWER 43\n")
    assert load_firmware(build_tiny()).segments != load_firmware(first).segments


def test_parallel_builds_of_one_image_agree_and_leave_no_drafts(header):
    with ThreadPoolExecutor(3) as pool:
        (path,) = set(pool.map(build_tiny, ["parallel"] * 3))
    assert load_firmware(path).build["app"] == "tiny"
    assert not list(build.cache_folder().glob("draft-*"))


def test_an_image_deleted_from_the_cache_is_built_again(header):
    build_tiny().unlink()
    assert build_tiny().is_file()


def test_a_warning_is_an_error(header):
    header.write_text("static int unused;\n#define ANSWER 42\n")
    with pytest.raises(SetupError, match=r"(?s)tiny does not build.*answer\.h:1.*unused"):
        build_tiny()


def test_a_missing_toolchain_is_one_message_and_status_2(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SystemExit) as stop:
        main(["build", "gate", "-o", str(tmp_path / "gate.elf")])
    assert stop.value.code == 2
    assert "apt install gcc-arm-none-eabi" in capsys.readouterr().err


def test_a_cache_that_cannot_be_written_names_the_variable(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("EMGRIG_CACHE_DIR", str(tmp_path / "file"))
    with pytest.raises(SetupError, match="Set EMGRIG_CACHE_DIR"):
        APP.build()


def test_the_command_writes_the_image_with_its_note(tmp_path):
    with pytest.raises(SystemExit) as stop:
        main(["build", "gate", "--set", "model=tree", "-o", str(tmp_path / "my gate.elf")])
    assert stop.value.code == 0
    firmware = load_firmware(tmp_path / "my gate.elf")
    assert (firmware.build["format"], firmware.build["settings"]["n_slope"]) == (1, 20)
    assert set(firmware.build["watch"].values()) <= set(firmware.symbols)
    assert "comb.c" in firmware.place(firmware.symbols["comb_step"].address & ~1)


def test_a_model_file_is_an_input_by_its_content(tmp_path):
    model = tmp_path / "mine.json"
    shutil.copy(find_model("tree"), model)
    inputs = APP.inputs(APP.settings({"model": model}))
    before = build._digest([], inputs)
    model.write_text(model.read_text() + " ")
    assert build._digest([], inputs) != before


def test_a_cache_hit_imports_no_heavy_library():
    APP.build()
    script = "import sys; from emgrig_tools.gate.app import APP; APP.build(); print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert not {"scipy", "pydantic", "numba"} & set(modules.split())


def test_the_default_gate_is_small_and_has_no_division_floats_or_heap():
    firmware = load_firmware(APP.build())
    assert sum(len(data) for _, data in firmware.segments) <= 24_000
    assert sum(section.size for section in firmware.sections if section.writable) <= 6000
    assert not [name for name in firmware.symbols if re.search(r"div|__aeabi_[fd]|alloc|sbrk", name)]


def test_every_register_of_the_board_support_is_where_the_svd_has_it(data_dir):
    svd = {}
    peripherals = {
        p.findtext("name"): p
        for p in ElementTree.parse(data_dir / "chip/ATSAML21E18B.svd").iter("peripheral")
    }
    for name, peripheral in peripherals.items():
        for register in peripherals[peripheral.get("derivedFrom", name)].iter("register"):
            bits = int(register.findtext("size"))
            for index in range(int(register.findtext("dim") or 1)):
                address = int(peripheral.findtext("baseAddress"), 0) + int(
                    register.findtext("addressOffset"), 0
                )
                own_name = register.findtext("name").replace("%s", str(index))
                svd.setdefault(f"{name}_{own_name}", set()).add((bits, address + index * bits // 8))
    svd |= {name[:-1]: places for name, places in svd.items() if re.fullmatch(r"PORT_\w+0", name)}  # group A
    header = (build.firmware_folder() / "bsp/saml21.h").read_text()
    ours = re.findall(r"#define (\w+) +REG(\d+)\((0x4\w+)u\)", header)
    assert len(ours) > 40
    assert not [name for name, bits, address in ours if (int(bits), int(address, 0)) not in svd[name]]


def test_an_applications_library_is_found_in_either_layout_of_the_firmware(header, workshop):
    assert build.firmware_file("apps/tiny/dsp/answer.h") == header
    own = workshop / "firmware/apps/tiny/models/question.h"
    own.parent.mkdir(parents=True)
    own.touch()
    assert build.firmware_file("models/question.h") == own
