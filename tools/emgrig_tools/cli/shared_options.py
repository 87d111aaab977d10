"""Gives a command the fields of `Session` as its arguments and options."""

import functools
import inspect
from collections.abc import Callable, Collection

from emgrig_tools.cli.session import Session

Command = Callable[..., None]

_ARGUMENTS = ("firmware", "recording")
_PARAMETER_OF_FIELD = {"labels_file": "labels", "board_file": "board"}


def taking_session(without: Collection[str] = ()) -> Callable[[Command], Command]:
    """For a command whose first parameter is a `Session`. Its other options come before the shared ones.

    `without` names the fields that it does not offer. A parameter named as a field declares that one anew.
    """
    fields = {
        name: field.replace(name=_PARAMETER_OF_FIELD.get(name, name))
        for name, field in inspect.signature(Session).parameters.items()
        if name not in without
    }

    def decorate(function: Command) -> Command:
        own = dict(list(inspect.signature(function).parameters.items())[1:])
        parameters = {name: fields[name] for name in _ARGUMENTS} | own
        parameters |= {field.name: field for field in fields.values() if field.name not in parameters}
        in_order = sorted(parameters.values(), key=lambda each: each.kind)  # Keyword-only ones go last.
        signature = inspect.Signature(in_order, return_annotation=None)

        @functools.wraps(function)
        def command(*arguments: object, **keywords: object) -> None:
            bound = signature.bind(*arguments, **keywords)
            bound.apply_defaults()
            given = bound.arguments
            session = Session(**{name: given[field.name] for name, field in fields.items()})
            function(session, **{name: given[name] for name in own})

        command.__signature__ = signature  # type: ignore[attr-defined]
        command.__annotations__ = {name: parameter.annotation for name, parameter in parameters.items()}
        return command

    return decorate
