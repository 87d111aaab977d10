"""What a test puts on a board: signals and devices."""

from collections.abc import Mapping
from typing import TypeVar, cast, get_args

from emgrig.board.faults import Faults
from emgrig.board.inputs import Routes, routed, to_inputs
from emgrig.chip.parts import Part
from emgrig.chip.wiring import Wiring
from emgrig.devices.device import Device
from emgrig.devices.rack import inputs_of
from emgrig.errors import InputError
from emgrig.signals.front_end import FrontEnd, to_pin
from emgrig.signals.pin import Feed, PinSignal
from emgrig.signals.recording import Channel, Recording

Feedable = Channel | Recording | PinSignal | Mapping[str, Channel | PinSignal]
_Device = TypeVar("_Device", bound=Device)


class Attachments(Faults):
    """A part of `Board`."""

    part: Part
    _wiring: Wiring | None
    _signal: PinSignal | None = None
    _fed_by: Feed = "time"

    def feed(
        self,
        signal: Feedable,
        gain: float | None = None,
        by: Feed = "time",
        front_end: FrontEnd | None = None,
        *,
        pins: Routes | None = None,
    ) -> PinSignal:
        """Put signals on the analog inputs, starting at the next conversion. Returns the first pin's voltage.

        Args:
            signal: A channel, a recording with one channel of EMG, or a voltage at the pin, for all pins
                alike. Or a dict with one of those for each pin.
            gain: From electrode to pin; else the recording's nominal gain, or one that is picked for all.
            by: `time`, or `conversion` to give a pin's result n the value n.
            front_end: `flat` or `sensor`; else the application's own when fed by time, and `flat` otherwise.
            pins: A recording's channel for each pin or device input, such as `{"PA06": "flexor"}`; else the
                board file's. A front-end chip takes the channels of EMG in their order.
        """
        if by not in get_args(Feed):
            raise InputError(f"A recording cannot be fed by {by!r}. Choose time or conversion.")
        if not isinstance(signal, Channel | Recording | PinSignal | Mapping):
            raise InputError(f"Cannot feed a {type(signal).__name__}. Give read_recording(path).channel().")
        front_end = front_end or cast(FrontEnd, (by == "time" and self.firmware.build.front_end) or "flat")
        inputs = inputs_of(self.engine.devices.values())
        if not isinstance(signal, Mapping):
            signal = routed(signal, pins, self._wiring, inputs) or signal
        if isinstance(signal, Mapping):
            signals = to_inputs(signal, gain, front_end, self.part, self._wiring, inputs)
            self.engine.feed_each(signals, by)
            first = next(iter(signals.values()))
        else:
            channel = signal.channel() if isinstance(signal, Recording) else signal
            signals, first = {}, to_pin(channel, gain, front_end) if isinstance(channel, Channel) else channel
            self.engine.feed(first, by)
        self._signal, self._signals, self._fed_by, self._zero_ps = first, signals, by, None
        self._logbook.note_feed(self.engine.now_ps, is_recording=True)
        return first

    def channels_for(
        self, recording: Recording, pins: Routes | None = None
    ) -> Channel | Mapping[str, Channel]:
        """What `feed` would take of a recording.

        Args:
            recording: With any number of channels.
            pins: As for `feed`.
        """
        chosen = routed(recording, pins, self._wiring, inputs_of(self.engine.devices.values()))
        return cast(Mapping[str, Channel], chosen) or recording.channel()

    @property
    def fed(self) -> PinSignal | Mapping[str, PinSignal] | None:
        """What was fed last, as `feed` takes it again."""
        return self._signals or self._signal

    def attach(self, device: _Device) -> _Device:
        """Put a device on the board. Returns it.

        Args:
            device: From `emgrig.devices`, or of a class of your own.
        """
        self.engine.attach(device)
        return device

    def device(self, name: str) -> Device:
        """One that is attached, such as by the board file.

        Args:
            name: The one that it was given; else that of its class, in lower case.
        """
        if name not in self.engine.devices:
            raise InputError(
                f"The board has no device {name!r}. It has: {', '.join(self.engine.devices) or 'none'}."
            )
        return self.engine.lend(name)
