import socket
import subprocess
import sys
import time
from random import Random

import pytest
import serial

from emgrig import Board, FirmwareFault, InputError, SetupError, read_recording
from emgrig.serve.ports import SocketPort, TerminalPort
from emgrig.serve.upkeep import Upkeep
from emgrig_tools.cli.main import main
from support.serving import serving
from support.tracing import build_traced

USART = """
    #define INTFLAG REG8(0x42000C18)
    #define DATA REG16(0x42000C28)
    void put(int byte) { while (!(INTFLAG & 1)) {} DATA = byte; }
    int get(void) { while (!(INTFLAG & 4)) {} return DATA; }
    void start(void) {
        REG(0x40001880 + 4 * 21) = 0x40; REG16(0x42000C0C) = 35337;
        REG(0x42000C04) = 3 << 16; REG(0x42000C00) = 0x40100006;
        while (REG(0x42000C1C)) {}
    }"""
ECHO = USART + "int main(void) { start(); put('>'); for (;;) put(get()); }"
PORTS = {"socket": lambda: SocketPort(0), "pty": TerminalPort}


@pytest.fixture(params=PORTS)
def port(request):
    return PORTS[request.param]()


def opened(url):
    return serial.serial_for_url(url, 115200, timeout=20)


@pytest.mark.parametrize("engine", ["builtin", "qemu"])
def test_every_byte_goes_both_ways_and_the_first_is_not_missed(port, engine):
    message = bytes(range(256)) + Random(0).randbytes(256)
    with serving(build_traced(ECHO), port, engine=engine), opened(port.url) as client:
        assert client.read(1) == b">"
        client.write(message)
        assert client.read(len(message)) == message


def test_a_client_may_leave_and_another_come(port):
    with serving(build_traced(ECHO), port, speed=1):
        for expected in b">a", b"a":
            with opened(port.url) as client:
                client.write(b"a")
                assert client.read(len(expected)) == expected
            while port.connected:
                time.sleep(0.01)


def test_a_second_client_is_turned_away():
    port = SocketPort(0)
    with serving(build_traced(ECHO), port, speed=1), opened(port.url) as first:
        assert first.read(1) == b">"
        with socket.create_connection(("127.0.0.1", port.number), timeout=20) as second:
            assert second.recv(1) == b""
        first.write(b"a")
        assert first.read(1) == b"a"


def test_what_a_client_has_not_read_yet_is_kept(port):
    sent = Random(0).randbytes(1 << 23 if isinstance(port, SocketPort) else 1 << 17)
    with opened(port.url) as client:
        port.receive()
        port.send(sent)
        assert port.backlog
        received = bytearray()
        while port.backlog:
            received += client.read(len(sent) - len(port.backlog) - len(received))
            port.send()
        assert received + client.read(len(sent) - len(received)) == sent
    port.close()


def test_it_never_runs_ahead_of_the_clock():
    seen, started_s = [], time.monotonic()

    def look(simulated_s):
        seen.append(simulated_s - 2 * (time.monotonic() - started_s))

    with serving("gate", SocketPort(0), duration_s=0.5, speed=2, wait=False, each_slice=look) as running:
        running.result(timeout=60)
    assert len(seen) == 100
    assert max(seen) <= 0.005


def test_a_fault_ends_it_after_the_last_bytes(port):
    source = USART + 'int main(void) { start(); put(1); put(2); while (!(INTFLAG & 2)) {} DO("udf #0"); }'
    with serving(build_traced(source), port) as running, opened(port.url) as client:
        assert client.read(2) == b"\x01\x02"
        assert isinstance(running.exception(timeout=60), FirmwareFault)


def test_a_looped_recording_goes_on_and_the_logs_do_not_grow():
    with Board("gate", "builtin", profile="off") as board:
        pin = board.feed(read_recording("fatigue").channel().labelled("contraction")[0].between(0, 1))
        upkeep = Upkeep(board, pin, print)
        for second in range(1, 12):
            board.advance("1 s")
            upkeep(second)
        run = board.snapshot()
    assert len(run.dac.codes) == pytest.approx(2000, abs=2)
    assert run.interrupts["TC0_Handler"].count == pytest.approx(2000, abs=2)
    assert run.dac.codes[1000:].max() > 500


def test_it_listens_on_loopback_only_and_a_taken_port_is_explained():
    port = SocketPort(0)
    assert port._listener.getsockname()[0] == "127.0.0.1"
    with pytest.raises(
        SetupError, match=rf"Cannot listen on 127.0.0.1:{port.number}: .* Choose another port"
    ):
        SocketPort(port.number)
    port.close()


def test_a_link_replaces_nothing_of_the_user(tmp_path):
    (tmp_path / "file").write_text("precious")
    (tmp_path / "dead").symlink_to(tmp_path / "gone")
    for name in "file", "dead":
        with pytest.raises(InputError, match="Choose another name"):
            TerminalPort(tmp_path / name)
    assert (tmp_path / "file").read_text() == "precious"


def test_the_command_serves_gate_until_it_is_ended(tmp_path):
    link = tmp_path / "gate port"
    program = "from emgrig_tools.cli.main import main; main()"
    command = [sys.executable, "-c", program, "serve", "gate", "bursts", "--loop", "--link", link]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == f"UART: {link}\n"
            with opened(str(link)) as client:
                assert client.readline().startswith(b"emgrig gate")
        finally:
            process.terminate()
    assert process.returncode == 0
    assert not link.is_symlink()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--uart", "name:4000"], "listens on 127.0.0.1 only"),
        (["--uart", "70000"], "70000 is no TCP port"),
        (["--uart", "0", "--link", "x"], "--link names a pseudo-terminal"),
        (["--speed", "fast"], "--speed is 'fast'"),
        (["--speed", "0"], "Give a number above 0"),
        (["--speed", "nan"], "Give a number above 0"),
        (["--duration", "0s"], "above zero"),
        (["--loop"], "--loop needs a recording"),
        (["--gdb", "0", "--engine", "qemu"], "needs the builtin engine"),
    ],
)
def test_bad_options(options, message, capsys):
    with pytest.raises(SystemExit) as stopped:
        main(["serve", "gate", *options])
    assert stopped.value.code == 2
    assert message in capsys.readouterr().err
