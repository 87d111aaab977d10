"""Everything emgrig raises on purpose. Each message names the cause and the cure."""


class EmgrigError(Exception):
    """Base class; `exit_status` is what the command line ends with."""

    exit_status = 2
    ROBOT_SUPPRESS_NAME = True


class InputError(EmgrigError, ValueError):
    """A file, option or argument cannot be used."""


class SetupError(EmgrigError):
    """A tool or library is missing or does not work."""


class NotMeasuredError(SetupError):
    """The figure asked for is one that this engine or this run did not measure."""


class CheckError(EmgrigError, AssertionError):
    """The firmware ran, and did not do what was asked of it."""

    exit_status = 1


class ChipError(EmgrigError):
    """The firmware used the chip in a way that the model does not cover, or that silicon would not survive.

    Peripherals raise it; the board adds the place in the source.
    """

    exit_status = 1


class RuleError(ChipError):
    """The firmware broke a rule that ends the run."""


class BusError(ChipError):
    """An access that the bus answers with an error, so that the core takes a HardFault."""


class FindingWarning(UserWarning):
    """The firmware left the data sheet, in a test that need not fail for it."""
