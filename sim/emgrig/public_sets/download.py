"""Downloading one pinned file, and going on where an earlier try stopped."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from time import sleep
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen

from emgrig.errors import InputError, SetupError
from emgrig.public_sets.catalog import Source

ORIGIN = "https://raw.githubusercontent.com"
SILENCE_S = 30.0
_PAUSES_S = (1, 2, 4)
_BLOCK_BYTES = 1 << 16
_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)

ShowBytes = Callable[[int], None]


class _BrokenOffError(Exception):
    """Another try may get further."""


def host() -> str:
    chosen = os.environ.get("EMGRIG_FETCH_MIRROR") or ORIGIN
    if not re.fullmatch(r"https?://[!-~]+", chosen):
        raise InputError(
            f"EMGRIG_FETCH_MIRROR is {chosen!r}. Give an http:// or https:// address, or unset it."
        )
    return chosen.rstrip("/")


def url_of(source: Source) -> str:
    return f"{host()}/{source.repository}/{source.commit}/{quote(source.path)}"


def download(source: Source, part: Path, show: ShowBytes) -> bytes:
    """The checked content. `part` holds what has arrived, and `show` is told how much that is.

    An OSError is the disk's. Those of the network become a SetupError.
    """
    while True:
        is_fresh = not _size(part)
        _complete(source, part, show)
        content = part.read_bytes()
        if hashlib.sha256(content).hexdigest() == source.sha256:
            return content
        part.unlink()
        if is_fresh:  # Otherwise the fault may lie in what an earlier run left.
            raise _wrong_file(source, f"its SHA-256 is not {source.sha256}")


def _complete(source: Source, part: Path, show: ShowBytes) -> None:
    furthest, pauses = _size(part), iter(_PAUSES_S)
    while _size(part) < source.size_bytes:
        try:
            _receive(source, part, show)
        except _BrokenOffError as error:
            if _size(part) > furthest:
                furthest, pauses = _size(part), iter(_PAUSES_S)
            elif pause_s := next(pauses, None):
                sleep(pause_s)
            else:
                raise SetupError(
                    f"Cannot download {url_of(source)}: {error}. Check the connection and any proxy, "
                    "then run the command again: it goes on where it stopped."
                ) from error


def _receive(source: Source, part: Path, show: ShowBytes) -> None:
    held = _size(part)
    headers = {"User-Agent": "emgrig"} | ({"Range": f"bytes={held}-"} if held else {})
    with _on_the_network(source):
        response = urlopen(Request(url_of(source), headers=headers), timeout=SILENCE_S)
    with response:
        start = _first_byte(response, source)
        if start not in (0, held):
            part.unlink(missing_ok=True)
            raise _BrokenOffError("the server sent another range than was asked for")
        with part.open("ab" if start else "wb") as stream:
            while stream.tell() < source.size_bytes:
                with _on_the_network(source):
                    block = response.read1(_BLOCK_BYTES)
                if not block:
                    raise _BrokenOffError("the connection was cut")
                stream.write(block)
                stream.flush()
                show(min(stream.tell(), source.size_bytes))


def _first_byte(response: HTTPResponse, source: Source) -> int | None:
    """Where in the file the answer starts. A server may ignore the range, and send it all."""
    start, total = 0, response.length
    if response.status == HTTPStatus.PARTIAL_CONTENT:
        found = re.fullmatch(r"bytes (\d+)-\d+/(?:(\d+)|\*)", response.headers.get("Content-Range", ""))
        if not found:
            return None
        start, total = int(found[1]), int(found[2]) if found[2] else None
    if total not in (None, source.size_bytes):
        raise _wrong_file(source, f"it has {total} bytes in place of {source.size_bytes}")
    return start


@contextmanager
def _on_the_network(source: Source) -> Iterator[None]:
    try:
        yield
    except HTTPError as error:
        error.close()
        answer = f"the server answers {error.code} {error.reason}"
        if error.code in _PASSING or error.code >= HTTPStatus.INTERNAL_SERVER_ERROR:
            raise _BrokenOffError(answer) from error
        if error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            raise _wrong_file(source, "it is too short") from error
        raise SetupError(
            f"Cannot download {url_of(source)}: {answer}. Its owner may have moved or withdrawn it. "
            "Set EMGRIG_FETCH_MIRROR to a server that has it, or EMGRIG_DATA to a copy of the set."
        ) from error
    except (OSError, HTTPException, ValueError) as error:
        raise _BrokenOffError(getattr(error, "reason", error)) from error


def _wrong_file(source: Source, sign: str) -> SetupError:
    return SetupError(
        f"{url_of(source)} is not the pinned file: {sign}. It was not kept. "
        "A proxy or a login page may have answered in its place; try again on another network."
    )


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
