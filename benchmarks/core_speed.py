"""The same DSP loop on our core, on Unicorn without hooks and on qemu-system-arm."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

from emgrig import Board
from emgrig.image.load import load_firmware
from timing import Comparison, fastest_of

ROUNDS = 32_000
PROGRAMS = Path(__file__).with_name("programs")
QEMU = "qemu-system-arm"
NVMCTRL_CTRLB, TWO_WAIT_STATES = 0x4100_4004, 2 << 1
RAM, RAM_BYTES, RETURN_ADDRESS = 0x2000_0000, 0x4000, 0x8000

Outcome = tuple[float, int]
"""Seconds, and the low 7 bits of the loop's checksum."""


def build(folder: Path, name: str, rounds: int) -> Path:
    image = folder / f"{name}_{rounds}.elf"
    flags = "-mcpu=cortex-m0plus -mthumb -O2 -g -nostartfiles --specs=nano.specs"
    flags += f" -Wl,-e,work,-Ttext=0x100,--section-start=.vectors=0 -DROUNDS={rounds}"
    subprocess.run(["arm-none-eabi-gcc", *flags.split(), PROGRAMS / f"{name}.c", "-o", image], check=True)
    return image


def on_builtin(image: Path, profile: str) -> Outcome:
    with Board(image, "builtin", profile=profile) as board:
        board.write(NVMCTRL_CTRLB, TWO_WAIT_STATES.to_bytes(4, "little"))
        started_s = time.perf_counter()
        result = board.call("work", ROUNDS, limit_cycles=10**10)
        return time.perf_counter() - started_s, result.value & 0x7F


def on_interpreter(image: Path) -> Outcome:
    """What hosts get for which there is no translator."""
    with patch.dict(os.environ, EMGRIG_INTERPRET="1"):
        return on_builtin(image, "off")


def on_unicorn(image: Path, ram_is_executable: bool) -> Outcome:
    """Executable RAM is its default, and makes it look for stale code at each store."""
    from unicorn import (
        UC_ARCH_ARM,
        UC_MODE_MCLASS,
        UC_MODE_THUMB,
        UC_PROT_ALL,
        UC_PROT_READ,
        UC_PROT_WRITE,
        Uc,
        arm_const,
    )

    firmware, cpu = load_firmware(image), Uc(UC_ARCH_ARM, UC_MODE_THUMB | UC_MODE_MCLASS)
    cpu.mem_map(0, 0x10000)
    cpu.mem_map(RAM, RAM_BYTES, UC_PROT_ALL if ram_is_executable else UC_PROT_READ | UC_PROT_WRITE)
    for address, data in firmware.segments:
        cpu.mem_write(address, data)
    cpu.reg_write(arm_const.UC_ARM_REG_SP, RAM + RAM_BYTES)
    cpu.reg_write(arm_const.UC_ARM_REG_LR, RETURN_ADDRESS | 1)
    cpu.reg_write(arm_const.UC_ARM_REG_R0, ROUNDS)
    started_s = time.perf_counter()
    cpu.emu_start(firmware.symbol("work").address | 1, RETURN_ADDRESS)
    return time.perf_counter() - started_s, cpu.reg_read(arm_const.UC_ARM_REG_R0) & 0x7F


def on_qemu_system(image: Path) -> Outcome:
    """With the time that it takes to start and stop."""
    options = "-M microbit -display none -monitor none -serial none -semihosting -kernel"
    started_s = time.perf_counter()
    status = subprocess.run([QEMU, *options.split(), image]).returncode
    return time.perf_counter() - started_s, status


def instructions_per_s(folder: Path) -> Callable[[], float]:
    """Measures how fast the core runs the DSP loop."""
    image = build(folder, "dsp_loop", ROUNDS)
    with Board(image, "builtin", profile="off") as board:
        instructions = board.call("work", ROUNDS, limit_cycles=10**10).instructions
    return lambda: instructions / on_builtin(image, "off")[0]


def compare() -> list[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        image, empty = build(Path(folder), "dsp_loop", ROUNDS), build(Path(folder), "dsp_loop", 0)
        with Board(image, "builtin", profile="off") as board:
            expected = board.call("work", ROUNDS, limit_cycles=10**10)

        def checked(contender: Callable[[], Outcome]) -> Callable[[], float]:
            def seconds() -> float:
                taken_s, checksum = contender()
                if checksum != expected.value & 0x7F:
                    raise SystemExit("The simulators disagree on the DSP loop's result.")
                return taken_s

            return seconds

        contenders = {
            "builtin": lambda: on_builtin(image, "off"),
            "builtin, full profile": lambda: on_builtin(image, "full"),
            "builtin, interpreting": lambda: on_interpreter(image),
            "Unicorn": lambda: on_unicorn(image, ram_is_executable=True),
            "Unicorn, RAM not executable": lambda: on_unicorn(image, ram_is_executable=False),
        }
        timers = {name: checked(contender) for name, contender in contenders.items()}
        if shutil.which(QEMU):
            timers |= {
                QEMU: checked(lambda: on_qemu_system(image)),
                "start-up": lambda: on_qemu_system(empty)[0],
            }
        times_s = fastest_of(timers, rounds=7)
    if QEMU in times_s:
        times_s[QEMU] -= times_s.pop("start-up")
    for name, seconds in times_s.items():
        print(f"  {name}: {expected.instructions / seconds / 1e6:.0f} million instructions a second")
    ours_s = times_s["builtin"]
    return [
        *(
            Comparison(f"DSP loop: speed against {name}", times_s[name], ours_s, at_least=3)
            for name in times_s
            if "Unicorn" in name
        ),
        Comparison("DSP loop: speed against qemu-system-arm", times_s.get(QEMU), ours_s, at_least=0.8),
        Comparison(
            "DSP loop, interpreted: speed against Unicorn",
            times_s["Unicorn"],
            times_s["builtin, interpreting"],
            at_least=3,
        ),
        Comparison(
            "DSP loop: time with the full profile", times_s["builtin, full profile"], ours_s, at_most=1.5
        ),
    ]
