"""emgrig run"""

from emgrig import FirmwareFault
from emgrig.report.text import printable
from emgrig_tools.cli import session
from emgrig_tools.cli.shared_options import taking_session

UART_LINES_SHOWN, UART_COLUMNS_SHOWN = 20, 200


@taking_session()
def command(described: session.Session, out: session.OutOption = None) -> None:
    """Run firmware on a recording, and say what it did.

    Status 1 on a fault, an unasked reset, a stalled interrupt, a pause in sampling or a stack overflow.
    """
    from emgrig.checks import run_is_sound
    from emgrig.report.summary import summary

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
    run_is_sound(run)


def _uart_excerpt(data: bytes) -> str:
    lines = data.decode(errors="replace").splitlines()
    shown = [f"  {printable(line[:UART_COLUMNS_SHOWN])}" for line in lines[-UART_LINES_SHOWN:]]
    return "\n".join(["\nThe UART's last lines:" if len(lines) > len(shown) else "\nThe UART said:", *shown])
