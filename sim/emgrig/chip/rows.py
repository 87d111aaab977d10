"""The flash rows beside the main array: user row, factory calibration, temperature log and serial number."""

from emgrig.errors import ChipError

AUXILIARY = range(0x0080_0000, 0x0080_B000)
USER_ROW = range(0x0080_4000, 0x0080_4100)

# No boot protection or EEPROM area, BOD33 at level 6 and resetting, WDT off, no region locked.
USER_FUSES = 0xFFFF_FCBB_B3FE_86FF

# The values of an imaginary chip; each real one has its own.
DFLL_COARSE = 0x1F
ADC_BIASREFBUF, ADC_BIASCOMP, OSC32K_CALIB = 3, 3, 0x46
USB_PADS = 5 | 29 << 5 | 3 << 10
CALIBRATION = ADC_BIASREFBUF | ADC_BIASCOMP << 3 | OSC32K_CALIB << 6 | USB_PADS << 13 | DFLL_COARSE << 26
ROOM_C, ROOM_CODE, HOT_C, HOT_CODE = 25, 2732, 85, 3322  # the temperature sensor against 1.0 V
TEMPERATURE_LOG = ROOM_C | HOT_C << 12 | ROOM_CODE << 40 | HOT_CODE << 52

FACTORY_WORDS = {
    0x0080_6020: CALIBRATION,
    0x0080_6024: 0xFFFF_FFFF,
    0x0080_6030: TEMPERATURE_LOG & 0xFFFF_FFFF,
    0x0080_6034: TEMPERATURE_LOG >> 32,
    0x0080_A00C: 0x656D_6772,
    0x0080_A040: 0x6967_2053,
    0x0080_A044: 0x414D_204C,
    0x0080_A048: 0x3231_0001,
}


class Rows:
    def __init__(self) -> None:
        self.user = bytearray(USER_FUSES.to_bytes(8, "little").ljust(len(USER_ROW), b"\xff"))

    def holds(self, address: int) -> bool:
        return address in AUXILIARY

    def fuse(self, low: int, high: int) -> int:
        """Those bits of the user row."""
        return int.from_bytes(self.user[:8], "little") % (2 << high) >> low

    def read(self, address: int, size: int) -> int:
        if address in USER_ROW:
            return int.from_bytes(self.user[address - USER_ROW.start :][:size], "little")
        if address & ~3 not in FACTORY_WORDS:
            raise ChipError(
                f"The factory data at 0x{address:08X} is not modelled. The calibration word is at "
                "0x00806020, the temperature log at 0x00806030 and the user row at 0x00804000."
            )
        return FACTORY_WORDS[address & ~3] >> 8 * (address & 3) & (1 << 8 * size) - 1
