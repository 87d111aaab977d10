"""What the peripherals cost, in instructions of the DSP loop and against real time."""

import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

from core_speed import instructions_per_s
from emgrig import Board, read_recording
from timing import Comparison, fastest_of

# Each with the instructions of the DSP loop that a simulated second may cost: a tenth of what this benchmark
# measures with every access and beat going through Python.
WORKS = {
    "A loop that copies a pin": 476e6,
    "DMA to the DAC at full rate": 2900e6,
    "DMA to the DAC by a timer": 2350e6,
}
SIMULATED_S = 0.5


def build(folder: Path, work: int) -> Path:
    image, source = folder / f"work{work}.elf", Path(__file__).with_name("busy_peripherals.c")
    flags = f"-mcpu=cortex-m0plus -mthumb -O2 -g -nostdlib -DWORK={work}"
    flags += " -Wl,-e,reset,-Ttext=0x100,--section-start=.vectors=0"
    subprocess.run(["arm-none-eabi-gcc", *flags.split(), source, "-o", image], check=True)
    return image


def second_s(image: Path, least_codes: int) -> float:
    """How long a simulated second takes."""
    with Board(image, "builtin", profile="off") as board:
        run = board.run(SIMULATED_S)
    if run.findings or len(run.dac.times) < least_codes:
        raise SystemExit(f"{image.name} did not do its work: {run.findings}")
    return run.wall_s / SIMULATED_S


def gate_sample_s() -> float:
    with Board("gate", "builtin", settings={"model": "tree"}, profile="off") as board:
        board.feed(read_recording("fatigue"))
        before = len(board.run("4 s").adc.times)
        started_s = time.perf_counter()
        board.advance("60 s")
        return (time.perf_counter() - started_s) / (len(board.snapshot().adc.times) - before)


def compare() -> list[Comparison]:
    with tempfile.TemporaryDirectory() as name:
        rate = instructions_per_s(Path(name))
        works = {
            title: partial(second_s, build(Path(name), work), 200_000 * bool(work))
            for work, title in enumerate(WORKS)
        }
        times_s = fastest_of({"instruction": lambda: 1 / rate(), "gate": gate_sample_s, **works}, rounds=5)
    for title in WORKS:
        print(f"  {title}: {1 / times_s[title]:.2f} times real time")
    instruction_s = times_s["instruction"]
    return [
        Comparison(
            "A sample of gate, model=tree, in instructions", times_s["gate"], instruction_s, at_most=3000
        ),
        *(
            Comparison(
                f"{title}: a second, in million instructions",
                times_s[title],
                1e6 * instruction_s,
                at_most=most / 1e6,
            )
            for title, most in WORKS.items()
        ),
    ]
