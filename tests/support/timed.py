"""Programs whose cycles can be counted by hand. They run at 4 MHz from flash with no wait states.

An activation is 15 cycles of entry, the handler's instructions, and 10 of return.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from emgrig import Board
from emgrig.budget.probes import as_pin_signal
from emgrig.run.signals import Trace
from emgrig_tools.cli.main import main
from emgrig_tools.common.build import firmware_folder
from support.programs import build_asm, build_c

WAKING = 5  # From idle: 1.2 us at 4 MHz, rounded up.
ENTRY_AND_RETURN = 25
SINK = "volatile unsigned sink;"
ODD_NAME = '</script><marquee>|*a* _b_ `c` [d](e) ~~f~~ @someone &lt;\x1b\n"\u00b5'

# spin(n) takes 3n + 1 cycles: n SUBS, n - 1 taken branches of 2, one that is not, and BX.
SPIN = """
function spin
1:  subs r0, #1
    bne 1b
    bx lr
end spin
"""


def ticking(source, period=1000, set_up="", then="bx lr"):
    """`source`, with SysTick at the lowest priority every `period` cycles."""
    return build_asm(f"""{source}{SPIN}
function main
    {set_up}
    ldr r0, =0xE000ED20; ldr r1, =0xC0000000; str r1, [r0]
    ldr r0, =0xE000E010; ldr r1, ={period - 1}; str r1, [r0, #4]; str r1, [r0, #8]; movs r1, #7; str r1, [r0]
    {then}
end main
""")


def spinning(turns=10, **options):
    """The handler has 13 cycles of its own (PUSH 3, LDR 2, BL 3, POP 5): an activation is 3 * turns + 39."""
    handler = f"push {{r4, lr}}; ldr r0, 2f; bl spin; pop {{r4, pc}}; .balign 4; 2: .word {turns}"
    return ticking(f"function SysTick_Handler\n{handler}\nend SysTick_Handler", **options)


def sampling(body, declarations="", read="adc_next()", cpu_mhz=4):
    """C at 2 kHz from TC0. `body` sees the 12-bit `code`; the handler's first line is line 2."""
    bsp = firmware_folder() / "bsp"
    drivers = "\n".join((bsp / f"{name}.c").read_text() for name in ("clock", "adc", "dac", "timer"))
    source = f"""{declarations} static unsigned next(void); static void done(unsigned); {SINK}
void TC0_Handler(void) {{ unsigned code = next(); {body}
done(code); }}
{drivers}
static unsigned next(void) {{ timer_acknowledge(); return ({read}) >> 4; }}
static void done(unsigned code) {{ dac_write(code); }}
int main(void) {{
    clock_start({cpu_mhz}); dac_start(0); adc_start({cpu_mhz}); timer_start({cpu_mhz * 500}); adc_convert();
    return 0;
}}"""
    return build_c(source, f"-I{bsp}")


def wait(turns):
    """C that takes 3 * turns cycles, and one or two to set up."""
    loop = '".syntax unified; 1: subs %0, #1; bne 1b"'
    return f'{{ unsigned n = {turns}; __asm__ volatile({loop} : "+l"(n) :: "cc"); }}'


@cache
def run_of(elf, duration="10 ms", codes=(), engine="builtin"):
    with Board(elf, engine, profile="full") as board:
        if codes:
            board.feed(as_pin_signal(np.array(codes), 2000), by="conversion")
        return board.run(duration)


def budget_command(capsys, *arguments):
    """The status, and all that was printed."""
    try:
        main(["budget", *map(str, arguments)])
    except SystemExit as end:
        printed = capsys.readouterr()
        return end.code, printed.out + printed.err
    raise AssertionError("The command did not exit.")


def oddly_named(run):
    """The run with its firmware, its only interrupt and every function called ODD_NAME."""
    (stats,) = run.interrupts.values()
    paths = tuple(replace(path, functions=(ODD_NAME,) * len(path.functions)) for path in run.profile.paths)
    functions = {ODD_NAME: replace(run.functions[stats.name], name=ODD_NAME)}
    return replace(
        run,
        firmware=replace(
            run.firmware, compiler=ODD_NAME, build={"app": ODD_NAME, "settings": {"a": ODD_NAME}}
        ),
        interrupts={ODD_NAME: replace(stats, name=ODD_NAME)},
        watched={ODD_NAME: Trace(stats.times, stats.cycles)},
        profile=replace(
            run.profile, functions=functions, paths=paths, worst_paths={stats.exception: paths[-2:]}
        ),
        notes=(ODD_NAME,),
    )
