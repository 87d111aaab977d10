"""What an engine has to know of an image to tell its stacks apart."""

from emgrig.image.firmware import Firmware
from emgrig.image.kernels import find_kernel
from emgrig.image.stack_moves import stack_switches


def stack_hints(firmware: Firmware) -> tuple[int, int, tuple[int, ...], tuple[int, ...]]:
    """The arguments of `Stacks.expect`."""
    kernel, switches = find_kernel(firmware), stack_switches(firmware)
    return (
        (kernel.current_thread, kernel.saved_offset, kernel.words, switches)
        if kernel
        else (0, 0, (), switches)
    )
