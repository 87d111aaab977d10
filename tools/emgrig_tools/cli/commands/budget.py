"""emgrig budget"""

from pathlib import Path
from typing import Annotated

import typer

from emgrig_tools.cli import session
from emgrig_tools.cli.shared_options import taking_session

LimitsOption = Annotated[Path | None, typer.Option("--limits", metavar="FILE", help="A TOML file of limits.")]
BaselineOption = Annotated[
    Path | None,
    typer.Option("--baseline", metavar="run.json", help="An earlier run; more than 2 % growth fails."),
]
OutOption = Annotated[
    Path | None,
    typer.Option(
        "--out",
        metavar="DIR",
        help="Write report.html, run.json, Markdown, JUnit, VCD, profile and lcov here.",
    ),
]
SearchOption = Annotated[
    bool, typer.Option("--search", help="Also search for the input that makes a handler slowest.")
]
HandlerOption = Annotated[
    str | None,
    typer.Option("--handler", metavar="NAME", help="The handler to search on; else the sampling one."),
]
TrialsOption = Annotated[
    int | None, typer.Option("--trials", metavar="N", min=1, help="How many inputs to try; else 60.")
]
SeedOption = Annotated[
    int | None, typer.Option("--seed", metavar="N", min=0, help="The search's seed; else 0.")
]
ClockOption = Annotated[
    bool,
    typer.Option("--confirm-clock/--estimate-clock", help="Run at the slowest clock, or only estimate it."),
]
VcdOption = Annotated[
    bool | None, typer.Option("--vcd/--no-vcd", help="Write run.vcd; else only for a run of up to 3 minutes.")
]
ProofOption = Annotated[
    bool,
    typer.Option("--proof/--no-proof", help="Show the bounds for every input beside the measured figures."),
]
AllOption = Annotated[bool, typer.Option("--all", help="Print every check and table, not one screen.")]


@taking_session()
def command(
    described: session.Session,
    limits: LimitsOption = None,
    baseline: BaselineOption = None,
    out: OutOption = None,
    search: SearchOption = False,
    handler: HandlerOption = None,
    trials: TrialsOption = None,
    seed: SeedOption = None,
    confirm_clock: ClockOption = True,
    vcd: VcdOption = None,
    everything: AllOption = False,
    *,
    with_proof: ProofOption = True,
) -> None:
    """Measure cycles, stack and memory, and hold them against limits and a baseline.

    Status 1 on a fault, a run that is not sound, a missed deadline, an ADC overrun, or a limit passed,
    and with --strict on a finding.
    """
    import sys
    from dataclasses import replace
    from functools import partial

    from emgrig.apps import app_names
    from emgrig.budget.assessment import assess, with_corners
    from emgrig.budget.baseline import read_baseline
    from emgrig.budget.clock import estimate_clock, slowest_clock
    from emgrig.budget.corners import CornerVerdict
    from emgrig.budget.limits import read_limits
    from emgrig.budget.reboot import boot_like
    from emgrig.budget.search import DEFAULT_TRIALS, search_worst_input
    from emgrig.engines.registry import engine_name
    from emgrig.errors import NotMeasuredError
    from emgrig.report.terminal import budget_screen, budget_text
    from emgrig.report.text import printable
    from emgrig_tools.common.settings import CPU_MHZ

    if engine_name(described.engine) == "qemu":
        raise NotMeasuredError(
            "A budget needs cycle counts, and qemu has none. Use --engine builtin or renode."
        )
    # Before the run, so that a mistake in them costs no time, and --out may replace the baseline.
    chosen, earlier = read_limits(limits), read_baseline(baseline) if baseline else None
    # What the limits allow must not end the run, and --strict holds for the search's trials too.
    described = replace(described, allow=[*(described.allow or ()), *chosen.allowed])
    chosen = replace(chosen, is_strict=chosen.is_strict or described.strict)
    run = described.run("full", traced=out is not None)
    for note in run.other_notes:
        print(f"Note: {printable(note)}", file=sys.stderr)
    budget, boot = (
        assess(run, chosen, earlier, with_proof=with_proof),
        partial(boot_like, run, session.unescaped(described.send or "")),
    )
    if (search or (handler, trials, seed) != (None, None, None)) and not run.fault:
        found = search_worst_input(
            budget.run, handler, boot=boot, trials=trials or DEFAULT_TRIALS, seed=seed or 0
        )
        budget = assess(run, chosen, earlier, found, with_proof=with_proof)
    if confirm_clock:
        clocks_mhz = CPU_MHZ if described.firmware in app_names() else ()
        rebuilds = {mhz * 1e6: partial(described.run, "functions", cpu_mhz=mhz) for mhz in clocks_mhz}
        budget = replace(budget, clock=slowest_clock(budget.run, chosen, rebuilds=rebuilds, boot=boot))
    else:
        budget = replace(budget, clock=estimate_clock(budget.run))
    # A baseline is the first corner's, so the others are held against the limits alone.
    others = (assess(other.run("full"), chosen) for other in described.in_other_corners())
    budget = with_corners(budget, [CornerVerdict(b.run.corner, b.failures, b.run.findings) for b in others])
    print(budget_text(budget, everything=True) if everything else budget_screen(budget))
    if out is not None:
        from emgrig.report.output import LONGEST_VCD_S, WORST_INPUT, write_budget

        print(f"Report: {write_budget(budget, out, described.labels, vcd)}")
        if vcd is None and run.simulated_s > LONGEST_VCD_S:
            print("run.vcd would be large for so long a run, so it was not written. --vcd asks for it.")
        if budget.search:
            print(f"To replay the search's input, run on {out / WORST_INPUT} with --feed conversion --gain 1")
    if not budget.passed:
        raise typer.Exit(1)
