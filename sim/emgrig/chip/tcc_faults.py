"""A TCC's four fault inputs. A and B hold one channel's output low; 0 and 1 stop it and force its pins."""

from emgrig.chip.registers import Register

RECOVERABLE, FATAL = ("A", "B"), ("0", "1")
INVERTED, ALTERNATE = 2, 3  # of SRC
HALT_UNTIL_GONE, HALT_UNTIL_CLEARED, HALT_FATALLY = range(1, 4)


class Faults:
    """Their states are in STATUS."""

    def __init__(self, status: Register, controls: tuple[Register, Register]) -> None:
        self._status, self._controls = status, dict(zip(RECOVERABLE, controls, strict=True))

    def follow(self, name: str, is_present: bool) -> bool:
        """Its input has changed. Whether the fault has just begun."""
        has_begun = is_present and not self._status[f"FAULT{name}IN"]
        self._status[f"FAULT{name}IN"] = is_present
        if is_present or not (self._is_latched(name) or self._controls[name]["KEEP"]):
            self._status[f"FAULT{name}"] = is_present
        return has_begun

    def _is_latched(self, name: str) -> bool:
        return name in FATAL or self._controls[name]["HALT"] >= HALT_UNTIL_CLEARED

    def clear(self, written: int) -> None:
        """By software, once the input has gone."""
        for name in RECOVERABLE + FATAL:
            if self._status.field_of(written, f"FAULT{name}") and not self._status[f"FAULT{name}IN"]:
                self._status[f"FAULT{name}"] = 0

    def kept(self) -> list[str]:
        """Those that have gone, and last to the end of the lap."""
        lasting = [name for name in RECOVERABLE if self._status[f"FAULT{name}"]]
        return [name for name in lasting if not (self._status[f"FAULT{name}IN"] or self._is_latched(name))]

    def clamps(self, channel: int) -> bool:
        return channel < len(RECOVERABLE) and bool(self._status[f"FAULT{RECOVERABLE[channel]}"])

    def _halts(self) -> list[int]:
        return [control["HALT"] for name, control in self._controls.items() if self._status[f"FAULT{name}"]]

    @property
    def force_outputs(self) -> bool:
        return bool(self._status["FAULT0"] or self._status["FAULT1"]) or HALT_FATALLY in self._halts()

    @property
    def halt_counter(self) -> bool:
        return self.force_outputs or any(self._halts())
