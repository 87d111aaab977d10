"""emgrig sweep"""

from pathlib import Path
from typing import Annotated

import typer

from emgrig_tools.cli.labelled import LabelFilesOption, labelled_channel, with_label_files
from emgrig_tools.cli.recording_options import GapsOption, RateOption, UnitOption
from emgrig_tools.cli.session import (
    DEFAULT_RECORDING,
    AllowOption,
    BoardOption,
    ChannelOption,
    ChipOption,
    DriveOption,
    GainOption,
    StrictOption,
    TimingOption,
    read_drive_option,
)

ROWS_SHOWN = 20


def command(
    firmware: Annotated[
        str, typer.Argument(metavar="FIRMWARE", help="An application or a file; several with commas between.")
    ],
    recordings: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[RECORDING]...",
            help="Labelled files, shipped names, other-amplifier or unseen-artifacts; else bursts.",
        ),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=A,B,...", help="The values to try; may be repeated."),
    ] = None,
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="For the results and the journal.")
    ] = Path("sweep"),
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", "-j", min=1, metavar="N", help="Local processes; else one for each core."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="tcp://HOST:PORT", help="Run on this Dask cluster.")
    ] = None,
    labels: LabelFilesOption = None,
    idle: Annotated[
        int | None,
        typer.Option("--idle", min=0, max=4094, metavar="CODE", help="The drive is on above it; else 113."),
    ] = None,
    dac_channel: Annotated[
        int | None,
        typer.Option("--dac-channel", min=0, max=1, metavar="0|1", help="The drive's, if both are written."),
    ] = None,
    chip: ChipOption = None,
    channel: ChannelOption = None,
    rate: RateOption = None,
    unit: UnitOption = None,
    gaps: GapsOption = None,
    gain: GainOption = None,
    allow: AllowOption = None,
    board: BoardOption = None,
    strict: StrictOption = False,
    timing: TimingOption = None,
    drive: DriveOption = None,
) -> None:
    """Run every combination of settings on every recording, and mark the best trade-offs.

    The same command goes on after an interruption. Status 1 if a run failed or was not sound; the
    others are still reported.
    """
    from emgrig.apps import app_names
    from emgrig.gate_defaults import IDLE_CODE
    from emgrig.report.text import aligned, printable
    from emgrig_tools.common.mixed_signals import MIXED_CHECKS
    from emgrig_tools.common.progress import say, showing_progress
    from emgrig_tools.sweep.grid import parse_grid, split_list
    from emgrig_tools.sweep.measure import Drive, PinDrive
    from emgrig_tools.sweep.output import describe, findings_of, ranked, table, write_sweep
    from emgrig_tools.sweep.runner import sweep

    pwm = read_drive_option(drive)
    grid, firmwares = parse_grid(assignments or []), split_list(firmware)
    channels = {
        name: MIXED_CHECKS[name].signal()
        if name in MIXED_CHECKS and file is None
        else labelled_channel(name, file, channel, rate, unit, gaps, may_lack_labels=True)
        for name, file in with_label_files(recordings or [DEFAULT_RECORDING], labels)
    }
    with showing_progress():
        if idle is None and not (pwm or board) and not set(firmwares) <= set(app_names()):
            say(f"The drive counts as on above code {IDLE_CODE}, as the gate's is. Set another with --idle.")
        results = sweep(
            firmwares,
            grid,
            channels,
            out,
            gain=gain,
            chip=chip,
            drive=PinDrive(IDLE_CODE, None, *pwm)
            if pwm
            else Drive(IDLE_CODE if idle is None else idle, dac_channel),
            allow=allow or (),
            board=board,
            strict=strict,
            timing=timing,
            processes=jobs,
            scheduler=scheduler,
        )
    page = write_sweep(results, out)
    shown = table([result for result in ranked(results) if not result.overall.failure][:ROWS_SHOWN])
    print(*aligned(shown, shown.rows), "* A best trade-off.", sep="\n")
    for finding, builds in findings_of(results).items():
        print(printable(f"Finding in {len(builds)} of {len(results)} builds, such as {builds[0]}: {finding}"))
    failed = [result for result in results if result.overall.failure]
    for result in failed:
        print(
            printable(
                f"{'Left out' if result.build.refusal else 'Failed'}: {describe(result)}: "
                f"{result.overall.failure}"
            )
        )
    print(f"Every build: {page}, {out / 'sweep.csv'}")
    if any(not result.build.refusal for result in failed):
        raise typer.Exit(1)
