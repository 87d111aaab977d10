"""Fetching a whole set: one process at a time, each file whole or not at all, and nothing twice."""

import fcntl
import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from emgrig.errors import InputError, SetupError
from emgrig.public_sets.catalog import File, PublicSet, Source
from emgrig.public_sets.convert import joined, kept_of
from emgrig.public_sets.download import ShowBytes, download
from emgrig.public_sets.locate import fetched_folder


def fetch(one: PublicSet, show: ShowBytes, on_waiting: Callable[[], None]) -> int:
    """Make whichever of the set's files are missing or damaged, and say how many those were.

    `show` is told how many of the set's `download_bytes` are done, whenever some arrive.
    `on_waiting` is called if another process is fetching the same set.
    """
    require_fetchable(one)
    folder = fetched_folder()
    work = folder / ".fetch" / one.name
    try:
        work.mkdir(parents=True, exist_ok=True)
        with _alone(work / "lock", on_waiting):
            return _Fetch(folder, work, show).make_all(one)
    except OSError as error:
        raise SetupError(
            f"Cannot write {one.name} into {folder}: {error.strerror or error}. Make room there or set "
            "EMGRIG_FETCH_DIR to another folder, then run the command again."
        ) from error


def require_fetchable(one: PublicSet) -> None:
    if one.why_not_fetched:
        raise InputError(f"{one.name} cannot be fetched: {one.why_not_fetched}.")


@contextmanager
def _alone(lock: Path, on_waiting: Callable[[], None]) -> Iterator[None]:
    """The system releases the lock however its process ends."""
    with lock.open("a") as stream:
        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            on_waiting()
            fcntl.flock(stream, fcntl.LOCK_EX)
        yield


class _Fetch:
    """In `work`, a .part is a download under way, a .kept is what `kept_of` left of it, and a .made has the
    hash of a finished file. Each is named by the pins that it follows, so that new pins start anew.
    """

    def __init__(self, folder: Path, work: Path, show: ShowBytes) -> None:
        self._folder, self._work, self._show = folder, work, show
        self._done_bytes = 0

    def make_all(self, one: PublicSet) -> int:
        made = sum(self._make(file) for file in one.files)
        for pattern in "*.part", "*.kept":
            for left in self._work.glob(pattern):
                left.unlink()
        return made

    def _make(self, file: File) -> bool:
        path, pins = self._folder / file.name, _sha256(repr(file).encode())
        receipt = self._work / f"{pins}.made"
        if (
            path.is_file()
            and receipt.is_file()
            and receipt.read_bytes() == _sha256(path.read_bytes()).encode()
        ):
            self._done_bytes += sum(source.size_bytes for source in file.sources)
            return False
        parts = [self._part(source, file, f"{pins}-{index}") for index, source in enumerate(file.sources)]
        content = joined(parts, file)
        self._write(receipt, _sha256(content).encode())
        self._write(path, content)
        return True

    def _part(self, source: Source, file: File, name: str) -> bytes:
        part, kept = self._work / f"{name}.part", self._work / f"{name}.kept"
        if not kept.is_file():
            content = download(source, part, lambda held: self._show(self._done_bytes + held))
            self._write(kept, kept_of(content, source, file))
        part.unlink(missing_ok=True)
        self._done_bytes += source.size_bytes
        return kept.read_bytes()

    def _write(self, path: Path, content: bytes) -> None:
        """The draft is a .part, so that one which a killed process left is cleared away with the others."""
        draft = self._work / "draft.part"
        with draft.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        path.parent.mkdir(exist_ok=True)
        draft.replace(path)


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
