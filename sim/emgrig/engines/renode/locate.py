"""Where Renode and our platform for it are."""

import os
import shutil
from pathlib import Path

from emgrig.cache import cache_root
from emgrig.errors import SetupError

OLDEST_VERSION = (1, 16, 1)
VERSION = ".".join(map(str, OLDEST_VERSION))
RELEASES = "https://github.com/renode/renode/releases"
HOW_TO_GET = (
    f"Run `emgrig fetch renode`. Or get Renode {VERSION} or newer from {RELEASES} and put `renode` on PATH, "
    "or set RENODE to it."
)


def fetched_renode() -> Path:
    """Where `emgrig fetch renode` puts the program."""
    return cache_root() / "renode" / VERSION / "renode"


def find_renode() -> Path | None:
    """RENODE's program, or the one in that folder; else the one that was fetched; else PATH's."""
    named = os.environ.get("RENODE")
    if named:
        path = Path(named).expanduser()
        found = shutil.which("renode", path=path) if path.is_dir() else shutil.which(path)
    else:
        found = shutil.which(fetched_renode()) or shutil.which("renode")
    return Path(found).absolute() if found else None


def require_renode() -> Path:
    found = find_renode()
    if found:
        return found
    named = os.environ.get("RENODE")
    cause = (
        f"RENODE is {named!r}, which is not a program that can be run" if named else "Renode was not found"
    )
    raise SetupError(f"{cause}. {HOW_TO_GET}")


def platforms_dir() -> Path:
    """The folder of our Renode platform: in the installed package, or at the top of the checkout."""
    package = Path(__file__).resolve().parents[2]
    for folder in (package / "platforms", package.parents[1] / "platforms"):
        if (folder / "atsaml21e18b.repl").is_file():
            return folder
    raise SetupError(f"The Renode platform is missing from {package}. Install emgrig again.")
