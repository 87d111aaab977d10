"""What a USB host would need of the device."""

from emgrig.chip.audit.domains import channel_mhz
from emgrig.chip.audit.parts import Audited
from emgrig.rules.clocks import USB_CLOCK

FULL_SPEED_MHZ, TOLERANCE = 48, 0.01


def check_attached(chip: Audited) -> None:
    chip.warn("The USB has attached, but no host is plugged in: it never enumerates, and sends nothing")
    assert chip.usb.channel is not None
    mhz = channel_mhz(chip, chip.usb.channel)
    if mhz and not chip.usb.CTRLB["SPDCONF"] and abs(mhz / FULL_SPEED_MHZ - 1) > TOLERANCE:
        chip.report(USB_CLOCK, f"The USB has a clock of {mhz:.4g} MHz. Give GCLK.PCHCTRL4 one of 48 MHz.")
