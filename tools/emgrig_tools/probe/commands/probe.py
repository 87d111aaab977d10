"""emgrig probe"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer


def command(
    capture: Annotated[Path, typer.Argument(help="What the probe printed, as a terminal program saved it.")],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE", help="The timing file.")] = Path(
        "timing.toml"
    ),
) -> None:
    """Turn the output of the probe firmware into a timing file.

    Flash what `emgrig build probe` makes, and save a few seconds of its UART at 115200 baud.
    """
    from emgrig.engines.timing import Timing, timing_text
    from emgrig.errors import InputError
    from emgrig.files import write_whole
    from emgrig.report.text import Table, aligned
    from emgrig_tools.probe.capture import read_capture
    from emgrig_tools.probe.figures import timing_of

    readings, assumed = read_capture(capture), asdict(Timing())
    timing = timing_of(readings)
    if out.exists() and out.samefile(capture):
        raise InputError(f"{out} is the capture itself. Give --out another name.")
    remarks = {name: f"read {readings[name]:.2f}; emgrig assumes {assumed[name]:g}" for name in assumed}
    write_whole(out, timing_text(timing, "Timing figures from emgrig's probe.", remarks))
    rows = [
        (name, f"{readings[name]:.2f}", f"{value:g}", f"{assumed[name]:g}")
        for name, value in asdict(timing).items()
    ]
    print("\n".join(aligned(Table("", ("Figure<", "Read", "Taken", "Assumed"), rows), rows)))
    print(f"\nWrote {out}. Give it as --timing, or set EMGRIG_TIMING={out.absolute()} for every run.")
