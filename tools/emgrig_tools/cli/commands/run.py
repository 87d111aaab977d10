"""emgrig run"""

import typer

from emgrig import CheckError, FirmwareFault
from emgrig.report.text import printable
from emgrig_tools.cli import session
from emgrig_tools.cli.shared_options import taking_session

UART_LINES_SHOWN, UART_COLUMNS_SHOWN = 20, 200


@taking_session()
def command(described: session.Session, out: session.OutOption = None) -> None:
    """Run firmware on a recording, and say what it did.

    Status 1 on a fault, an unasked reset, a stalled interrupt, a pause in sampling or a stack overflow,
    and with --strict on a finding. Firmware that exits by semihosting gives its own status.
    """
    from emgrig.budget.corners import CornerVerdict, further_findings
    from emgrig.budget.limits import Limits
    from emgrig.budget.stated_loops import check_stated_loops
    from emgrig.checks import run_is_sound
    from emgrig.checks.soundness import why_unsound
    from emgrig.checks.verdict import require
    from emgrig.report.findings import finding_lines
    from emgrig.report.summary import summary

    run = described.run(traced=out is not None)
    print(summary(run))
    if run.uart:
        print(_uart_excerpt(run.uart))
    if run.console:
        print(
            "\nThe console said:",
            *map(printable, run.console.decode(errors="replace").splitlines()),
            sep="\n",
        )
    for note in run.other_notes:
        print(f"Note: {printable(note)}")
    for line in finding_lines(run):
        print(line)
    verdicts = []
    for other in described.in_other_corners():
        again = other.run("off")
        why = again.fault or why_unsound(again)
        verdicts.append(CornerVerdict(again.corner, [why] if why else [], again.findings))
        print(f"Corner {again.corner}: {'FAILED' if why else 'sound'}")
    for line in further_findings(run.findings, verdicts):
        print(f"Finding: {printable(line)}")
    if out is not None:
        from emgrig.report.output import write_run

        write_run(run, out, described.labels, verdicts)
        print(f"Report: {out / 'report.html'}")
    if run.fault:
        raise FirmwareFault(run.fault)
    if run.exit_status:
        raise typer.Exit(run.exit_status if 0 < run.exit_status < 256 else 1)
    if run.exit_status is None and described.awaits_exit(run):
        raise CheckError(
            f"The firmware had not exited after {run.simulated_s:g} s, so it gave no verdict. --duration "
            "gives a test image longer, and other firmware a time to run for."
        )
    run_is_sound(run)
    require([*check_stated_loops(run, Limits())[0], *(verdict.check for verdict in verdicts)])


def _uart_excerpt(data: bytes) -> str:
    lines = data.decode(errors="replace").splitlines()
    shown = [f"  {printable(line[:UART_COLUMNS_SHOWN])}" for line in lines[-UART_LINES_SHOWN:]]
    return "\n".join(["\nThe UART's last lines:" if len(lines) > len(shown) else "\nThe UART said:", *shown])
