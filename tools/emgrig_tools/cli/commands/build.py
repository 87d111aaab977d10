"""emgrig build"""

from pathlib import Path
from typing import Annotated

import typer

from emgrig.apps import find_app
from emgrig.errors import InputError
from emgrig.files import write_whole
from emgrig_tools.common.settings import split_assignments


def command(
    app: Annotated[str, typer.Argument(help="gate, contaminant, gesture or probe.", show_default=False)],
    assignments: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A setting; may be repeated.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.elf", help="[default: APP.elf]")
    ] = None,
    show_settings: Annotated[bool, typer.Option("--settings", help="List the settings and stop.")] = False,
) -> None:
    """Build an application into an ELF file that can be run or flashed."""
    application = find_app(app)
    if show_settings:
        if not hasattr(application, "settings_type"):
            raise InputError(f"{app} does not list its settings. See the package that it came with.")
        for name, default, values, meaning in application.settings_type.describe():
            print(f"{name}={'(automatic)' if default is None else default}\n    {meaning}. Takes {values}.")
        return
    image = application.build(split_assignments(assignments or []))
    output = output or Path(f"{app}.elf")
    if output.is_dir():
        output /= f"{app}.elf"
    write_whole(output, image.read_bytes())
    print(output)
