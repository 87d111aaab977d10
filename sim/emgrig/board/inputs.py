"""Which channel of a recording goes to which pin, or to which input of a device; and where the drives are."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from emgrig.chip.parts import Part
from emgrig.chip.pinout import ADC_INPUTS, DAC_OUTPUTS
from emgrig.chip.pins import pin_name, pin_number
from emgrig.chip.wiring import Wiring
from emgrig.devices.device import INPUT_SCALE
from emgrig.errors import InputError
from emgrig.run.drive import PwmDrive, read_drive
from emgrig.signals.front_end import FrontEnd, checked_gain, nominal_gain, pick_gain, to_pin
from emgrig.signals.pin import MID_SUPPLY_UV, PinSignal
from emgrig.signals.recording import Channel, Recording

Routes = Mapping[str, str | int]
"""The name or the index of a channel, by the pin or the input that takes it."""

_LARGEST_INPUT_V = 2.0


def read_routes(texts: str | Iterable[str]) -> dict[str, str]:
    """From `PA06=flexor`, several times or with commas between."""
    routes: dict[str, str] = {}
    for text in [texts] if isinstance(texts, str) else texts:
        for route in text.split(",") if text.count("=") > 1 else [text]:
            place, _, channel = (part.strip() for part in route.partition("="))
            if not (place and channel) or place in routes:
                raise InputError(f"{route!r} does not give a pin one channel. Write it like PA06=flexor.")
            routes[place] = channel
    return routes


def pwm_drives(wiring: Wiring | None) -> tuple[PwmDrive, ...]:
    """The DAC's pins carry PWM too, so there an idle value has to say so."""
    if wiring is None:
        return ()
    pins = [pin for pin in sorted(wiring.drive_pins) if wiring.drive_idle or pin not in DAC_OUTPUTS]
    return tuple(read_drive(pin_name(pin), wiring.drive_idle) for pin in pins)


def routed(
    signal: Recording | Channel | PinSignal,
    routes: Routes | None,
    wiring: Wiring | None,
    inputs: Sequence[str],
) -> dict[str, Channel | PinSignal] | None:
    """None if it is one signal for all pins. `inputs` are the devices'."""
    if routes and not isinstance(signal, Recording):
        raise InputError("To give each pin a channel, feed a whole recording.")
    routes = routes or (wiring.channels if wiring else {})
    if routes and isinstance(signal, Recording):
        return {place: signal.channel(which) for place, which in routes.items()}
    if not inputs or (wiring and wiring.signal_pins):
        return None
    channels = signal.likely_channels() if isinstance(signal, Recording) else [signal]
    if len(channels) > len(inputs):
        raise InputError(
            f"The recording has {len(channels)} channels that may be EMG, and the board {len(inputs)} "
            f"inputs. Choose with --pin {inputs[0]}=CHANNEL, or pins= in Robot and Python."
        )
    return dict(zip(inputs, channels, strict=False))


def to_inputs(
    channels: Mapping[str, Channel | PinSignal],
    gain: float | None,
    front_end: FrontEnd,
    part: Part,
    wiring: Wiring | None,
    inputs: Sequence[str],
) -> dict[str, PinSignal]:
    """A gain that is picked is the same for all pins, so that the channels keep their proportions."""
    named = {_place(place, part, wiring, inputs): channel for place, channel in channels.items()}
    if not named or len(named) < len(channels):
        raise InputError("Give each pin one channel, and at least one pin.")
    unset = [
        channel
        for place, channel in named.items()
        if place not in inputs
        and isinstance(channel, Channel)
        and gain is None
        and nominal_gain(channel) is None
    ]
    picked = min((pick_gain(channel)[0] for channel in unset), default=None)
    signals = {}
    for place, channel in named.items():
        if isinstance(channel, PinSignal):
            signal = channel if place not in inputs else _unamplified(channel)
        elif place in inputs:
            signal = _at_electrodes(channel, gain)
        else:
            signal = to_pin(channel, gain, front_end, most_gain=picked)
        signals[place] = replace(signal, channel=channel.name) if isinstance(channel, Channel) else signal
    return signals


def _place(name: str, part: Part, wiring: Wiring | None, inputs: Sequence[str]) -> str:
    if name in inputs:
        return name
    if "." in name:
        raise InputError(f"The board has no input {name!r}. Its devices have: {', '.join(inputs) or 'none'}.")
    pin = pin_number(name, part)
    if pin not in ADC_INPUTS:
        analog = ", ".join(pin_name(each) for each in sorted(ADC_INPUTS) if part.pins >> each & 1)
        raise InputError(f"{pin_name(pin)} is no analog pin. Choose from: {analog}.")
    if wiring and pin not in wiring.signal_pins:
        raise InputError(f"The board has no signal on {pin_name(pin)}. Add it to [signal] in the board file.")
    return pin_name(pin)


def _unamplified(signal: PinSignal) -> PinSignal:
    scaled = (signal.microvolts - MID_SUPPLY_UV) * INPUT_SCALE + MID_SUPPLY_UV
    return replace(signal, microvolts=scaled.astype(np.int32), scale=INPUT_SCALE)


def _at_electrodes(channel: Channel, gain: float | None) -> PinSignal:
    """A front-end chip has its own amplifier, so it gets the voltage as it was recorded."""
    channel.require_settled()
    scale, gain = channel.require_scale(), 1.0 if gain is None else checked_gain(gain)
    levels_v = (channel.samples.astype(np.float64) - scale.zero) * scale.volts_per_unit * gain
    notes = [*channel.notes]
    if np.abs(levels_v).max() > _LARGEST_INPUT_V:
        notes.append(
            f"{channel.name} goes beyond {_LARGEST_INPUT_V:g} V, and was cut off there. Check its unit."
        )
    kept = np.rint(np.clip(levels_v, -_LARGEST_INPUT_V, _LARGEST_INPUT_V) * 1e6 * INPUT_SCALE) + MID_SUPPLY_UV
    return PinSignal(kept.astype(np.int32), channel.rate_hz, gain, tuple(notes), scale=INPUT_SCALE)
