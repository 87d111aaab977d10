"""emgrig sketch"""

from pathlib import Path
from typing import Annotated

import typer

from emgrig.errors import InputError

_SETTINGS = ("votes", "filters", "mains_hz")


def command(
    folder: Annotated[Path, typer.Argument(help="The sketch's folder; made if need be.", show_default=False)],
    model: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="From `emgrig train gesture`. [default: subject1]")
    ] = None,
    assignments: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help=f"Any of {', '.join(_SETTINGS)}.")
    ] = None,
) -> None:
    """Write a gesture model as one portable C header, with an Arduino sketch that includes it."""
    from emgrig.files import write_whole
    from emgrig_tools.common.settings import split_assignments
    from emgrig_tools.gesture.app import APP
    from emgrig_tools.gesture.codegen import portable_header, sketch_source
    from emgrig_tools.gesture.model import load_gesture_model

    given = split_assignments(assignments or [])
    if others := sorted(given.keys() - {"model", *_SETTINGS}):
        raise InputError(f"A sketch has no setting {others[0]!r}. It takes {', '.join(_SETTINGS)}.")
    settings = APP.settings({**given, **({"model": model} if model else {})})
    header, sketch = folder / "emg_gesture.h", folder / f"{folder.resolve().name}.ino"
    write_whole(header, portable_header(load_gesture_model(settings.model), settings))
    print(header)
    if sketch.exists():
        print(f"{sketch} is left as it was.")
    else:
        write_whole(sketch, sketch_source())
        print(sketch)
