"""emgrig bound"""

from pathlib import Path
from typing import Annotated

import typer

from emgrig_tools.common.settings import split_assignments

_FUNCTION = (
    "A function or handler to bound; may be repeated. Else every handler, the deadlines and the stack."
)


def command(
    firmware: Annotated[
        str, typer.Argument(metavar="FIRMWARE", help="gate, contaminant, gesture, or an ELF file.")
    ],
    functions: Annotated[list[str] | None, typer.Option("--function", metavar="NAME", help=_FUNCTION)] = None,
    wait_states: Annotated[
        int | None,
        typer.Option(
            "--wait-states", metavar="N", help="Of the flash; else the most that the firmware sets."
        ),
    ] = None,
    limits: Annotated[
        Path | None,
        typer.Option(
            "--limits", metavar="FILE", help="Limits, and under [bounds] what the code does not show."
        ),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="An application's setting; may be repeated."),
    ] = None,
    timing: Annotated[
        str | None,
        typer.Option("--timing", metavar="FILE", help="Figures from `emgrig probe`; else EMGRIG_TIMING."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with null for no bound.")] = False,
    everything: Annotated[bool, typer.Option("--all", help="Print every worst path whole.")] = False,
) -> None:
    """Prove upper bounds on cycles and stack, for every input, from the machine code alone.

    Status 1 if something has no bound, or may miss its deadline, overflow its stack or pass a limit.
    """
    import json

    from emgrig.budget.proving import proof_of
    from emgrig.report.proof import proof_text

    settings = split_assignments(assignments or [])
    proof = proof_of(firmware, functions or (), limits, wait_states, timing, settings)
    print(json.dumps(proof.document(), indent=2) if as_json else proof_text(proof, not functions, everything))
    if not proof.passed:
        raise typer.Exit(1)
