"""One Renode process, spoken to through two pipes. Their other end is platforms/rig/Link.cs."""

import atexit
import contextlib
import os
import re
import select
import shutil
import signal
import struct
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emgrig.engines.renode.locate import HOW_TO_GET, OLDEST_VERSION, platforms_dir, require_renode
from emgrig.errors import SetupError
from emgrig.units import seconds

_DEFAULT_TIMEOUT = "120 s"
_LOG_LINES_SHOWN = 20
_LENGTHS = struct.Struct("<3i")
_VERSION = re.compile(r"Renode, version (\d+)\.(\d+)\.(\d+)")

# Warnings must reach the board while the instruction that caused them still runs.
_CONFIG = "[general]\nuse-synchronous-logging = True\ncollapse-repeated-log-entries = False\n"


@dataclass(frozen=True)
class Reply:
    word: str
    """Empty when all went well."""
    numbers: NDArray[np.int64]
    data: bytes

    @property
    def text(self) -> str:
        return self.data.decode(errors="replace")


class RenodeProcess:
    """Any failure, Ctrl-C too, ends the process: a half-answered request cannot be taken up again."""

    def __init__(self, program: Path) -> None:
        if os.name != "posix":
            raise SetupError("The renode engine needs Linux or macOS. On Windows, run it under WSL.")
        self.program = program
        self.owner_pid = os.getpid()
        self._timeout_s = seconds(os.environ.get("EMGRIG_RENODE_TIMEOUT") or _DEFAULT_TIMEOUT)
        self._lock = threading.RLock()
        self._platforms = platforms_dir()
        if ";" in str(self._platforms):
            raise SetupError(
                f"Renode cannot load files from {self._platforms}: move it to a path without ';'."
            )
        # Renode's compiler would take these characters in a path for separators.
        parent = "/tmp" if set(",;=") & set(tempfile.gettempdir()) else None
        self.scratch = Path(tempfile.mkdtemp(prefix="emgrig-renode-", dir=parent))
        self._log = self.scratch / "renode.log"
        self._child: subprocess.Popen[bytes] | None = None
        self._pipes: list[int] = []
        atexit.register(self.close)
        try:
            self._launch()
            self._await_start()
        except BaseException:
            self.close()
            raise

    @property
    def pid(self) -> int | None:
        """None once it has been closed."""
        return self._child.pid if self._child else None

    @property
    def running(self) -> bool:
        return self._child is not None and self.owner_pid == os.getpid() and self._child.poll() is None

    @property
    def version(self) -> tuple[int, ...] | None:
        """As its banner gives it."""
        match = _VERSION.search(self._log_text())
        return tuple(map(int, match.groups())) if match else None

    def ask(self, word: str, numbers: Sequence[int] = (), data: bytes = b"") -> Reply:
        parts = (word.encode(), struct.pack(f"<{len(numbers)}q", *numbers), data)
        with self._lock:
            if self._child is None or self.owner_pid != os.getpid():
                raise SetupError("The Renode that ran this board has ended. Make a new board.")
            try:
                deadline = time.monotonic() + self._timeout_s
                self._write(_LENGTHS.pack(*map(len, parts)) + b"".join(parts), deadline)
                reply = self._receive(deadline)
                if reply.word == "failed":
                    raise self._failure(f"Renode could not {word}: {reply.text.splitlines()[0]}")
            except BaseException:
                self.close()
                raise
        return reply

    def close(self) -> None:
        if self.owner_pid != os.getpid():
            return
        atexit.unregister(self.close)
        child, self._child = self._child, None
        if child:
            # The whole group, as `renode` is often a script that starts the real program.
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()
        while self._pipes:
            os.close(self._pipes.pop())
        shutil.rmtree(self.scratch, ignore_errors=True)

    def _launch(self) -> None:
        config = self.scratch / "config"
        config.write_text(_CONFIG, encoding="utf-8")
        (their_requests, self._requests), (self._replies, their_replies) = os.pipe(), os.pipe()
        their_console, console = os.pipe()
        self._pipes = [self._requests, self._replies, console]
        os.set_blocking(self._requests, False)
        settings = {
            "EMGRIG_REQUEST_PIPE": f"/dev/fd/{their_requests}",
            "EMGRIG_REPLY_PIPE": f"/dev/fd/{their_replies}",
            "EMGRIG_SCRATCH": str(self.scratch),
            "TMPDIR": str(self.scratch),
            "XDG_CONFIG_HOME": str(self.scratch),
            "TERM": "dumb",
        }
        # Without --console, Renode would open its monitor on a TCP port.
        command = [str(self.program), "--console", "--disable-gui", "--plain", "--config", str(config)]
        try:
            with self._log.open("wb") as log:
                self._child = subprocess.Popen(
                    [*command, "-e", "include @rig/rig.resc"],
                    cwd=self._platforms,
                    env=os.environ | settings,
                    stdin=their_console,
                    stdout=log,
                    stderr=log,
                    pass_fds=(their_requests, their_replies),
                    start_new_session=True,
                )
            # The monitor gets to this line only if the script fails, after which it would wait for ever.
            os.write(console, b"quit\n")
        except OSError as error:
            raise SetupError(f"Cannot start {self.program}: {error.strerror}. {HOW_TO_GET}") from None
        finally:
            for end in (their_requests, their_replies, their_console):
                os.close(end)

    def _await_start(self) -> None:
        try:
            self._receive(time.monotonic() + self._timeout_s)
        finally:
            # An old Renode fails in some way or other; its age is the better explanation.
            version = self.version
            if version and version < OLDEST_VERSION:
                found = ".".join(map(str, version))
                raise self._failure(
                    f"{self.program} is Renode {found}, which is too old. {HOW_TO_GET}"
                ) from None

    def _receive(self, deadline: float) -> Reply:
        lengths = _LENGTHS.unpack(self._read(_LENGTHS.size, deadline))
        word, numbers, data = (self._read(length, deadline) for length in lengths)
        return Reply(word.decode(), np.frombuffer(numbers, "<i8"), data)

    def _read(self, size: int, deadline: float) -> bytes:
        received = bytearray()
        while len(received) < size:
            self._wait_for(self._replies, select.POLLIN, deadline)
            chunk = os.read(self._replies, min(size - len(received), 1 << 20))
            if not chunk:
                raise self._death()
            received += chunk
        return bytes(received)

    def _write(self, data: bytes, deadline: float) -> None:
        left = memoryview(data)
        while left:
            self._wait_for(self._requests, select.POLLOUT, deadline)
            try:
                left = left[os.write(self._requests, left) :]
            except BrokenPipeError:
                raise self._death() from None

    def _wait_for(self, pipe: int, event: int, deadline: float) -> None:
        poller = select.poll()
        poller.register(pipe, event)
        while not poller.poll(200):
            if not self.running:
                raise self._death()
            if time.monotonic() > deadline:
                raise self._failure(
                    f"Renode hangs: it gave no answer in {self._timeout_s:g} s. "
                    "If this computer is only slow, raise EMGRIG_RENODE_TIMEOUT."
                )

    def _death(self) -> SetupError:
        status = None
        if self._child:
            with contextlib.suppress(subprocess.TimeoutExpired):
                status = self._child.wait(2)
        how = "" if status is None else f" by signal {-status}" if status < 0 else f" with status {status}"
        return self._failure(f"Renode ({self.program}) died{how}.")

    def _failure(self, cause: str) -> SetupError:
        lines = [line for line in self._log_text().splitlines() if line.strip()]
        # A stack trace would push out the line that says what happened.
        lines = [line[:300] for line in lines if not line.lstrip().startswith("at ")][-_LOG_LINES_SHOWN:]
        tail = "\n".join(f"    {line}" for line in lines)
        return SetupError(f"{cause}\nThe end of its log:\n{tail}" if lines else f"{cause} Its log is empty.")

    def _log_text(self) -> str:
        try:
            return self._log.read_text(encoding="utf-8", errors="replace")
        except OSError:
            return ""


_shared: RenodeProcess | None = None
_shared_lock = threading.Lock()


def _start(program: Path) -> RenodeProcess:
    try:
        return RenodeProcess(program)
    except SetupError as error:
        # Now and then, Renode on .NET does not find a command that it has just compiled.
        if "property ServeRig" not in str(error):
            raise
    return RenodeProcess(program)


def shared_process() -> RenodeProcess:
    """The Renode that all boards of this Python process run in, started when first needed."""
    global _shared
    program = require_renode()
    with _shared_lock:
        if _shared is None or not _shared.running or _shared.program != program:
            started = _start(program)
            if _shared is not None and not _shared.running:
                _shared.close()
            _shared = started
        return _shared
