"""Keeps the tape of what is done to an engine."""

from collections.abc import Callable
from typing import Any

from emgrig.engines.protocol import Engine, EngineOptions
from emgrig.run.tape import Step, Tape

INPUTS = ("feed", "feed_each", "send", "call", "write", "reset", "set_clock_error", "set_supply", "drive_pin")
"""The methods of an engine that change what the firmware does. Reading a register can, too."""
IN_RECORDING = "in recording"
"""A step that says how far into the recording the wait before it was meant to go."""
MOST_STEPS, MOST_BYTES = 200_000, 256 << 20


class Recorder:
    """Gives up on a board that is served or fed without end."""

    def __init__(self, engine: Engine, options: EngineOptions) -> None:
        self._engine, self._options = engine, options
        self._steps: list[Step] | None = []
        self._noted_ps = self._bytes = 0
        for method in INPUTS:
            setattr(engine, method, self._noting(method, getattr(engine, method)))

    def _noting(self, method: str, do: Callable[..., Any]) -> Callable[..., Any]:
        def noted(*arguments: Any, **keywords: Any) -> Any:
            self.note(method, *arguments, **keywords)
            try:
                return do(*arguments, **keywords)
            finally:
                self._noted_ps = self._engine.now_ps

        return noted

    def note(self, method: str, *arguments: Any, **keywords: Any) -> None:
        if self._steps is None:
            return
        self._steps.append(Step(method, arguments, keywords, self._engine.now_ps - self._noted_ps))
        self._noted_ps = self._engine.now_ps
        is_full = len(self._steps) > MOST_STEPS or self._bytes > MOST_BYTES
        self._bytes += sum(map(_size_bytes, arguments))
        if is_full and method != IN_RECORDING:
            self._steps = None

    def give_up(self) -> None:
        """Something is done that no tape can hold."""
        self._steps = None

    def tape(self) -> Tape | None:
        if self._steps is None:
            return None
        return Tape(self._options, self._steps, len(self._steps), self._engine.now_ps - self._noted_ps)


def _size_bytes(argument: object) -> int:
    if isinstance(argument, dict):
        return sum(map(_size_bytes, argument.values()))
    return len(argument) if isinstance(argument, bytes) else 4 * len(getattr(argument, "microvolts", ()))
