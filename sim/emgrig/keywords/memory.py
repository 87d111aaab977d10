"""Looking inside the firmware through its symbols."""

from robotlibcore import keyword

from emgrig.board.calls import CallResult
from emgrig.checks.soundness import sound_so_far
from emgrig.errors import CheckError
from emgrig.keywords.base import KeywordGroup


class MemoryKeywords(KeywordGroup):
    @keyword
    def read_variable(self, name: str) -> int | float:
        """A global or static variable of the firmware, or a part of one: ``state.taps[3]``."""
        return self.rig.board.read_variable(name)

    @keyword
    def write_variable(self, name: str, value: int | float) -> None:
        """Changes a variable of the firmware. Its start-up code overwrites what is written before it runs."""
        self.rig.board.write_variable(name, value)

    @keyword
    def variable_should_be(self, name: str, value: int | float) -> None:
        """The firmware's variable has this value now."""
        found = self.rig.board.read_variable(name)
        variable = self.rig.board.variable(name)
        with sound_so_far(self.rig.run):
            if found != (variable.decode(variable.encode(value)) if variable.kind == "float" else value):
                raise CheckError(f"{name} is {found}, not {value}.")

    @keyword
    def watch_variable(self, name: str, after: str | None = None) -> None:
        """Logs a variable whenever the handler ``after``, or any, returns; for reports and `Get Run`."""
        self.rig.board.watch(name, after)

    @keyword
    def call_function(self, function: str, *arguments: int) -> CallResult:
        """Runs one function of the firmware. The result has ``value``, ``signed_value`` and ``cycles``.

        | ${result} = | Call Function | saturate | 40000 |
        | Should Be Equal As Integers | ${result.value} | 32767 |
        """
        return self.rig.board.call(function, *arguments)
