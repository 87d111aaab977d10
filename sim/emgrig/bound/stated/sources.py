"""The loop statements of a C or C++ file, with their `loopbound` pragmas."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

_TOKEN = re.compile(
    r"""(?P<skip>//[^\n]*|/\*.*?\*/)|(?P<directive>^[ \t]*\#(?:\\\n|/\*.*?\*/|[^\n])*)"""
    r"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\d[\w.']*|\w+|\S""",
    re.DOTALL | re.MULTILINE,
)
_LOOPBOUND = re.compile(r"""(?:"|\s*#\s*pragma)\s*loopbound\s+(?:min\s+\d+\s+)?max\s+(\d+)\b""")
_SIDE_EFFECT = re.compile(r"\+ \+|- -|[\w>)\]] \(|< < =|> > =|(?<![=!<>] )=(?! =)|:")  # Tokens are spaced.
_CLOSERS = {"(": ")", "{": "}", "[": "]"}


@dataclass(eq=False)
class SourceLoop:
    first_line: int
    last_line: int = 0
    control_lines: range = range(0)
    """Those of its `for (...)` or `while (...)`."""
    tests_last: bool = False
    is_endless: bool = False
    """Its own condition never ends it."""
    tests_purely: bool = False
    """Its condition neither stores nor calls."""
    pragma: int | None = None
    parent: "SourceLoop | None" = None

    def holds(self, line: int) -> bool:
        return self.first_line <= line <= self.last_line


@dataclass
class SourceFile:
    loops: list[SourceLoop] = field(default_factory=list)
    """Outer ones first."""
    goto_lines: list[int] = field(default_factory=list)
    """Of each `goto` that leads backwards, and so makes a loop of its own."""

    def around(self, line: int) -> list[SourceLoop]:
        return [loop for loop in self.loops if loop.holds(line)]


class _Token(NamedTuple):
    text: str
    line: int


def read_source(path: str) -> SourceFile | None:
    """None if it cannot be read or understood."""
    try:
        is_c = Path(path).suffix.lower() not in (".s", ".asm", ".inc")
        return parse_source(Path(path).read_text(errors="replace")) if is_c and Path(path).is_file() else None
    except OSError:
        return None


@lru_cache(maxsize=256)
def parse_source(text: str) -> SourceFile | None:
    try:
        return _Parser(text).file
    except (IndexError, RecursionError):  # Brackets that only match once the preprocessor has run.
        return None


class _Parser:
    def __init__(self, text: str) -> None:
        self.file = SourceFile()
        self._tokens: list[_Token] = []
        self._pragmas: dict[int, int] = {}
        """By the index of the token that follows."""
        self._labels: set[str] = set()
        self._scan(text)
        self._index = 0
        while self._index < len(self._tokens):
            self._item(None)

    def _scan(self, text: str) -> None:
        line, position, tokens = 1, 0, self._tokens
        for match in _TOKEN.finditer(text):
            line, position = line + text.count("\n", position, match.start()), match.start()
            if not match["skip"] and not match["directive"]:
                tokens.append(_Token(match[0], line))
            pragma = match["directive"] or ""
            if match[0] == ")" and len(tokens) > 3 and tokens[-4].text == "_Pragma":
                pragma = tokens[-2].text
                del tokens[-4:]
            if bound := _LOOPBOUND.match(pragma):
                # Two come of conditional compilation.
                self._pragmas[len(tokens)] = max(int(bound[1]), self._pragmas.get(len(tokens), 0))

    def _peek(self, ahead: int = 0) -> str:
        index = self._index + ahead
        return self._tokens[index].text if index < len(self._tokens) else ""

    def _item(self, parent: SourceLoop | None) -> None:
        """A loop, all that lies between two brackets, or one token."""
        token = self._tokens[self._index]
        if token.text in ("for", "while", "do"):
            self._loop(parent)
            return
        self._index += 1
        if token.text in _CLOSERS:
            while self._tokens[self._index].text != _CLOSERS[token.text]:
                self._item(parent)
            self._index += 1
        elif token.text == "goto" and (self._peek() in self._labels or self._peek() == "*"):
            self.file.goto_lines.append(token.line)
        elif self._peek() == ":":
            self._labels.add(token.text)

    def _statement(self, parent: SourceLoop | None) -> None:
        word = self._peek()
        if word in ("{", "for", "while", "do"):
            self._item(parent)
        elif word in ("if", "switch"):
            self._index += 1 + (self._peek(1) == "constexpr")
            self._item(parent)
            self._statement(parent)
            if word == "if" and self._peek() == "else":
                self._index += 1
                self._statement(parent)
        else:
            while self._tokens[self._index].text not in (";", "}"):
                self._item(parent)
            self._index += self._peek() == ";"

    def _loop(self, parent: SourceLoop | None) -> None:
        word, line = self._tokens[self._index]
        loop = SourceLoop(line, tests_last=word == "do", pragma=self._pragmas.get(self._index), parent=parent)
        self.file.loops.append(loop)
        if loop.tests_last:
            self._index += 1
            self._statement(loop)
        start = self._index
        self._index += 1
        self._item(loop)
        control = self._tokens[start : self._index]
        loop.control_lines = range(control[0].line, control[-1].line + 1)
        condition = " ".join(token.text for token in control[2:-1]).split(";")[word == "for" :][:1]
        loop.is_endless = bool(condition) and not re.search(
            r"[a-z]", re.sub(r"true|\b\d\w*", "", condition[0])
        )
        loop.tests_purely = bool(condition) and not _SIDE_EFFECT.search(condition[0])
        if not loop.tests_last:
            self._statement(loop)
        elif condition == ["0"]:
            self.file.loops.remove(loop)
        loop.last_line = self._tokens[self._index - 1].line
