"""The supply that a test asks for. The engines take steps, so a ramp is a staircase."""

from collections import deque

STEP_UV = 5000


class Supply:
    def __init__(self, nominal_uv: int) -> None:
        self.nominal_uv = self.now_uv = nominal_uv
        self._steps: deque[tuple[int, int]] = deque()

    def move(self, to_uv: int, start_ps: int, ramp_ps: int) -> None:
        """From where it is. What is left of an earlier ramp is dropped."""
        rise_uv = to_uv - self.now_uv
        count = max(-(-abs(rise_uv) // STEP_UV), 1) if ramp_ps else 1
        self._steps = deque(
            (start_ps + ramp_ps * step // count, self.now_uv + rise_uv * step // count)
            for step in range(1, count + 1)
        )

    def is_due_by(self, time_ps: int) -> bool:
        return bool(self._steps) and self._steps[0][0] <= time_ps

    @property
    def next_step_ps(self) -> int:
        return self._steps[0][0]

    def take_step(self) -> int:
        """Returns the new voltage."""
        self.now_uv = self._steps.popleft()[1]
        return self.now_uv
