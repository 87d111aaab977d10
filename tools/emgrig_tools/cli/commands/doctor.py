"""emgrig doctor"""

import typer


def command() -> None:
    """Check the toolchain, Renode and the extras. Status 2 if something that is needed is missing."""
    from emgrig_tools.cli.doctor import examine
    from emgrig_tools.common.tables import table_text

    findings = list(examine())
    rows = [
        ("ok" if each.is_fine else "MISSING" if each.is_needed else "optional", each.subject, each.detail)
        for each in findings
    ]
    print(table_text(rows, words=3))
    if any(each.is_needed and not each.is_fine for each in findings):
        raise typer.Exit(2)
