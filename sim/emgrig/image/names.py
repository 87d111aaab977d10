"""Names as the source spells them, from those that the linker sees."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, TypeVar

_Value = TypeVar("_Value")
_MANGLED = re.compile(r"(_GLOBAL__sub_[ID]_)?(_Z[\w$]+)(\..+)?")
_QUALIFIERS = re.compile(r"( const| volatile| &&?)+$")
_TEMPLATE_ARGUMENTS = re.compile(r"(?<=\w)(?<!\boperator)<[^<>]*>")
_OPERATOR = re.compile(r"\boperator\b")


@lru_cache(maxsize=1 << 16)
def demangled(name: str, parameters: bool = False) -> str:
    """`dsp::Clip::step`, or with its `parameters` `dsp::Clip::step(long)`. A C name stays as it is."""
    match = _MANGLED.fullmatch(name)
    if not match:
        return name
    import pycxxfilt

    try:
        whole = pycxxfilt.itanium_demangle(match[2])
    except ValueError:
        return name
    if not whole:
        return name
    head, tail = _split_at_parameters(whole.replace("(anonymous namespace)::", ""))
    return f"{match[1] or ''}{_without_return_type(head)}{tail if parameters else ''}{match[3] or ''}"


def overloaded(names: Iterable[str]) -> set[str]:
    """Those of these mangled names that only their parameters tell from another."""
    alike: dict[str, dict[str, str]] = defaultdict(dict)
    for name in names:
        if name.startswith("_Z"):
            whole = name.partition(".")[0]
            alike[demangled(whole)][name] = demangled(whole, parameters=True)
    return {name for group in alike.values() if len(set(group.values())) > 1 for name in group}


def is_called(name: str, given: str) -> bool:
    """Whether a user who writes `given` may mean the function that the tables call `name`.

    `step`, `Clip::step`, `dsp::Clip::step(long)` and the mangled name all mean `dsp::Clip::step`, and
    `Biquad::step` means each of `Biquad<10>::step` and `Biquad<14>::step`.
    """
    head, tail = _split_at_parameters(name)
    given_head, given_tail = _split_at_parameters(demangled(given, parameters=True))
    if not _TEMPLATE_ARGUMENTS.search(given_head):
        head = _without_template_arguments(head)
    same_head = f"::{head}".replace(" ", "").endswith(f"::{given_head}".replace(" ", ""))
    return same_head and (not tail or not given_tail or tail.replace(" ", "") == given_tail.replace(" ", ""))


class ByName(dict[str, _Value]):
    """Its keys are demangled, and it finds them by their mangled names too."""

    def __getitem__(self, name: str) -> _Value:
        return super().__getitem__(self._key(name))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and super().__contains__(self._key(name))

    def get(self, name: str, default: Any = None) -> Any:
        return super().get(self._key(name), default)

    def _key(self, name: str) -> str:
        whole = demangled(name, parameters=True)
        return whole if super().__contains__(whole) else demangled(name)


def _split_at_parameters(signature: str) -> tuple[str, str]:
    bare = _QUALIFIERS.sub("", signature)
    depth = 0
    for index in reversed(range(len(bare)) if bare.endswith(")") else ()):
        depth += (bare[index] == ")") - (bare[index] == "(")
        if not depth and not bare[:index].endswith("operator"):
            return signature[:index], signature[index:]
    return signature, ""


def _without_template_arguments(head: str) -> str:
    shorter = _TEMPLATE_ARGUMENTS.sub("", head)
    return head if shorter == head else _without_template_arguments(shorter)


def _without_return_type(head: str) -> str:
    """Only a function template's name holds one. It ends at the last space outside all brackets."""
    if not head.endswith(">") or " for " in head:  # As in `vtable for Mean<long>`.
        return head
    depth, start = 0, 0
    for index, character in enumerate(_OPERATOR.split(head)[0]):
        depth += (character in "<(") - (character in ">)")
        if character == " " and not depth and not head.startswith(" const::", index):
            start = index + 1
    return head[start:]
