"""The members of the SAM L21 family, and the SAM R30 and R34, which hold its die beside a radio."""

from dataclasses import dataclass, replace

from emgrig.errors import InputError

FLASH = 0x0000_0000
RWWEE = 0x0040_0000
SRAM = 0x2000_0000
LP_SRAM = 0x3000_0000

# Flash, RWWEE, SRAM and LP SRAM in kB, by the number in the part's name.
_MEMORIES_KB = {18: (256, 8, 32, 8), 17: (128, 4, 16, 8), 16: (64, 2, 8, 4), 15: (32, 1, 4, 2)}
# Bit n is pin PAn, bit 32 + n is PBn.
_PINS = {"E": 0x0000_0000_CBCF_CFFF, "G": 0x00C0_0F0C_CBFF_FFFF, "J": 0xC0C3_FFFF_CBFF_FFFF}
# DSU.DID.DEVSEL of each package's largest part; the smaller ones follow it.
_DEVSEL = {"A": {"J": 0x00, "G": 0x05, "E": 0x0A}, "B": {"J": 0x0F, "G": 0x14, "E": 0x19}}
_REVISION = {"A": 0, "B": 2}


@dataclass(frozen=True)
class Part:
    name: str
    flash_bytes: int
    rwwee_bytes: int
    sram_bytes: int
    lp_sram_bytes: int
    device_id: int
    pins: int
    """Bit n is set if the package has PAn, bit 32 + n if it has PBn, and so on."""
    timers: tuple[int, ...]
    """The numbers of its TC instances."""

    @property
    def has_radio(self) -> bool:
        """Its port group C leads to that."""
        return bool(self.pins >> 64)

    def in_ram(self, address: int, size: int) -> bool:
        return (
            0 <= address - SRAM <= self.sram_bytes - size
            or 0 <= address - LP_SRAM <= self.lp_sram_bytes - size
        )

    def holds(self, address: int, size: int) -> bool:
        """Whether these bytes lie within one of its memories."""
        in_flash = 0 <= address <= self.flash_bytes - size or 0 <= address - RWWEE <= self.rwwee_bytes - size
        return in_flash or self.in_ram(address, size)


def _part(package: str, size: int, variant: str) -> Part:
    flash, rwwee, sram, lp_sram = (kb * 1024 for kb in _MEMORIES_KB[size])
    device_id = 0x1081_0000 | _REVISION[variant] << 8 | _DEVSEL[variant][package] + 18 - size
    timers = (0, 1, 2, 3, 4) if package == "J" else (0, 1, 4)
    name = f"ATSAML21{package}{size}{variant}"
    return Part(name, flash, rwwee, sram, lp_sram, device_id, _PINS[package], timers)


PARTS = {
    part.name: part
    for package in "EGJ"
    for size in range(15 if package == "E" else 16, 19)
    for variant in ("AB" if size == 18 else "B")
    for part in [_part(package, size, variant)]
}
# The part with the same memories and timers, DEVSEL and pins. From Microchip's C headers.
_R34_PINS = 0xC_0000_C0C3_800D_DBCF_FFF3
_WITH_RADIO = {
    "ATSAMR30G18A": ("ATSAML21G18B", 0x1E, 0xD_0000_C0C3_C30D_DBDF_FFF3),
    "ATSAMR30E18A": ("ATSAML21E18B", 0x1F, 0xD_0000_C003_C301_DB1F_CFC0),
    **{f"ATSAMR34J{18 - n}B": (f"ATSAML21J{18 - n}B", 0x28 + n, _R34_PINS) for n in range(3)},
}
PARTS |= {
    name: replace(PARTS[like], name=name, device_id=PARTS[like].device_id & ~0xFF | selector, pins=pins)
    for name, (like, selector, pins) in _WITH_RADIO.items()
}


def find_part(name: str) -> Part:
    """In any case, with or without the leading AT and an ordering suffix such as -AUT."""
    key = "AT" + name.strip().upper().removeprefix("AT").partition("-")[0]
    key = next((full for full in PARTS if full[:-1] == key and PARTS[full].has_radio), key)
    if key not in PARTS:
        raise InputError(f"{name!r} is not a chip that emgrig models. Choose one of: {', '.join(PARTS)}.")
    return PARTS[key]
