"""TOML as people type it, with the line of each key for messages."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any

from emgrig.errors import InputError

_TYPOGRAPHY = str.maketrans("\u201c\u201d\u201e\u2018\u2019\u00a0\u202f", '"""\'\'  ')

KeyPath = tuple[str, ...]


def parse_toml(text: str, name: object, example: str | None) -> dict[str, Any]:
    """`example` is a line whose value needs quotes, if any does."""
    try:
        return tomllib.loads(text.translate(_TYPOGRAPHY))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = f" A value with a unit needs quotes, as in: {example}" if example else ""
        raise InputError(f"{name} is not valid TOML: {error}.{hint}") from error


def folded(key: object) -> str:
    return str(key).casefold().replace("-", "_")


class Places:
    """Where each key was written, which tomllib does not keep. Without a name there is no file."""

    def __init__(self, name: object | None, text: str) -> None:
        self._name = name
        self._lines = dict(reversed(list(_key_lines(text.translate(_TYPOGRAPHY)))))

    def of(self, path: KeyPath) -> str:
        """To begin a message with."""
        line = next((self._lines[path[:n]] for n in range(len(path), 0, -1) if path[:n] in self._lines), None)
        return "" if self._name is None else f"{self._name}, line {line}: " if line else f"{self._name}: "


def _key_lines(text: str) -> Iterator[tuple[KeyPath, int]]:
    table: KeyPath = ()
    for number, line in enumerate(text.split("\n"), 1):
        if match := re.match(r"""\s*(\[*)((?:"[^"]*"|'[^']*'|[-\w. \t])+)[\]=]""", line):
            keys = tuple("".join(key) for key in re.findall(r""""([^"]*)"|'([^']*)'|([-\w]+)""", match[2]))
            path = keys if match[1] else table + keys
            table = keys if match[1] else table
            yield from ((path[:length], number) for length in range(1, len(path) + 1))
