"""Rules of SPI and I2C, and of the devices on them."""

from emgrig.rules.rule import Rule

SPI_MODE = Rule(
    "spi-mode",
    "The host's clock polarity, phase or character size is not the selected client's.",
    "SAM L21 register description, SERCOM.CTRLA.CPOL and CPHA; the device",
)
SPI_SELECT = Rule(
    "spi-select",
    "A select line moves during a character, or two selected clients drive one data line.",
    "SAM D21 data sheet, 27.6.2.6.1",
    is_from_sister_chip=True,
)
SPI_BYTE_LOST = Rule(
    "spi-byte-lost",
    "A character is written while the SPI cannot take it, or disabling the SPI cuts one off.",
    "SAM L21 register description, SERCOM.INTFLAG.DRE and TXC",
)
I2C_SEQUENCE = Rule(
    "i2c-sequence",
    "The I2C host is given an address before the bus is known to be idle, or data or a command out of turn.",
    "SAM D21 data sheet, 28.10.2",
    is_from_sister_chip=True,
)
BUS_TOO_FAST = Rule(
    "bus-too-fast",
    "A bus runs faster than the device on it allows.",
    "The device",
)
BUS_UNWIRED = Rule(
    "bus-unwired",
    "A device's clock or data line is on another pin than the SERCOM's.",
    "The device",
)
DEVICE_MISUSED = Rule(
    "device-misused",
    "The firmware leaves the data sheet of a device that is attached.",
    "The device",
)
