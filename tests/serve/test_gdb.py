"""The GDB server, driven by a real GDB where there is one, and packet by packet."""

import re
import shutil
import signal
import socket
import subprocess
import threading
from contextlib import contextmanager
from random import Random

import pytest

from emgrig.apps import resolve_firmware
from emgrig.serve.ports import SocketPort
from support.programs import build_c
from support.serving import serving

GDB = shutil.which("gdb-multiarch") or shutil.which("arm-none-eabi-gdb")
needs_gdb = pytest.mark.skipif(GDB is None, reason="needs gdb-multiarch or arm-none-eabi-gdb")

SOURCE = """\
volatile int total, ticks, mode, limit = 1000;
int square(int x) {
    int result = x * x;
    return result;
}
void add(int x) {
    total += square(x);
    if (mode == 1) *(volatile int *)0x50000000 = x;
    if (mode == 2) { __asm__("bkpt #0"); mode = 0; }
}
void SysTick_Handler(void) { ticks++; }
int main(void) {
    *(volatile int *)0xE000E014 = 99; *(volatile int *)0xE000E010 = 7;
    for (int n = 1;; n++)
        add(n % limit);
}"""


def program():
    return build_c(SOURCE, "-O0")


def gdb_command(elf, port, commands):
    commands = ["set debuginfod enabled off", f"target remote 127.0.0.1:{port.number}", *commands]
    return [GDB, "-nx", "-batch", elf, *(word for command in commands for word in ("-ex", command))]


def debug(*commands, elf=None):
    port, elf = SocketPort(0), elf or program()
    with serving(elf, SocketPort(0), port):
        result = subprocess.run(
            gdb_command(elf, port, commands),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=60,
        )
    return result.stdout


def assert_in_order(output, *patterns):
    assert re.search("[\\s\\S]*".join(patterns), output), output


@needs_gdb
def test_break_backtrace_step_and_finish_among_interrupts():
    output = debug(
        "break square if x == 3", "c", "bt", "next", "p result", "finish", *["next"] * 4, "step", "bt"
    )
    assert_in_order(
        output,
        r"Reset_Handler \(\)",
        r"Breakpoint 1, square \(x=3\) at program.c:3",
        r"#1 .* add \(x=3\) at program.c:7\n#2 .* main \(\) at program.c:15",
        r"\n4\t.*\n\$1 = 9",
        r"Value returned is \$2 = 9",
        r"\n8\t.*\n9\t.*\n10\t.*\nmain \(\) at program.c:14",
    )
    assert "SysTick_Handler" not in output


@needs_gdb
def test_watchpoints_of_each_kind():
    output = debug("tbreak main", "c", "watch total", "c", "c", "delete", "rwatch limit", "c", "delete",
                   "awatch ticks", "c", "bt")  # fmt: skip
    assert_in_order(
        output,
        r"Hardware watchpoint 2: total\n\nOld value = 0\nNew value = 1\nadd \(x=1\)",
        r"Old value = 1\nNew value = 5\nadd \(x=2\)",
        r"Hardware read watchpoint 3: limit\n\nValue = 1000\n.*main \(\)",
        r"#0 .*SysTick_Handler .*\n#1  <signal handler called>\n#2 .*(main|add|square) ",
    )


@needs_gdb
def test_registers_memory_peripherals_calls_load_and_reset():
    output = debug(
        *(
            "p/x $sp",
            "tbreak add",
            "c",
            "set $r7 = $r7",
            "set $r12 = 0x1234",
            "stepi",
            "p/x $r12",
            "p $primask",
        ),
        *("set var total = 0x7d23242a", "p/x total", "p square(12)", "x/1wx 0xE000ED00", "x/2wx 0x40000410"),
        *(
            "x/1wx 0x50000000",
            "monitor time",
            "load",
            "compare-sections",
            "monitor reset",
            "tbreak main",
            "c",
        ),
        "p total",
    )
    assert_in_order(
        output,
        *(r"\$1 = 0x20008000", r"\$2 = 0x1234", r"\$3 = 0", r"\$4 = 0x7d23242a", r"\$5 = 144", "0x410cc601"),
        *(r"0x000fffff\t0x00001fff", "Cannot access memory at address 0x50000000", r"\d s, \d+ cycles awake"),
        *(r"Section .text, .*: matched", r"Temporary breakpoint 2, main", r"\$6 = 0"),
    )


@needs_gdb
def test_it_halts_at_a_fault_and_at_bkpt():
    output = debug(
        "tbreak add", "c", "set var mode = 2", "c", "tbreak add", "c", "set var mode = 1", "c", "bt"
    )
    assert_in_order(
        output,
        r"SIGTRAP.*\n.*add \(x=1\) at program.c:9",
        r"HardFault: nothing answers at 0x50000000.\n\n.*SIGSEGV.*\n.*add \(x=2\) at program.c:8",
        r"#1 .* main",
    )


@needs_gdb
def test_ctrl_c_in_gdb_and_kill():
    port, running_on = SocketPort(0), threading.Event()
    options = {"speed": 1, "each_slice": lambda simulated_s: simulated_s > 0.05 and running_on.set()}
    command = gdb_command(program(), port, ["c", "p ticks > 1000", "kill"])
    with (
        serving(program(), SocketPort(0), port, **options) as running,
        subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as gdb,
    ):
        try:
            assert running_on.wait(60)
            gdb.send_signal(signal.SIGINT)
            assert_in_order(gdb.communicate(timeout=60)[0], "SIGINT", r"\$1 = 1", "killed")
        finally:
            gdb.kill()
        running.result(timeout=60)


@needs_gdb
def test_time_stands_still_while_gate_is_halted():
    elf = resolve_firmware("gate", None)
    output = debug("break TC0_Handler", "c", "monitor time", "c", "monitor time", "bt", elf=elf)
    first_s, second_s = map(float, re.findall(r"([\d.]+) s, \d+ cycles", output))
    assert second_s - first_s == pytest.approx(1 / 2000, abs=1e-6)
    assert_in_order(output, r"#0 .*TC0_Handler", "<signal handler called>", r"main \(\)")


def framed(payload):
    return b"$%s#%02x" % (payload, sum(payload) & 0xFF)


class RawClient:
    def __init__(self, connection):
        self.connection, self.unread = connection, b""

    def reply(self):
        while not (match := re.search(rb"\$([^#]*)#..", self.unread)):
            received = self.connection.recv(65536)
            assert received
            self.unread += received
        self.unread = self.unread[match.end() :]
        return match[1]

    def ask(self, payload):
        self.connection.sendall(framed(payload))
        return self.reply()


@contextmanager
def connected(port):
    with socket.create_connection(("127.0.0.1", port.number), timeout=60) as connection:
        yield RawClient(connection)


def test_damaged_split_and_senseless_packets_do_no_harm():
    port, rng = SocketPort(0), Random(0)
    with serving(program(), SocketPort(0), port) as running, connected(port) as client:
        registers = client.ask(b"g")
        client.connection.sendall(b"$g#00")
        assert client.connection.recv(1) == b"-"
        for byte in framed(b"me000ed00,4"):
            client.connection.sendall(bytes([byte]))
        assert client.reply() == b"01c60c41"
        client.connection.sendall(b"-")
        assert client.reply() == b"01c60c41"
        for payload in b"p99", b"P0=zzzzzzzz", b"m", b"mfffffffe,10", b"M20000000,4:00", b"G00", b"qRcmd,f":
            assert client.ask(payload) == b"E01", payload
        assert client.ask(b"vFile:open:00,0,0") == b""
        assert len(client.ask(b"m0,ffffffff")) == 0x4000
        assert [client.ask(b"Z0,%x,2" % (2 * n)) for n in range(65)] == [b"OK"] * 64 + [b"E01"]
        client.connection.sendall(b"$" + bytes(100_000) + rng.randbytes(10_000).translate(None, b"#-"))
        assert client.ask(b"g") == registers
        assert not running.done()


def test_a_debugger_that_vanishes_leaves_no_breakpoint_and_may_come_back():
    port, ran_on = SocketPort(0), threading.Event()
    with serving(program(), SocketPort(0), port, each_slice=lambda time_s: time_s > 0.02 and ran_on.set()):
        with connected(port) as client:
            assert client.ask(b"Z2,20000000,40") == b"OK"
            assert client.ask(b"c").startswith(b"T05watch:")
        assert ran_on.wait(60)
        with connected(port) as client:
            client.connection.sendall(framed(b"c") + b"\x03")
            assert client.reply() == b"T02"


def test_after_a_fault_the_board_waits_for_a_debugger():
    port, said, faulted = SocketPort(0), [], threading.Event()
    options = {"wait": False, "say": lambda text: (said.append(text), faulted.set())}
    with serving(build_c('int main(void) { __asm__("udf #0"); }'), SocketPort(0), port, **options):
        assert faulted.wait(60)
        with connected(port) as client:
            assert client.ask(b"?") == b"T0b"
    assert "HardFault: undefined instruction" in said[0]
