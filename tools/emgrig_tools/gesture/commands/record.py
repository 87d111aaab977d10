"""emgrig record"""

import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from emgrig.errors import InputError

_PORT = "A serial device such as /dev/ttyUSB0 or COM3, or a pyserial URL, with `gesture` or its sketch on it."
_MOVEMENTS = "2 to 8 names. [default: the file's, or extension,pronation,supination,flexion]"
_INTERRUPTED = 130


def command(
    port: Annotated[str, typer.Argument(help=_PORT, show_default=False)],
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="FILE.json", help="Added to, if it is there.")
    ] = Path("trials.json"),
    movements: Annotated[str | None, typer.Option(metavar="A,B,...", help=_MOVEMENTS)] = None,
    trials: Annotated[int, typer.Option(min=1, max=1000, metavar="N", help="Of each movement.")] = 40,
    hold: Annotated[str, typer.Option(metavar="TIME", help="From the prompt to the window.")] = "3 s",
    rest: Annotated[str, typer.Option(metavar="TIME", help="Before each prompt.")] = "1.5 s",
    seed: Annotated[int | None, typer.Option(metavar="N", help="Makes the order repeatable.")] = None,
) -> None:
    """Prompt for movements in random order, and store a labelled window of each."""
    from emgrig.units import seconds
    from emgrig_tools.common.port import LinkError
    from emgrig_tools.gesture.link import GestureLink
    from emgrig_tools.gesture.training.recording import open_session, record

    names = None if movements is None else [name.strip() for name in movements.split(",")]
    hold_s, rest_s = seconds(hold), seconds(rest)
    if not (0 <= hold_s <= 600 and 0 <= rest_s <= 600):
        raise InputError(f"--hold is {hold} and --rest is {rest}. Give times between 0 and 600 s.")
    open_session(out, names)
    try:
        with GestureLink(port) as link:
            print("Make each movement when it is named, and hold it until told to relax. Ctrl-C stops.")
            recorded = record(
                link,
                out,
                names,
                each=trials,
                hold_s=hold_s,
                rest_s=rest_s,
                seed=seed,
                prompt=_prompt,
                say=_say,
            )
    except KeyboardInterrupt:
        _say_what_is_kept(out)
        raise typer.Exit(_INTERRUPTED) from None
    except LinkError:
        _say_what_is_kept(out)
        raise
    print(f"{out}: {len(recorded.trials)} trials. Next: emgrig analyse, then emgrig train gesture.")


def _prompt(movement: str, number: int, total: int) -> None:
    bell = "\a" if sys.stdout.isatty() else ""
    print(f"{bell}[{number}/{total}] {movement}", flush=True)


def _say(text: str) -> None:
    print(f"    {text}", flush=True)


def _say_what_is_kept(path: Path) -> None:
    from emgrig_tools.gesture.training.trials import load_trials

    with suppress(InputError):
        kept = len(load_trials(path).trials)
        print(
            f"\n{path} keeps the finished trials: {kept}. The same command goes on from there.",
            file=sys.stderr,
        )
