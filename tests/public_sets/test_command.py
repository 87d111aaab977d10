"""emgrig fetch, against a server on loopback."""

import errno
import os
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from emgrig.public_sets.catalog import public_set, public_sets
from emgrig.public_sets.fetch import fetch
from emgrig.public_sets.locate import lack_of, public_file
from support.command import exit_status
from support.origin import Answer

ONE, TWO = (random.Random(seed).randbytes(100_000) for seed in (1, 2))
PROGRAM = """
import pathlib, signal, sys
from emgrig.public_sets import catalog
from emgrig_tools.cli.main import main
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits it as ignored.
catalog._PINS = pathlib.Path(sys.argv[1])
main(["fetch", "arm"])
"""


@pytest.fixture
def arm(origin):
    origin.publish("arm", one=ONE, two=TWO)
    origin.publish("leg", three=b"3")
    return origin


def is_whole():
    return [public_file(f"arm/{name}").read_bytes() for name in ("one", "two")] == [ONE, TWO]


def leftovers(fetched):
    return [path for path in fetched.rglob("*") if path.suffix in (".part", ".kept")]


def listed(capsys):
    capsys.readouterr()
    assert exit_status("fetch") == 0
    return {row.split()[0]: " ".join(row.split()) for row in capsys.readouterr().out.splitlines() if row}


def test_it_fetches_the_set_named_with_its_credit_licence_and_progress(arm, fetched, capsys):
    assert exit_status("fetch", "arm") == 0
    out, err = capsys.readouterr()
    assert (
        "Credit: A. Author\n  Licence: none is stated.\n  Origin: github.com/someone/recordings at c0f" in out
    )
    assert len(err.splitlines()) > 2
    assert err.endswith("100 %\n")
    assert arm.requests == [("one", 0), ("two", 0)]
    assert is_whole()
    assert not leftovers(fetched)


def test_a_terminal_gets_a_bar(arm, capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    assert exit_status("fetch", "arm") == 0
    assert "200.0/200.0 kB" in capsys.readouterr().err


def test_alone_it_lists_the_sets_and_downloads_nothing(arm, fetched, capsys, monkeypatch, tmp_path):
    assert listed(capsys)["arm"] == "arm no a figure 0.2 MB"
    assert not arm.requests
    assert not fetched.exists()
    exit_status("fetch", "arm")
    assert listed(capsys)["arm"].startswith("arm fetched")
    (fetched / "arm/two").unlink()
    assert listed(capsys)["arm"].startswith("arm in part")
    (tmp_path / "own/leg").mkdir(parents=True)
    (tmp_path / "own/leg/three").touch()
    monkeypatch.setenv("EMGRIG_DATA", str(tmp_path / "own"))
    assert listed(capsys)["leg"].startswith("leg EMGRIG_DATA")
    assert exit_status("fetch", "leg") == 0
    assert f"The copy in {tmp_path / 'own'} is the one used" in capsys.readouterr().out


def test_the_list_says_what_cannot_be_repeated(fetched, capsys):
    assert listed(capsys)["Without"].endswith("cannot repeat: the gate's figures on gate-check.")
    assert exit_status("fetch", "gate-check") == 2
    assert "gate-check cannot be fetched" in capsys.readouterr().err


def test_a_second_fetch_downloads_only_what_is_damaged_or_pinned_anew(arm, fetched):
    exit_status("fetch", "arm")
    assert exit_status("fetch", "arm") == 0
    assert len(arm.requests) == 2
    (fetched / "arm/two").write_bytes(ONE)
    assert exit_status("fetch", "arm") == 0
    assert arm.requests[2:] == [("two", 0)]
    assert is_whole()
    arm.publish("arm", one=b"new", two=TWO)
    public_sets.cache_clear()
    assert exit_status("fetch", "arm") == 0
    assert arm.requests[3:] == [("one", 0)]


def test_a_wrong_name_stops_it_before_any_download(arm, capsys):
    assert exit_status("fetch", "arm", "lag") == 2
    assert "no public set 'lag'. Choose from: arm, leg." in capsys.readouterr().err
    assert not arm.requests


@pytest.mark.parametrize("second", [Answer(404), Answer(content=ONE)])
def test_a_set_that_fails_counts_as_lacking_and_the_others_are_still_fetched(arm, fetched, capsys, second):
    arm.answers = [Answer(), second]
    assert exit_status("fetch", "all") == 2
    assert capsys.readouterr().err.endswith("Not fetched: arm.\n")
    assert not (fetched / "arm/two").exists()
    assert "`emgrig fetch arm`" in lack_of("arm", "leg")


@pytest.mark.parametrize("files_that_fit", range(3))
def test_a_full_disk_is_named_and_nothing_is_downloaded_twice(arm, fetched, capsys, files_that_fit):
    def refuse(_, room=iter(range(files_that_fit))):  # noqa: B008
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", refuse)
        assert exit_status("fetch", "arm") == 2
    assert "No space left on device. Make room there or set EMGRIG_FETCH_DIR" in capsys.readouterr().err
    assert not (fetched / "arm/one").exists()
    assert exit_status("fetch", "arm") == 0
    assert arm.requests == [("one", 0), ("two", 0)]
    assert is_whole()


def test_a_disk_that_fills_during_a_download_is_not_blamed_on_the_network(arm):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (70_000, 70_000))"
    done = subprocess.run([sys.executable, "-Bc", limit + PROGRAM, arm.pins], capture_output=True, text=True)
    assert done.returncode == 2
    assert "Cannot write arm" in done.stderr
    assert exit_status("fetch", "arm") == 0
    assert arm.requests == [("one", 0), ("one", 70_000), ("two", 0)]
    assert is_whole()


def test_a_folder_that_cannot_be_made_is_named(arm, fetched, capsys):
    fetched.touch()
    assert exit_status("fetch", "arm") == 2
    assert f"Cannot write arm into {fetched}" in capsys.readouterr().err


def test_of_two_at_once_the_second_waits_and_downloads_nothing(arm):
    arm.answers = [Answer(cut_after=500, hold=(hold := threading.Event()))]
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(fetch, public_set("arm"), lambda _: None, pytest.fail)
        assert arm.is_holding.wait(60)
        assert (fetch(public_set("arm"), pytest.fail, on_waiting=hold.set), first.result()) == (0, 2)
    assert arm.requests == [("one", 0), ("two", 0)]
    assert is_whole()


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_after_ctrl_c_or_a_kill_it_goes_on_where_it_stopped(arm, fetched, ending, status):
    arm.answers = [Answer(), Answer(cut_after=20_000, hold=(hold := threading.Event()))]
    with subprocess.Popen(
        [sys.executable, "-c", PROGRAM, arm.pins], stderr=subprocess.PIPE, text=True
    ) as child:
        assert "  60 %\n" in child.stderr
        child.send_signal(ending)
        rest = child.stderr.read()
    hold.set()
    assert child.returncode == status
    assert rest == ("emgrig: Stopped. The same command goes on from here.\n" if status > 0 else "")
    assert lack_of("arm")
    assert exit_status("fetch", "arm") == 0
    assert arm.requests[2:] == [("two", 20_000)]
    assert is_whole()
    assert not leftovers(fetched)
