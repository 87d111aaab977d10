"""emgrig run"""

from emgrig import FirmwareFault
from emgrig.report.text import printable
from emgrig_tools.cli import session
from emgrig_tools.cli.commands.inspect import GapsOption, RateOption, UnitOption

UART_LINES_SHOWN, UART_COLUMNS_SHOWN = 20, 200


def command(
    firmware: session.FirmwareArgument,
    recording: session.OptionalRecordingArgument = None,
    out: session.OutOption = None,
    engine: session.EngineOption = None,
    chip: session.ChipOption = None,
    assignments: session.SetOption = None,
    channel: session.ChannelOption = None,
    rate: RateOption = None,
    unit: UnitOption = None,
    gaps: GapsOption = None,
    gain: session.GainOption = None,
    feed: session.FeedOption = "time",
    front_end: session.FrontEndOption = None,
    duration: session.DurationOption = None,
    send: session.SendOption = None,
    watch: session.WatchOption = None,
    labels: session.LabelsOption = None,
) -> None:
    """Run firmware on a recording, and say what it did."""
    from emgrig.report.summary import summary

    described = session.Session(
        *(firmware, recording, engine, chip, assignments, channel, rate, unit, gaps),
        *(gain, feed, front_end, duration, send, watch, labels),
    )
    run = described.run(traced=out is not None)
    print(summary(run))
    if run.uart:
        print(_uart_excerpt(run.uart))
    for note in run.notes:
        print(f"Note: {printable(note)}")
    if out is not None:
        from emgrig.report.output import write_run

        write_run(run, out, described.labels)
        print(f"Report: {out / 'report.html'}")
    if run.fault:
        raise FirmwareFault(run.fault)


def _uart_excerpt(data: bytes) -> str:
    lines = data.decode(errors="replace").splitlines()
    shown = [f"  {printable(line[:UART_COLUMNS_SHOWN])}" for line in lines[-UART_LINES_SHOWN:]]
    return "\n".join(["\nThe UART's last lines:" if len(lines) > len(shown) else "\nThe UART said:", *shown])
