"""emgrig doctor"""

import typer


def command() -> None:
    """Check the toolchain, Renode and the extras. Status 2 if something that is needed is missing."""
    from emgrig_tools.cli.doctor import examine

    is_usable = True
    for finding in examine():
        verdict = "ok" if finding.is_fine else "MISSING" if finding.is_needed else "optional"
        print(f"{verdict:9}{finding.subject:15}{finding.detail}", flush=True)
        is_usable &= finding.is_fine or not finding.is_needed
    if not is_usable:
        raise typer.Exit(2)
