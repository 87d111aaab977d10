"""The command line, and the Robot keywords."""

import typer
from robot.libdocpkg import LibraryDocumentation

from emgrig_tools.cli.main import _application
from released.survey.calls import shown

_OF_THE_TOOLS = "Chain", "Contaminant", "Gate", "Gesture", "Link", "Models", "Prosthesis"
LIBRARIES = ["emgrig.keywords.EmgRig", *(f"emgrig_tools.keywords.{n.lower()}.{n}" for n in _OF_THE_TOOLS)]


def survey():
    yield from _of_command("emgrig", typer.main.get_command(_application([])))
    for library in LIBRARIES:
        documentation = LibraryDocumentation(library)
        for keyword in [*documentation.inits, *documentation.keywords]:
            yield "call", f"{library}: {keyword.name}", [_word(argument) for argument in keyword.args]


def _word(argument):
    if not argument.name:
        return str(argument)
    stars = {argument.VAR_POSITIONAL: "*", argument.VAR_NAMED: "**"}.get(argument.kind, "")
    return stars + argument.name + ("" if argument.default_repr is None else f"={argument.default_repr}")


def _of_command(place, command):
    """A flag counts as a named argument. One that takes values is `--flag V` or `--flag V...`."""
    arguments, flags = [], []
    for parameter in command.params:
        default = "" if parameter.required else f"={shown(parameter.default)}"
        many = "..." if parameter.multiple or parameter.nargs != 1 else ""
        if parameter.param_type_name == "argument":
            arguments.append(f"{parameter.name}{many}{default}")
        else:
            value = "" if parameter.is_flag else f" V{many}"
            flags += [f"{flag}{value}{default}" for flag in (*parameter.opts, *parameter.secondary_opts)]
    yield "call", place, [*arguments, "*", *flags]
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from _of_command(f"{place} {name}", subcommand)
