"""Limits, and the TOML file that holds them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from emgrig.bound.stated.annotations import Annotations, read_annotations
from emgrig.checks.amounts import Amount, Kind, parse_amount
from emgrig.checks.names import suggestion
from emgrig.errors import InputError
from emgrig.files import read_text
from emgrig.run.conduct import read_allowances
from emgrig.toml_file import Places, folded, parse_toml

FORMAT = 1

_CYCLES: tuple[Kind, ...] = ("cycles", "time", "percent")
_BYTES: tuple[Kind, ...] = ("bytes", "percent")
_GROWTH: tuple[Kind, ...] = ("percent", "cycles")
_SWITCH: tuple[Kind, ...] = ()
KEYS: dict[str, dict[str, tuple[Kind, ...]]] = {
    "interrupts": {
        **dict.fromkeys(("max", "p99", "mean", "latency", "response", "proven", "proven_response"), _CYCLES),
        "deadline": ("cycles", "time"),
        "missed": ("count",),
        "min_branch_coverage": ("percent",),
        "allow_division": _SWITCH,
        "allow_float": _SWITCH,
        "tolerance": _GROWTH,
    },
    "functions": {
        **dict.fromkeys(("max", "p99", "mean", "own_max", "own_p99", "own_mean", "proven"), _CYCLES),
        "proven_stack": ("bytes",),
        "tolerance": _GROWTH,
    },
    "sampling": {"jitter": _CYCLES, "overruns": ("count",)},
    "cpu": {"load": ("percent",)},
    "memory": {**dict.fromkeys(("flash", "ram", "stack", "proven_stack"), _BYTES), "allow_overflow": _SWITCH},
    "power": {"mean": ("power",), "battery": ("charge",)},
    "baseline": {
        **dict.fromkeys(("tolerance", "load", "proven"), ("percent",)),
        **dict.fromkeys(("interrupts", "functions"), _GROWTH),
        **dict.fromkeys(("flash", "ram", "stack"), ("percent", "bytes")),
    },
}
_NAMED = ("interrupts", "functions")

Value = Amount | bool


@dataclass(frozen=True)
class Limit:
    group: str
    name: str
    """The interrupt or function; empty in the other groups."""
    key: str
    value: Value
    """False also switches a tolerance off."""
    place: str = ""
    """Where it was written, to begin a message with."""


@dataclass(frozen=True)
class Limits:
    entries: tuple[Limit, ...] = ()
    file: str = ""
    allowed: frozenset[str] = frozenset()
    """What the firmware does on purpose."""
    is_strict: bool = False
    """Whether a finding that is not allowed fails."""
    annotations: Annotations = field(default_factory=Annotations)
    """The table `[bounds]`."""

    @property
    def on_proofs(self) -> list[Limit]:
        return [each for each in self.entries if each.key.startswith("proven") and each.group != "baseline"]

    def value(self, group: str, key: str, name: str = "") -> Value | None:
        return next((e.value for e in self.entries if (e.group, e.key, e.name) == (group, key, name)), None)


LimitsSource = Limits | Mapping[str, Any] | Path | str | None
"""A file's path, or its tables as a dict."""


def read_limits(source: LimitsSource) -> Limits:
    if source is None or isinstance(source, Limits):
        return source or Limits()
    if isinstance(source, Mapping):
        return _Reader(None, "").read(source)
    text = read_text(Path(source))
    tables = parse_toml(text, source, 'max = "100 us"')
    return _Reader(source, text).read(tables)


class _Reader:
    def __init__(self, path: Path | str | None, text: str) -> None:
        self._path = path
        self._places = Places(path, text)

    def read(self, tables: Mapping[str, Any]) -> Limits:
        entries, allowed = tuple(self._entries(tables)), frozenset[str]()
        for written, names in tables.items():
            try:
                if folded(written) == "allow":
                    allowed |= read_allowances(names if isinstance(names, list | tuple) else str(names))
            except InputError as error:
                raise self._error((written,), str(error)) from error
        stated: object = next((table for written, table in tables.items() if folded(written) == "bounds"), {})
        annotations = read_annotations(stated, self._places.of)
        return Limits(entries, str(self._path or ""), allowed, self._is_strict(tables), annotations)

    def _is_strict(self, tables: Mapping[str, Any]) -> bool:
        written = next((key for key in tables if folded(key) == "strict"), None)
        switch = "false" if written is None else str(tables[written]).casefold()
        if written is not None and switch not in ("true", "false"):
            raise self._error((written,), f"strict is {tables[written]!r}. Write true or false.")
        return switch == "true"

    def _entries(self, tables: Mapping[str, Any]) -> Iterator[Limit]:
        for written, version in tables.items():
            if folded(written) == "format" and str(version) not in (f"{FORMAT}", f"{FORMAT}.0"):
                cure = f"This emgrig reads format {FORMAT}: upgrade it, or write format = {FORMAT}."
                raise self._error((written,), f"The limits are in format {version!r}. {cure}")
        seen = set()
        for written, table in tables.items():
            if folded(written) not in ("format", "allow", "strict", "bounds"):
                for limit in self._group(written, table):
                    if (identity := (limit.group, limit.name, limit.key)) in seen:
                        raise InputError(f"{limit.place}{limit.key} is given twice. Keep one.")
                    seen.add(identity)
                    yield limit

    def _group(self, written: str, table: object) -> Iterator[Limit]:
        group = folded(written)
        if group not in KEYS:
            homes = [f"[{name}{'.NAME' * (name in _NAMED)}]" for name, keys in KEYS.items() if group in keys]
            hint = f"It belongs under {' or '.join(homes)}. " if homes else suggestion(group, KEYS)
            cure = f"{hint}Limits go in the tables: {', '.join(KEYS)}, bounds."
            raise self._error((written,), f"{written!r} is unknown. {cure}")
        if not isinstance(table, Mapping):
            raise self._error((written,), f"{written} must be a table. Write [{group}] on a line of its own.")
        for name, value in table.items():
            if group not in _NAMED:
                yield self._limit(group, "", name, value, (written, name))
            elif not isinstance(value, Mapping):
                if folded(name) in KEYS[group]:
                    raise self._error((written, name), f"{name} belongs under [{group}.NAME].")
                yield self._limit(group, name, "max", value, (written, name))
            elif not value:
                raise self._error(
                    (written, name), f"[{written}.{name}] holds no limit. Add one, or remove it."
                )
            else:
                for key, amount in value.items():
                    yield self._limit(group, name, key, amount, (written, name, key))

    def _limit(self, group: str, name: str, written: str, value: object, path: tuple[str, ...]) -> Limit:
        key, known = folded(written), KEYS[group]
        if key in ("allow", "strict"):
            raise self._error(path, f"{key} belongs at the top of the file, before the first table.")
        if key not in known:
            cure = f"{suggestion(key, known)}The keys of {group} are: {', '.join(known)}."
            raise self._error(path, f"{written!r} is unknown. {cure}")
        switch = {"true": True, "false": False, "off": False}.get(str(value).casefold())
        if known[key] == _SWITCH and switch is None:
            raise self._error(path, f"{key} must be true or false.")
        if switch is not None and (
            known[key] == _SWITCH or (not switch and (group == "baseline" or key == "tolerance"))
        ):
            return Limit(group, name, key, switch, self._places.of(path))
        try:
            amount = parse_amount(value, known[key])
        except InputError as error:
            raise self._error(path, f"{key}: {error}") from error
        if key in ("deadline", "battery") and not amount.value:
            raise self._error(path, f"{key} must be more than 0.")
        return Limit(group, name, key, amount, self._places.of(path))

    def _error(self, path: tuple[str, ...], message: str) -> InputError:
        return InputError(self._places.of(path) + message)
