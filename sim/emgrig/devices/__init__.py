"""What can be attached to the chip's pins and buses. A device is a small class that lives in virtual time."""

from emgrig.devices.ads1292 import Ads1292
from emgrig.devices.ads1299 import Ads1299
from emgrig.devices.clients import I2cDevice, SpiDevice, UartDevice
from emgrig.devices.device import Device, Jumper
from emgrig.devices.eeprom import I2cEeprom, SpiEeprom
from emgrig.devices.hosts import I2cHost, SpiHost

__all__ = [
    "Ads1292",
    "Ads1299",
    "Device",
    "I2cDevice",
    "I2cEeprom",
    "I2cHost",
    "Jumper",
    "SpiDevice",
    "SpiEeprom",
    "SpiHost",
    "UartDevice",
]
