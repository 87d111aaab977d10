"""Finished measurements on disk, one line each, so that an interrupted sweep goes on where it was."""

import json
from dataclasses import asdict
from pathlib import Path

from emgrig.errors import InputError
from emgrig_tools.sweep.measure import Measurement

FORMAT = 1


class Journal:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.done: dict[str, Measurement] = {}
        self._append("")  # Fails now, not after the first run.
        for line in path.read_bytes().splitlines():
            try:
                entry = json.loads(line)
                if entry["format"] == FORMAT:
                    self.done[entry["key"]] = Measurement(**entry["measurement"])
            except (ValueError, KeyError, TypeError):
                continue  # Torn by the interruption: that run is repeated.

    def add(self, key: str, measurement: Measurement) -> None:
        self.done[key] = measurement
        self._append("\n" + json.dumps({"format": FORMAT, "key": key, "measurement": asdict(measurement)}))

    def _append(self, text: str) -> None:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="utf-8") as stream:
                stream.write(text)
        except OSError as error:
            raise InputError(f"Cannot write {self._path}: {error.strerror}. Choose another --out.") from error
