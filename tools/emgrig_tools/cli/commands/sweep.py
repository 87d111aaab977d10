"""emgrig sweep"""

from pathlib import Path
from typing import Annotated

import typer

from emgrig_tools.cli.commands.inspect import GapsOption, RateOption, UnitOption
from emgrig_tools.cli.session import DEFAULT_RECORDING, ChannelOption, ChipOption, GainOption

ROWS_SHOWN = 20


def command(
    firmware: Annotated[
        str, typer.Argument(metavar="FIRMWARE", help="An application or a file; several with commas between.")
    ],
    recordings: Annotated[
        list[str] | None,
        typer.Argument(metavar="[RECORDING]...", help="Labelled files or shipped names; else bursts."),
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
    chip: ChipOption = None,
    channel: ChannelOption = None,
    rate: RateOption = None,
    unit: UnitOption = None,
    gaps: GapsOption = None,
    gain: GainOption = None,
) -> None:
    """Run every combination of settings on every recording, and mark the best trade-offs.

    The same command goes on after an interruption. Status 1 if a run failed; the others are still reported.
    """
    from emgrig.report.text import aligned, printable
    from emgrig.signals.read import open_recording
    from emgrig_tools.learn.progress import showing_progress
    from emgrig_tools.sweep.grid import parse_grid, split_list
    from emgrig_tools.sweep.output import describe, ranked, table, write_sweep
    from emgrig_tools.sweep.runner import sweep

    grid = parse_grid(assignments or [])
    channels = {
        name: open_recording(name, rate, unit, gaps).channel(channel)
        for name in recordings or [DEFAULT_RECORDING]
    }
    with showing_progress():
        results = sweep(
            split_list(firmware),
            grid,
            channels,
            out,
            gain=gain,
            chip=chip,
            processes=jobs,
            scheduler=scheduler,
        )
    page = write_sweep(results, out)
    shown = table([result for result in ranked(results) if not result.overall.failure][:ROWS_SHOWN])
    print(*aligned(shown, shown.rows), "* A best trade-off.", sep="\n")
    failed = [result for result in results if result.overall.failure]
    for result in failed:
        print(
            printable(
                f"{'Left out' if result.build.refusal else 'Failed'}: {describe(result)}: "
                f"{result.overall.failure}"
            )
        )
    print(f"All {len(results)} builds: {page}, {out / 'sweep.csv'}")
    if any(not result.build.refusal for result in failed):
        raise typer.Exit(1)
