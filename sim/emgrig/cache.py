"""The folder for what can be built or fetched again."""

import os
from pathlib import Path

import platformdirs


def cache_root() -> Path:
    chosen = os.environ.get("EMGRIG_CACHE_DIR")
    return (Path(chosen) if chosen else platformdirs.user_cache_path("emgrig")).resolve()
