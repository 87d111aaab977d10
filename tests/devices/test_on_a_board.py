"""Devices with firmware: from Python, a board file and Robot, and what can be asserted of their buses."""

import numpy as np
import pytest

from emgrig import Board, Channel, CheckError, InputError, Recording, checks, read_recording
from emgrig.devices import Ads1292, Device, I2cEeprom, Jumper, SpiEeprom, UartDevice
from emgrig.signals import write_recording
from support.command import exit_status
from support.engines import needs_renode
from support.named_registers import build_with_registers
from support.robot_runs import run_robot
from support.waveforms import changes_in_vcd

PYTHON_ENGINES = ["builtin", "qemu"]
SPI_PINS = "PA17", "PA16", "PA19", "PA18"
DRIVERS = """
static void start_spi(int phase) {
    $GCLK.PCHCTRL19 = 0x40; $PORT.OUTSET0 = $PORT.DIRSET0 = 1 << 18;
    $PORT.WRCONFIG0 = 0xD201000B;
    $SERCOM1.SPIM.CTRLA = 3 << 2 | 3 << 20 | phase << 28;
    $SERCOM1.SPIM.BAUD = 7; $SERCOM1.SPIM.CTRLB = 1 << 17;
    $SERCOM1.SPIM.CTRLA |= 2; while ($SERCOM1.SPIM.SYNCBUSY) {}
}
static void spi(const char *out, unsigned char *in, int count) {
    $PORT.OUTCLR0 = 1 << 18;
    while (count--) {
        $SERCOM1.SPIM.DATA = out ? *out++ : 0; while (!($SERCOM1.SPIM.INTFLAG & 4)) {}
        *in++ = $SERCOM1.SPIM.DATA;
    }
    $PORT.OUTSET0 = 1 << 18;
}
static void i2c_write(int address, const char *out, int count) {
    $GCLK.PCHCTRL18 = 0x40; $PORT.WRCONFIG0 = 0x52010300;
    $SERCOM0.I2CM.CTRLA = 5 << 2; $SERCOM0.I2CM.BAUD = 15; $SERCOM0.I2CM.CTRLA |= 2;
    while ($SERCOM0.I2CM.SYNCBUSY) {}
    $SERCOM0.I2CM.STATUS = 1 << 4; $SERCOM0.I2CM.ADDR = address << 1;
    for (;;) { while (!$SERCOM0.I2CM.INTFLAG) {} if (!count--) break; $SERCOM0.I2CM.DATA = *out++; }
    $SERCOM0.I2CM.CTRLB = 3 << 16;
}
unsigned char got[9];
"""
BOARD = """format = 1
part = "ATSAML21E18B"
[[device]]
kind = "ads1292"
name = "afe"
sck = "PA17"
mosi = "PA16"
miso = "PA19"
select = "PA18"
drdy = "PA15"
"""


def storing(then=""):
    main = r'start_spi(0); spi("\x03\x00\x10\x00", got, 4); i2c_write(0x50, "\x00\x20\xA5", 3);'
    return build_with_registers(f"{DRIVERS} int main(void) {{ {main} {then}; }}")


def streaming(count="9", condition="1"):
    """It reads each frame of an ADS1292, at 1000 a second."""
    return build_with_registers(
        DRIVERS
        + r"""int main(void) {
            start_spi(1); $PORT.PINCFG0_15 = 2;
            spi("\x11", got, 1); spi("\x41\x01\x03\xA0", got, 4); spi("\x08\x10", got, 2);
            for (int frames = 0; CONDITION; frames++) { while ($PORT.IN0 >> 15 & 1) {} spi(0, got, COUNT); }
        }""",
        f"-DCOUNT={count}",
        f"-DCONDITION={condition}",
    )


def with_eeproms(firmware, engine="builtin"):
    with Board(firmware, engine) as board:
        board.attach(SpiEeprom(*SPI_PINS, name="settings")).memory[0x10] = 0x5A
        log = board.attach(I2cEeprom("PA08", "PA09", name="log"))
        run = board.run("10 ms")
        assert (board.read_variable("got[3]"), log.memory[0x20]) == (0x5A, 0xA5)
        return run


@pytest.fixture
def recording(tmp_path):
    channels = Channel("a", np.full(400, 1e-3), 1000.0), Channel("b", np.full(400, -2e-3), 1000.0)
    write_recording(tmp_path / "two.csv", Recording(channels))
    return tmp_path / "two.csv"


def board_file(folder, more=""):
    (folder / "board.toml").write_text(BOARD + more)
    return folder / "board.toml"


@pytest.mark.parametrize("engine", PYTHON_ENGINES)
def test_traffic_can_be_asserted_by_bus_or_by_device(engine):
    run = with_eeproms(storing(), engine)
    assert checks.bus_has_sent(run, "SERCOM1", "03 ?? 10") == checks.bus_has_received(
        run, "settings", b"\x5a"
    )
    checks.bus_has_sent(run, "sercom0", "20 A5", address=0x50)
    assert [(each.address, each.sent) for each in checks.bus_transfers(run, "log")] == [(0x50, b"\0\x20\xa5")]
    for bus, data, more in [
        ("log", "03", {}),
        ("log", "A5", {"address": 0x51}),
        ("log", "A5", {"start": "5 ms"}),
    ]:
        with pytest.raises(CheckError, match="was not sent"):
            checks.bus_has_sent(run, bus, data, **more)


def test_bytes_that_nothing_took_in_were_not_sent():
    with Board(storing()) as board, pytest.raises(CheckError, match="not all taken in"):
        checks.bus_has_sent(board.run("10 ms"), "SERCOM0", "20 A5")


def test_traffic_counts_for_nothing_in_firmware_that_keeps_restarting():
    with Board(storing("*(volatile int *)0xE000ED0C = 0x05FA0004")) as board:
        board.attach(SpiEeprom(*SPI_PINS))
        with pytest.raises(CheckError, match="not sound"):
            checks.bus_has_sent(board.run("10 ms"), "SERCOM1", "03")


def test_the_vcd_decodes_to_the_bytes():
    run = with_eeproms(storing())

    def at_rising(clock, data):
        levels = changes_in_vcd(run, data)
        rises = [time for time, level in changes_in_vcd(run, clock) if level == "1"]
        return "".join([level for time, level in levels if time <= rise][-1] for rise in rises)

    assert at_rising("sck", "mosi") == f"{0x03001000:032b}"
    assert at_rising("sck", "miso") == f"{0x5A:032b}"
    assert "".join(f"{byte:08b}0" for byte in b"\xa0\0\x20\xa5") in at_rising("scl", "sda")


@pytest.mark.parametrize("engine", PYTHON_ENGINES)
def test_a_front_end_is_fed_from_a_recording(tmp_path, recording, engine):
    with Board(
        streaming(), engine, board=board_file(tmp_path, '[channels]\nafe.1 = "b"\nafe.2 = "a"'), strict=True
    ) as board:
        board.feed(read_recording(recording))
        run, frame = board.run("300 ms"), board.read(board.firmware.symbol("got").address, 9)
    volts = [int.from_bytes(frame[n : n + 3], signed=True) * 2.42 / 6 / 2**23 for n in (3, 6)]
    assert volts == pytest.approx([-2e-3, 1e-3], rel=1e-4)
    checks.sample_rate_is(run, "1 kHz")


@pytest.mark.parametrize(
    ("firmware", "status"), [((), 0), (("6",), 1), (("9", "frames<100"), 1), (("9", "0"), 1)]
)
def test_firmware_that_leaves_frames_or_a_channel_unread_fails(tmp_path, recording, firmware, status):
    assert exit_status("run", streaming(*firmware), recording, "--board", board_file(tmp_path)) == status


def test_a_budget_boots_the_board_files_devices_again(tmp_path, recording):
    assert (
        exit_status("budget", streaming(), recording, "--board", board_file(tmp_path), "--corners", "all")
        == 0
    )


def test_robot_attaches_shipped_devices_and_the_users(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from emgrig.devices import SpiDevice\nclass Echo(SpiDevice):\n  def exchange(self, byte): return "
        "byte + 1"
    )
    start = f"  Boot Firmware  {storing()}\n  Attach Device  mine.py:Echo  {'  '.join(SPI_PINS)}\n"
    start += "  Attach Device  I2C EEPROM  sda=PA08  scl=PA09  address=0x50\n  Run For  10 ms\n"
    lines = [
        "Received  echo  04 01 11",
        "Sent  SERCOM0  A5  address=0x50",
        "Received  echo  03",
        "Sent  SERCOM2  03",
    ]
    (suite := tmp_path / "suite.robot").write_text(
        "*** Settings ***\nLibrary  emgrig.keywords.EmgRig\n*** Test Cases ***\n"
        + "".join(f"Case {n}\n{start}  Bus Should Have {line}\n" for n, line in enumerate(lines))
    )
    assert [test.passed for test in run_robot(suite, tmp_path).values()] == [True, True, False, False]


@pytest.mark.parametrize("engine", PYTHON_ENGINES)
def test_a_device_on_a_uart_and_one_on_pins(engine):
    class Modem(UartDevice):
        def receive(self, byte):
            self.after("2 ms", lambda: self.send(bytes([byte + 1])))

    class Watcher(Device):
        def power_on(self):
            self.rises_s = []
            self.watch("PA10", lambda level: level and self.rises_s.append(self.now_s))

    firmware = build_with_registers("""int main(void) {
        $GCLK.PCHCTRL21 = 0x40; $PORT.WRCONFIG0 = 0xD20100C0; $PORT.DIRSET0 = 1 << 10;
        $SERCOM3.CTRLA = 0x40100004; $SERCOM3.BAUD = 62915; $SERCOM3.CTRLB = 0x30000; $SERCOM3.CTRLA |= 2;
        while ($SERCOM3.SYNCBUSY) {}
        $SERCOM3.DATA = 'a'; while (!($SERCOM3.INTFLAG & 4)) {}
        if ($SERCOM3.DATA == 'b') $PORT.OUTSET0 = 1 << 10;
    }""")
    with Board(firmware, engine) as board:
        board.attach(Modem("PA22", "PA23", baud=10_000))
        watcher = board.attach(Watcher())
        run = board.run("10 ms")
    assert watcher.rises_s == [pytest.approx(4e-3, abs=1e-4)]  # A byte each way, and the wait.
    checks.bus_has_received(run, "modem", b"b")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ('[[device]]\nkind = "ads1300"', "device 2: There is no device 'ads1300'"),
        ('[[device]]\nkind = "jumper"\npins = ["PA04", "PA99"]', "PA99"),
        ('[[device]]\nkind = "i2c-eeprom"\nsda = "PA08"', "missing a required argument: 'scl'"),
        ('[[device]]\nkind = "gone.py:Mine"', "gone.py does not exist"),
        ("[channels]\nafe.3 = 0", "No device has the input afe.3"),
    ],
)
def test_a_mistake_in_a_board_file_is_named(tmp_path, more, message):
    with pytest.raises(InputError, match=message):
        Board(storing(), board=board_file(tmp_path, more))


def test_a_device_serves_one_board_under_one_name():
    with Board(storing()) as board:
        device = board.attach(Ads1292(*SPI_PINS))
        for other, message in (device, "attached already"), (Ads1292(*SPI_PINS), "Two devices are called"):
            with pytest.raises(InputError, match=message):
                board.attach(other)


@needs_renode
def test_renode_says_that_it_has_no_python_devices():
    with Board(storing(), "renode") as board, pytest.raises(InputError, match="Use the builtin"):
        board.attach(Jumper("PA04", "PA07"))


@pytest.mark.parametrize("chip", ["ATSAMR30G18A", "ATSAMR34J18B"])
def test_the_parts_with_a_radio_run_without_it(chip):
    with Board(storing(), chip=chip) as board:
        checks.bus_has_sent(board.run("10 ms"), "SERCOM1", "03 00 10")
