import os
import select
import threading
from collections import Counter

import pytest

from emgrig import Board
from emgrig.errors import InputError
from emgrig_tools.common.port import BoardPort, LinkError
from emgrig_tools.gesture.commands import record as record_command
from emgrig_tools.gesture.link import GestureLink
from emgrig_tools.gesture.model import FrontEnd
from emgrig_tools.gesture.training.recording import record
from emgrig_tools.gesture.training.trials import load_trials
from support.command import exit_status
from support.gesture import effort

QUICKLY = {"hold_s": 0, "rest_s": 0}


@pytest.fixture
def board():
    with Board("gesture", "builtin") as board:
        board.feed(effort("firm"))
        yield board


@pytest.fixture
def path(tmp_path):
    return tmp_path / "arm.json"


def emgrig_record(*arguments):
    return exit_status("record", "--hold=0", "--rest=0", *arguments)


@pytest.fixture
def serial_device(board):
    """The board behind a pseudo-terminal."""
    tty = pytest.importorskip("tty", reason="needs pseudo-terminals")
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    port, done = BoardPort(board), threading.Event()

    def carry():
        while not done.is_set():
            if select.select([ours], [], [], 0.002)[0]:
                port.write(os.read(ours, 100))
            os.write(ours, port.read(1000))

    thread = threading.Thread(target=carry)
    thread.start()
    yield os.ttyname(theirs)
    done.set()
    thread.join()
    os.close(ours)
    os.close(theirs)


def test_ctrl_c_keeps_the_finished_trials_and_the_same_command_goes_on(
    serial_device, path, capsys, monkeypatch
):
    def interrupt_the_fourth(movement, number, total):
        if number == 4:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(record_command, "_prompt", interrupt_the_fourth)
        assert emgrig_record(serial_device, "-o", path, "--trials=2") == 130
    assert "keeps the finished trials: 3" in capsys.readouterr().err
    first = load_trials(path).trials

    assert emgrig_record(serial_device, "-o", path, "--trials=2") == 0
    trials = load_trials(path)
    assert trials.trials[:3] == first
    assert [trials.count(name) for name in ("extension", "pronation", "supination", "flexion")] == [2] * 4
    assert f"[4/8] {trials.trials[3].movement}\n" in capsys.readouterr().out


class Faulty(BoardPort):
    def __init__(self, board, fault):
        super().__init__(board)
        self.fault, self.requests = fault, 0

    def write(self, data):
        self.requests += 1
        return super().write(data)

    def read(self, size=1):
        return self.fault(self.requests, super().read(size))


def test_a_pulled_cable_keeps_the_finished_trials(board, path):
    def pulled(requests, data):
        if requests > 3:
            raise OSError("device disconnected")
        return data

    with pytest.raises(LinkError, match="connection was lost"):
        record(GestureLink(Faulty(board, pulled)), path, **QUICKLY)
    assert len(load_trials(path).trials) == 2


def test_a_damaged_window_is_asked_for_again(board):
    port = Faulty(board, lambda requests, data: data.replace(b"1f", b"1e") if requests == 1 else data)
    assert len(GestureLink(port).window().counts) == 256
    assert port.requests == 2


def test_a_late_answer_to_an_earlier_request_is_not_taken(board):
    link = GestureLink(board)
    board.send("7")
    board.advance(0.3)
    board.stick_adc("1.65 V")
    board.advance(0.5)
    assert set(link.window().counts) == {0}


def test_a_silent_device_leaves_no_file(path):
    class Silent:
        read = write = staticmethod(lambda *_: b"")

    with pytest.raises(LinkError, match="running gesture"):
        record(GestureLink(Silent()), path)
    assert not path.exists()


def test_the_order_is_shuffled_and_the_splits_are_60_20_20(board, path):
    trials = record(GestureLink(board), path, ["a", "b"], each=5, seed=1, **QUICKLY).trials
    order = "".join(trial.movement for trial in trials)
    assert order not in ("aaaaabbbbb", "ababababab")
    for name in "ab":
        splits = Counter(trial.split for trial in trials if trial.movement == name)
        assert splits == {"training": 3, "validation": 1, "test": 1}


def test_flat_and_clipped_trials_are_pointed_out(board, path):
    def prompt(movement, number, total):
        if movement == "flat":
            board.stick_adc("high")
        else:
            board.feed(effort("hard"), gain=10)

    said = []
    record(
        GestureLink(board),
        path,
        ["flat", "loud"],
        each=1,
        hold_s=0.5,
        rest_s=0,
        prompt=prompt,
        say=said.append,
    )
    assert sorted("flat" if "is flat" in text else text[-15:] for text in said) == ["Lower the gain.", "flat"]


def test_trials_through_another_front_end_are_not_mixed_in(board, path):
    trials = record(GestureLink(board), path, ["a", "b"], each=1, **QUICKLY)
    trials.model_copy(update={"front_end": FrontEnd(mains_hz=50)}).save(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=r"mains_hz=50.*mains_hz=60"):
        record(GestureLink(board), path, each=2, **QUICKLY)
    with pytest.raises(InputError, match="holds trials of a, b"):
        record(GestureLink(board), path, ["a", "c"], each=2, **QUICKLY)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--movements=a", "2 to 8"),
        ("--movements=a,a", "named twice"),
        ("--movements=a,,b", "printable"),
        ("--hold=-1 s", "between 0 and 600"),
        ("--seed=1", "Cannot open the serial port"),
    ],
)
def test_bad_options_are_refused(tmp_path, path, capsys, option, message):
    assert emgrig_record(tmp_path / "no-port", "-o", path, option) == 2
    assert message in capsys.readouterr().err


def test_another_file_is_never_overwritten(tmp_path, path, capsys):
    path.write_text('{"my": "notes"}')
    assert emgrig_record(tmp_path / "no-port", "-o", path) == 2
    assert "not a trial file" in capsys.readouterr().err
    assert path.read_text() == '{"my": "notes"}'
