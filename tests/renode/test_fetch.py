"""`emgrig fetch renode` against a server on loopback."""

import io
import tarfile
import threading

import pytest

from emgrig.engines.renode.fetch import fetch_renode, release_url
from emgrig.engines.renode.locate import fetched_renode, find_renode
from emgrig.errors import SetupError
from support.origin import Answer, Origin

PROGRAM = ("top/renode", b"#!/bin/sh\n")


def archive(*members):
    """Each is a name and its content, or a name, a link's type and its target."""
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as packed:
        for name, content, *target in members:
            info = tarfile.TarInfo(name)
            info.mode = 0o755
            if target:
                info.type, info.linkname, content = content, target[0], b""
            info.size = len(content)
            packed.addfile(info, io.BytesIO(content))
    return stream.getvalue()


@pytest.fixture
def origin(tmp_path, monkeypatch):
    with Origin(tmp_path) as server:
        monkeypatch.setenv("EMGRIG_FETCH_MIRROR", server.url)
        monkeypatch.setenv("EMGRIG_CACHE_DIR", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr("sys.platform", "linux")
        monkeypatch.setattr("platform.machine", lambda: "x86_64")
        monkeypatch.delenv("RENODE", raising=False)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def files_in(folder):
    return [path for path in folder.rglob("*") if not path.is_dir()]


def test_the_engine_finds_what_was_fetched_and_it_is_fetched_once(origin):
    origin.usual = Answer(content=archive(PROGRAM, ("top/lib/core.so", b"code")))
    assert fetch_renode() == fetch_renode() == fetched_renode() == find_renode()
    assert (fetched_renode().parent / "lib/core.so").read_bytes() == b"code"
    assert origin.requests == [
        ("/renode/renode/releases/download/v1.16.1/renode-1.16.1.linux-portable-dotnet.tar.gz", 0)
    ]


@pytest.mark.parametrize(
    "members",
    [
        [("../../../../escaped", b"x")],
        [("top/../../escaped", b"x")],
        [("{folder}/escaped", b"x")],
        [("top/out", tarfile.SYMTYPE, "{folder}"), ("top/out/escaped", b"x")],
        [("top/out", tarfile.SYMTYPE, "../../.."), ("top/out/escaped", b"x")],
        [("top/out", tarfile.LNKTYPE, "../archive")],
    ],
)
def test_an_archive_cannot_write_outside_its_folder(origin, tmp_path, members):
    placed = [
        [part.format(folder=tmp_path) if isinstance(part, str) else part for part in one] for one in members
    ]
    origin.usual = Answer(content=archive(PROGRAM, *placed))
    with pytest.raises(SetupError, match="leads out of its folder"):
        fetch_renode()
    assert files_in(tmp_path) == []


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (Answer(status=404), "404"),
        (Answer(content=archive(PROGRAM), cut_after=20), "the connection was cut"),
        (Answer(content=archive(PROGRAM), cut_after=60, states_length=False), "not Renode's archive"),
        (Answer(content=b"<html>Sign in</html>"), "not Renode's archive"),
        (Answer(content=archive(("top/other", b""))), "no folder with the program"),
    ],
)
def test_a_failure_leaves_nothing_and_the_next_try_works(origin, tmp_path, answer, cause):
    origin.answers, origin.usual = [answer], Answer(content=archive(PROGRAM))
    with pytest.raises(SetupError, match=cause):
        fetch_renode()
    assert files_in(tmp_path) == []
    assert fetch_renode().is_file()


def test_a_system_with_no_portable_release(monkeypatch):
    monkeypatch.setattr("sys.platform", "darwin")
    with pytest.raises(SetupError, match="no portable archive"):
        release_url()
