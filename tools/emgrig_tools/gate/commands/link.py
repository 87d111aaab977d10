"""emgrig link"""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from emgrig_tools.gate.link.client import GateLink
    from emgrig_tools.gate.link.messages import Status

command = typer.Typer(
    help="Talk to a running gate over its UART: a real board, or one from `emgrig serve`.",
    no_args_is_help=True,
)

PortArgument = Annotated[
    str,
    typer.Argument(
        help="A serial device such as /dev/ttyUSB0 or COM3, or a pyserial URL.", show_default=False
    ),
]


def _open(port: str) -> "GateLink":
    from emgrig_tools.gate.link.client import GateLink

    return GateLink(port)


def _show(status: "Status") -> None:
    for name, value in dataclasses.asdict(status).items():
        print(f"{name}={value}")


@command.command()
def status(port: PortArgument) -> None:
    """Show the settings in effect and why the device last restarted."""
    with _open(port) as link:
        _show(link.status())


@command.command("set")
def set_settings(
    port: PortArgument,
    assignments: Annotated[
        list[str], typer.Argument(metavar="KEY=VALUE...", help="n_slope, policy or gain.")
    ],
) -> None:
    """Change settings and keep them in flash."""
    from emgrig_tools.common.settings import split_assignments

    with _open(port) as link:
        _show(link.set(**split_assignments(assignments)))


@command.command()
def restore(port: PortArgument) -> None:
    """Forget the saved settings and the STFT calibration."""
    with _open(port) as link:
        _show(link.restore())


@command.command()
def calibrate(port: PortArgument, timeout: Annotated[str, typer.Option(metavar="TIME")] = "15 s") -> None:
    """Measure the STFT gate's reference spectrum from 2 s of contraction, and keep it in flash."""
    with _open(port) as link:
        print("Contract the muscle and hold it.", flush=True)
        _show(link.calibrate(timeout))


@command.command()
def stream(
    port: PortArgument,
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE.csv")],
    duration: Annotated[str, typer.Option(metavar="TIME")] = "10 s",
    signals: Annotated[
        str, typer.Option(help="Any of sample, filtered, envelope, code, raw_decision and decision.")
    ] = "filtered,decision",
    every: Annotated[
        int | None, typer.Option(metavar="N", help="Keep one sample in N. [default: as many as fit the line]")
    ] = None,
) -> None:
    """Write signals and decisions to a CSV file."""
    import numpy as np

    from emgrig.files import writing_whole

    names = list(dict.fromkeys(signals.replace(",", " ").split()))
    with _open(port) as link, writing_whole(out) as file:
        received = link.stream(duration, names, every)
        table = np.column_stack([received.times_s, *received.signals.values()])
        np.savetxt(
            file, table, ["%.6f"] + ["%d"] * len(names), ",", header=",".join(["time_s", *names]), comments=""
        )
    print(f"{out}: {len(table)} samples at {received.sample_hz / received.every:g} Hz, {received.lost} lost.")
