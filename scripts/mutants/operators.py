"""Every small change that can be made to the C sources, and a seeded order of them.

The sources are formatted by clang-format, so a binary operator has a space on either side.
"""

import random
import re
from collections.abc import Callable, Iterator
from itertools import chain, zip_longest
from pathlib import Path

from scripts.mutants.mutant import Mutant

Changes = Iterator[tuple[tuple[int, int], str]]

_NOT_CODE = re.compile(
    r"""/\*.*?\*/ | //[^\n]* | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*'
    | ^\#(?!define)[^\n]* | ^_Static_assert[^\n]*""",
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)
# An assignment, a step or a call, in a body, after the end of something else. A declaration has two words.
_STATEMENT = re.compile(
    r"(?<=[;{}:])\s*\n +(?!return\b|break\b|continue\b)"
    r"((?:\+\+|--|\*)*\w+(?:(?:[.\[(]|->|\+\+|--| [-+|&^<>]*=)[^;{}]*)?;)"
)
_NUMBER = re.compile(r"(?<![\w.])(0x[0-9A-Fa-f]+|[1-9]\d*|0)(?=[uUlL]*(?![\w.]))")
_COMPARISONS = {
    "<": ("<=", ">="),
    "<=": ("<", ">"),
    ">": (">=", "<="),
    ">=": (">", "<"),
    "==": ("!=",),
    "!=": ("==",),
}
_ARITHMETIC = {
    "+": "-",
    "-": "+",
    "*": "+",
    "/": "*",
    "%": "/",
    "+=": "-=",
    "-=": "+=",
    "<<": ">>",
    ">>": "<<",
    "<<=": ">>=",
    ">>=": "<<=",
    "&": "|",
    "|": "&",
    "^": "|",
    "|=": "=",
    "^=": "|=",
}
_OPERATOR = re.compile(r"(?<= )[-+*/%&|^<>=!]+(?=\s)")


def _statements(code: str) -> Changes:
    for match in _STATEMENT.finditer(code):
        yield match.span(1), ";"


def _conditions(code: str) -> Changes:
    for match in re.finditer(r"\b(if|while) \(", code):
        end, depth = match.end(), 1
        while depth := depth + {"(": 1, ")": -1}.get(code[end], 0):
            end += 1
        forced = ("0", "1") if match[1] == "if" else ("0",)
        for new in (f"!({code[match.end() : end]})", *forced):
            yield (match.end(), end), new
    for match in _OPERATOR.finditer(code):
        if match[0] in ("&&", "||"):
            yield match.span(), "||" if match[0] == "&&" else "&&"


def _comparisons(code: str) -> Changes:
    for match in _OPERATOR.finditer(code):
        for new in _COMPARISONS.get(match[0], ()):
            yield match.span(), new


def _arithmetic(code: str) -> Changes:
    for match in _OPERATOR.finditer(code):
        if match[0] in _ARITHMETIC:
            yield match.span(), _ARITHMETIC[match[0]]


def _constants(code: str) -> Changes:
    for match in _NUMBER.finditer(code):
        value = int(match[0], 0)
        for new in dict.fromkeys([value + 1, value // 2]):
            if new != value:
                yield match.span(), f"0x{new:X}" if "x" in match[0] else str(new)


OPERATORS: dict[str, Callable[[str], Changes]] = {
    "statement": _statements,
    "condition": _conditions,
    "comparison": _comparisons,
    "arithmetic": _arithmetic,
    "constant": _constants,
}


def mutants_of(file: str, source: str) -> list[Mutant]:
    """Comments, strings and preprocessor lines other than #define stay as they are."""
    code = _NOT_CODE.sub(lambda match: re.sub(r"[^\n]", " ", match[0]), source)
    return [
        Mutant.at(file, source, span, new.replace(code[slice(*span)], source[slice(*span)]), kind)
        for kind, changes in OPERATORS.items()
        for span, new in changes(code)
    ]


def seeded_mutants(firmware: Path, seed: int) -> list[Mutant]:
    """All of them, shuffled. The operators take turns, since constants would outnumber the rest."""
    paths = sorted(firmware.rglob("*.[ch]"))
    mutants = [
        each for path in paths for each in mutants_of(path.relative_to(firmware).as_posix(), path.read_text())
    ]
    random.Random(seed).shuffle(mutants)
    by_kind = ([mutant for mutant in mutants if mutant.kind == kind] for kind in OPERATORS)
    return [mutant for mutant in chain.from_iterable(zip_longest(*by_kind)) if mutant]
