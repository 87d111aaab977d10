"""Where Renode and our platform for it are."""

import os
import shutil
from pathlib import Path

from emgrig.errors import SetupError

OLDEST_VERSION = (1, 16, 1)
HOW_TO_GET = (
    f"Get Renode {'.'.join(map(str, OLDEST_VERSION))} or newer from "
    "https://github.com/renode/renode/releases and put `renode` on PATH, or set RENODE to it."
)


def find_renode() -> Path | None:
    """The program that RENODE names (or that lies in the folder it names), else `renode` on PATH."""
    named = os.environ.get("RENODE")
    if named:
        path = Path(named).expanduser()
        found = shutil.which("renode", path=path) if path.is_dir() else shutil.which(path)
    else:
        found = shutil.which("renode")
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
