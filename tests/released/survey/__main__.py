"""Writes the samples of the installed release: `PYTHONPATH=tests python -m released.survey`."""

import contextlib
import json
import tempfile
from importlib.metadata import version
from pathlib import Path

from released.survey import commands, outputs, python

SAMPLES = Path(__file__).resolve().parents[1] / "samples"

with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    parts = {"python": python.survey(False), "commands": commands.survey(), "outputs": outputs.survey()}
    for name, entries in parts.items():
        lines = "".join(json.dumps(entry, ensure_ascii=False) + "\n" for entry in entries)
        (SAMPLES / f"{name}-{version('emgrig')}.jsonl").write_text(lines, "utf-8")
