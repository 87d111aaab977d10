"""Checks of the traffic on SPI, I2C, and a UART to a device."""

import re

from emgrig.checks.soundness import sound_so_far
from emgrig.checks.window import simulated_window
from emgrig.errors import CheckError, InputError
from emgrig.formatting import counted
from emgrig.run.buses import Transfer
from emgrig.run.record import Run
from emgrig.signals.bus_rows import hex_words
from emgrig.units import Duration

_MOST_SHOWN = 6


def bus_transfers(
    run: Run, bus: str, start: Duration | None = None, end: Duration | None = None
) -> list[Transfer]:
    """The transfers on a bus, or those with one device.

    Args:
        run: What happened on the board.
        bus: Such as `SERCOM1`, or a device's name.
        start: From when; else power-on.
        end: Until when; else the end of the run.
    """
    span_s = simulated_window(run, run.start_s if start is None else start, end)
    found = [
        transfer
        for name, log in run.buses.items()
        for is_whole in [name.partition(" ")[0].casefold() == bus.casefold()]
        if is_whole or bus in log.devices
        for transfer in log.transfers(*span_s)
        if is_whole or transfer.device == bus
    ]
    return sorted(found, key=lambda transfer: transfer.time_s)


def bus_has_sent(
    run: Run,
    bus: str,
    data: bytes | str,
    address: int | None = None,
    start: Duration | None = None,
    end: Duration | None = None,
) -> float:
    """One transfer from the bus's host holds these bytes in a row, and they were taken in. Returns its time.

    Args:
        run: What happened on the board.
        bus: Such as `SERCOM1`, or a device's name.
        data: Bytes, or hexadecimal text such as `41 00 ??`, in which `??` is any byte.
        address: On I2C, only transfers to this one count.
        start: From when; else power-on.
        end: Until when; else the end of the run.
    """
    return _find(run, bus, "sent", data, address, start, end)


def bus_has_received(
    run: Run,
    bus: str,
    data: bytes | str,
    address: int | None = None,
    start: Duration | None = None,
    end: Duration | None = None,
) -> float:
    """The same for bytes that came in to the bus's host.

    Args:
        run: What happened on the board.
        bus: Such as `SERCOM1`, or a device's name.
        data: As for `bus_has_sent`.
        address: On I2C, only transfers to this one count.
        start: From when; else power-on.
        end: Until when; else the end of the run.
    """
    return _find(run, bus, "received", data, address, start, end)


def _find(
    run: Run,
    bus: str,
    way: str,
    data: bytes | str,
    address: int | None,
    start: Duration | None,
    end: Duration | None,
) -> float:
    words = hex_words(data if isinstance(data, str) else bytes(data).hex())
    if not words:
        raise InputError("There are no bytes to look for. Give some, such as: 41 00 02")
    pattern = b"".join(b"." if word == "??" else re.escape(bytes.fromhex(word)) for word in words)
    with sound_so_far(run):
        transfers = bus_transfers(run, bus, start, end)
        for transfer in transfers:
            if address in (None, transfer.address) and re.search(pattern, getattr(transfer, way), re.DOTALL):
                return transfer.time_s
        at = "" if address is None else f" at address 0x{address:02X}"
        known = [*run.buses, *(device for log in run.buses.values() for device in log.devices)]
        seen = f"It had no traffic. Buses and devices that had: {', '.join(known) or 'none'}."
        if transfers:
            listed = "".join(f"\n  {transfer}" for transfer in transfers[:_MOST_SHOWN])
            seen = f"It had {counted(len(transfers), 'transfer')}, beginning with:{listed}"
        raise CheckError(f"{' '.join(words).upper()} was not {way} on {bus}{at}. {seen}")
