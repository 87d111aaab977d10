"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import io
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from emgrig.errors import InputError

_SNIFFED_BYTES = 1 << 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In order of preference. The first spells the micro sign and the degree sign as most of the others do.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "cp850", "mac_roman")


def read_text(path: Path) -> str:
    """The file's text with `\\n` line ends, whatever its encoding."""
    with reading_text(path) as stream:
        return stream.read().lstrip("\ufeff").removesuffix("\x1a")


@contextmanager
def reading_text(path: Path) -> Iterator[TextIO]:
    """Like `read_text`, for files too long to hold at once."""
    try:
        with path.open("rb") as raw:
            # A pipe can be read only once.
            stream = raw if raw.seekable() else io.BytesIO(raw.read())
            encoding = _encoding(stream, path)
            stream.seek(0)
            with io.TextIOWrapper(stream, encoding, errors="replace") as text:
                yield text
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error


def _encoding(stream: BinaryIO, path: Path) -> str:
    head = stream.read(_SNIFFED_BYTES)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even_zeros, odd_zeros = head[::2].count(0), head[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(head) / 4 and min(even_zeros, odd_zeros) <= len(head) / 100:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    if len(head.rstrip(b"\0").translate(None, bytes(range(9)))) < 0.98 * len(head.rstrip(b"\0")):
        raise InputError(f"{path} is not a text file. Check that it is the file you meant.")
    decoder = codecs.getincrementaldecoder("utf-8")()
    block = head
    try:
        while block:
            decoder.decode(block)
            block = stream.read(_SNIFFED_BYTES)
    except UnicodeDecodeError:
        # One stray byte does not make UTF-8 a code page.
        text = (block if block is head else head + block).decode(errors="replace")
        stray = text.count("\ufffd")
        sound = len(text) - len(text.encode("ascii", "ignore")) - stray
        if not head.startswith(codecs.BOM_UTF8) and (sound < stray or stray > max(2, sound // 10)):
            return _code_page(block)
    return "utf-8-sig"


def _code_page(block: bytes) -> str:
    """Western text has few letters outside ASCII, too few for statistics, so it is recognised by rule."""
    if re.search(rb"\x83\xca[Vs]", block):
        return "cp932"
    if re.search(rb"\xa6\xcc[Vs]", block):
        return "gb18030"
    if re.search(rb"(?<![A-Za-z\x80-\xff])\xe6[Vs]\b", block):
        return "cp850"
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", block):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join([word for word in re.split(rb"[\s,;]+", block) if not word.isascii()][:500])
    best = from_bytes(words, cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else "cp1252"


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


def can_write_into(folder: Path) -> bool:
    """It need not exist yet."""
    nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    return nearest.is_dir() and os.access(nearest, os.W_OK)
