"""The time between what ends a sleep and the core's next instruction."""

from emgrig.core._native import Timeline


class Waking:
    def __init__(self, timeline: Timeline) -> None:
        self._end = timeline.alarm(lambda: None)
        self.forget()

    def forget(self) -> None:
        self._end.cancel()
        self._has_slept = self._has_begun = False

    def is_over(self, woken: bool, wake_ps: int) -> bool:
        """Ask at WFI or WFE, and after each event. A core that never slept goes on at once."""
        if woken and self._has_slept and wake_ps and not self._has_begun:
            self._has_begun = True
            self._end.after(wake_ps)
        self._has_slept = True
        is_over = not self._end.armed if self._has_begun else woken
        if is_over:
            self.forget()
        return is_over
