"""One file, from a server that misbehaves."""

import random
import socket
import threading

import pytest

from emgrig.errors import InputError, SetupError
from emgrig.public_sets import download as module
from emgrig.public_sets.catalog import Source, public_set
from emgrig.public_sets.download import download, url_of
from support.origin import COMMIT, Answer

PATH, CONTENT = "Señales/lab 4 #1.txt", random.Random(0).randbytes(200_000)


@pytest.fixture
def part(tmp_path):
    return tmp_path / "file.part"


@pytest.fixture
def get(origin, part):
    source = Source(commit=COMMIT, **origin.source(PATH, CONTENT))
    return lambda show=lambda _: None: download(source, part, show)


def starts(origin):
    return [start for _, start in origin.requests]


def test_a_file_arrives_and_its_progress_is_shown(get, origin):
    assert get((shown := []).append) == CONTENT
    assert origin.requests == [(PATH, 0)]
    assert len(shown) > 2
    assert shown == sorted(shown)
    assert shown[-1] == len(CONTENT)


@pytest.mark.parametrize("states_length", [True, False])
def test_a_connection_that_is_cut_again_and_again_goes_on_each_time(get, origin, pauses, states_length):
    origin.usual = Answer(cut_after=30_000, states_length=states_length)
    assert get() == CONTENT
    assert starts(origin) == list(range(0, 200_000, 30_000))
    assert not pauses


def test_a_server_that_ignores_the_range_is_read_from_the_start(get, origin):
    origin.answers = [Answer(cut_after=30_000), Answer(honours_range=False)]
    assert get() == CONTENT
    assert starts(origin) == [0, 30_000]


def test_one_that_also_cuts_every_time_is_given_up(get, origin, pauses):
    origin.usual = Answer(cut_after=30_000, honours_range=False)
    with pytest.raises(SetupError, match=r"the connection was cut.*goes on where it stopped"):
        get()
    assert pauses == [1, 2, 4]


def test_a_range_other_than_the_one_asked_for_is_not_appended(get, origin):
    origin.answers = [Answer(cut_after=30_000), Answer(range_shift=-7)]
    assert get() == CONTENT
    assert starts(origin) == [0, 30_000, 0]


def test_a_redirect_keeps_the_range(get, origin, part):
    origin.files["moved"] = CONTENT
    part.write_bytes(CONTENT[:500])
    origin.answers = [Answer(302, headers={"Location": f"/someone/recordings/{COMMIT}/moved"})]
    assert get() == CONTENT
    assert origin.requests == [(PATH, 500), ("moved", 500)]


@pytest.mark.parametrize(
    ("left", "expected"), [(CONTENT, []), (bytes(500), [500, 0]), (CONTENT + b"!", [0])], ids=range(3)
)
def test_what_an_earlier_run_left_is_used_only_if_it_is_right(get, origin, part, left, expected):
    part.write_bytes(left)
    assert get() == CONTENT
    assert starts(origin) == expected


@pytest.mark.parametrize(
    ("answer", "sign"),
    [
        (Answer(content=CONTENT[:-1] + b"?"), "its SHA-256 is not"),
        (Answer(content=b"<html>Log in</html>"), "it has 19 bytes in place of 200000"),
        (Answer(content=CONTENT + bytes(300_000)), "it has 500000 bytes"),
        (Answer(content=bytes(500_000), states_length=False), "its SHA-256 is not"),
        (Answer(416), "it is too short"),
    ],
)
def test_another_file_is_refused_and_not_kept(get, origin, part, answer, sign):
    origin.usual = answer
    with pytest.raises(SetupError, match=f"is not the pinned file: {sign}"):
        get()
    assert not part.exists()
    assert len(origin.requests) == 1


@pytest.mark.parametrize("status", [403, 404, 451])
def test_a_file_that_is_gone_is_asked_for_once(get, origin, status):
    origin.usual = Answer(status)
    with pytest.raises(SetupError, match=rf"{origin.url}.*answers {status}.*EMGRIG_FETCH_MIRROR"):
        get()
    assert len(origin.requests) == 1


def test_a_busy_server_is_asked_again_after_a_pause(get, origin, pauses):
    origin.answers = [Answer(429), Answer(503), Answer(cut_after=9), Answer(500)]
    assert get() == CONTENT
    assert pauses == [1, 2, 1]


def test_a_server_that_falls_silent_is_asked_again(get, origin, monkeypatch):
    monkeypatch.setattr(module, "SILENCE_S", 0.3)
    origin.answers = [Answer(cut_after=9, hold=(hold := threading.Event()))]
    assert get() == CONTENT
    assert len(origin.requests) > 1
    hold.set()


def test_a_server_that_is_down_is_named(get, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setattr(module, "SILENCE_S", 0.3)
        monkeypatch.setenv("EMGRIG_FETCH_MIRROR", url := f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(SetupError, match=f"Cannot download {url}.*Check the connection"):
            get()


@pytest.mark.parametrize("seed", range(10))
def test_any_run_of_three_mishaps_still_gives_the_file(get, origin, seed):
    chance = random.Random(seed)
    origin.answers = [
        Answer(
            chance.choice([None, None, None, 503]),
            cut_after=chance.randrange(100_000),
            honours_range=chance.random() < 0.6,
            range_shift=chance.choice([0, 0, 0, -1]),
            states_length=chance.random() < 0.5,
        )
        for _ in range(3)
    ]
    assert get() == CONTENT


def test_the_address_is_the_pinned_commit_at_the_origin_unless_a_mirror_is_named(monkeypatch):
    [source] = public_set("electrode-motion").sources
    with pytest.raises(InputError, match="EMGRIG_FETCH_MIRROR is 'none in tests'"):
        url_of(source)
    monkeypatch.delenv("EMGRIG_FETCH_MIRROR")
    assert url_of(source) == (
        "https://raw.githubusercontent.com/fernandoandreotti/fecgsyn/"
        "e5f5d6b97fbc8b6255a0cbb0304acc0504fd147e/data/noise_sources/EM.mat"
    )
