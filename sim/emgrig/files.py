"""Reading text however it was saved, and writing files whole or not at all."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from emgrig.errors import InputError


def read_text(path: Path) -> str:
    """The file's text with `\\n` line ends."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeDecodeError) as error:
        raise InputError(f"Cannot read {path}: {error}.") from error


@contextmanager
def writing_whole(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` only once the block has finished."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as stream:
                yield stream
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error


def write_whole(path: Path, content: str | bytes) -> None:
    with writing_whole(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)
