from importlib.metadata import PackageNotFoundError

import pytest

from emgrig_tools.cli import doctor
from emgrig_tools.cli.main import main


@pytest.fixture(autouse=True)
def no_renode(monkeypatch, tmp_path):
    monkeypatch.setenv("RENODE", str(tmp_path / "renode"))


def test_what_is_optional_does_not_fail_it(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["doctor"])
    printed = capsys.readouterr().out
    assert "gate ran" in printed
    assert "github.com/renode" in printed


def test_everything_missing_gets_its_cure(monkeypatch, tmp_path, capsys):
    def version(package):
        if package != "emgrig":
            raise PackageNotFoundError(package)
        return "1"

    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("EMGRIG_INTERPRET", "1")
    monkeypatch.setattr(doctor, "version", version)
    with pytest.raises(SystemExit, match="2"):
        main(["doctor"])
    printed = capsys.readouterr().out
    assert "gcc-arm-none-eabi" in printed
    assert "EMGRIG_INTERPRET is set" in printed
    assert all(f"pip install -e '.[{extra}]'" in printed for extra in doctor.EXTRAS)
