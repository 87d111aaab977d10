"""Varied programs on our core, with cycles and stalls counted, beside qemu-system-arm."""

import shutil
import tempfile
from pathlib import Path
from statistics import geometric_mean

from core_speed import PROGRAMS, QEMU, ROUNDS, build, on_builtin, on_qemu_system
from timing import Comparison, fastest_of


def speed_against_qemu(folder: Path, name: str) -> float:
    image, empty, checksums = build(folder, name, ROUNDS), build(folder, name, 0), set()

    def noted(outcome: tuple[float, int]) -> float:
        checksums.add(outcome[1])
        return outcome[0]

    times_s = fastest_of(
        {
            "builtin": lambda: noted(on_builtin(image, "off")),
            QEMU: lambda: noted(on_qemu_system(image)),
            "start-up": lambda: on_qemu_system(empty)[0],
        }
    )
    if len(checksums) > 1:
        raise SystemExit(f"The simulators disagree on the result of {name}.")
    ratio = (times_s[QEMU] - times_s["start-up"]) / times_s["builtin"]
    print(f"  {name}: {times_s['builtin']:.2f} s, {ratio:.2f} times as fast as {QEMU}")
    return ratio


def compare() -> list[Comparison]:
    names = sorted(path.stem for path in PROGRAMS.glob("*.c")) if shutil.which(QEMU) else []
    with tempfile.TemporaryDirectory() as folder:
        ratios = [speed_against_qemu(Path(folder), name) for name in names]
    title = f"Varied programs: speed against {QEMU}"
    return [
        Comparison(f"{title}, geometric mean", geometric_mean(ratios) if ratios else None, 1, at_least=2),
        Comparison(f"{title}, the least", min(ratios, default=None), 1, at_least=0.8),
    ]
