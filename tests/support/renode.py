"""For the tests of the renode engine."""

import subprocess
import time

import pytest

IDLE = 'int main(void) { for (;;) __asm volatile("wfi"); }'


def wait_until_gone(pid):
    """A zombie counts as gone: an orphan stays one where nothing reaps it, as in some containers."""
    for _ in range(200):
        state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
        if not state.strip() or state.strip().startswith("Z"):
            return
        time.sleep(0.05)
    pytest.fail(f"process {pid} is still there")
