"""What run.py starts under the sanitisers. Anything but an EmgrigError fails a case."""

import faulthandler
import os
import sys
import time
from collections import Counter
from pathlib import Path
from random import Random

from damaged_files import damaged_elf, damaged_hex
from random_code import bare_core, random_image, random_register_writes

from emgrig.core import _native

# Cases of each kind in one round. The kinds take turns, so that a slow machine leaves none out.
ROUND = {bare_core: 25, random_image: 2, random_register_writes: 2, damaged_elf: 4, damaged_hex: 2}
ROUNDS = 12
LONGEST_CASE_S = 60


def run_case(folder, seed, kind, number):
    (folder / "case").write_text(f"{kind.__name__}:{number}")
    faulthandler.dump_traceback_later(LONGEST_CASE_S, exit=True)
    return kind(Random(f"{seed} {kind.__name__} {number}"), folder)


def main(folder, seed, scale, deadline_s, only):
    assert Path(_native.__file__).is_relative_to(folder), "this is not the sanitised extension"
    del os.environ["LD_PRELOAD"]  # The cross-compiler needs none.
    if only:
        name, number = only.split(":")
        print(run_case(folder, seed, {kind.__name__: kind for kind in ROUND}[name], int(number)))
        return
    outcomes = {kind: Counter() for kind in ROUND}
    for index in range(round(ROUNDS * scale)):
        if index and time.time() > deadline_s:
            print(f"Out of time after {index} of {round(ROUNDS * scale)} rounds.")
            break
        for kind, count in ROUND.items():
            for number in range(index * count, (index + 1) * count):
                outcomes[kind][run_case(folder, seed, kind, number)] += 1
    for kind, counts in outcomes.items():
        print(
            f"{kind.__name__}: {', '.join(f'{count} {outcome}' for outcome, count in sorted(counts.items()))}"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], float(sys.argv[3]), float(sys.argv[4]), sys.argv[5])
