"""Downloading Renode's portable release into the user's cache."""

import os
import platform
import sys
import tarfile
import tempfile
import zlib
from collections.abc import Callable
from http.client import HTTPException
from pathlib import Path
from urllib.request import Request, urlopen

from emgrig.engines.renode.locate import RELEASES, VERSION, fetched_renode
from emgrig.errors import SetupError
from emgrig.public_sets.download import SILENCE_S, host

MOST_BYTES, MOST_FILES = 2 << 30, 100_000
_BLOCK_BYTES = 1 << 16
_SYSTEMS = {"x86_64": "linux", "aarch64": "linux-arm64"}


def release_url() -> str:
    system = _SYSTEMS.get(platform.machine()) if sys.platform == "linux" else None
    if not system:
        raise SetupError(
            f"Renode has no portable archive for this computer. Install it from {RELEASES}, and put `renode` "
            "on PATH or set RENODE to it."
        )
    releases = f"{host()}/renode/renode/releases" if os.environ.get("EMGRIG_FETCH_MIRROR") else RELEASES
    return f"{releases}/download/v{VERSION}/renode-{VERSION}.{system}-portable-dotnet.tar.gz"


def fetch_renode(show_bytes: Callable[[int], object] = lambda count: None) -> Path:
    """Returns the program. Its folder appears whole or not at all."""
    program, url = fetched_renode(), release_url()
    if program.is_file():
        return program
    try:
        program.parents[1].mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=program.parents[1], prefix=".fetch-") as work:
            archive, unpacked = Path(work, "archive"), Path(work, "unpacked")
            _download(url, archive, show_bytes)
            _unpack(url, archive, unpacked).rename(program.parent)
    except OSError as error:
        if not program.is_file():  # Else another process has been quicker.
            raise SetupError(
                f"Cannot write Renode into {program.parent}: {error.strerror or error}. Remove what is "
                "there, make room, or set EMGRIG_CACHE_DIR to another folder."
            ) from error
    return program


def _download(url: str, archive: Path, show_bytes: Callable[[int], object]) -> None:
    def failure(cause: object) -> SetupError:
        return SetupError(
            f"Cannot download {url}: {cause}. Check the connection and any proxy, and try again."
        )

    try:
        response = urlopen(Request(url, headers={"User-Agent": "emgrig"}), timeout=SILENCE_S)
    except (OSError, HTTPException, ValueError) as error:
        raise failure(error) from error
    with response, archive.open("wb") as stream:
        while True:
            try:
                block = response.read(_BLOCK_BYTES)
            except (OSError, HTTPException) as error:
                raise failure(error) from error
            if not block:
                break
            stream.write(block)
            show_bytes(stream.tell())
            if stream.tell() > MOST_BYTES:
                raise failure("it is far too large")
        if response.length:
            raise failure("the connection was cut")


def _unpack(url: str, archive: Path, folder: Path) -> Path:
    """Returns the one folder that it holds."""

    def refusal(cause: object) -> SetupError:
        return SetupError(f"{url} is not Renode's archive: {cause}. Nothing of it was kept.")

    if not hasattr(tarfile, "data_filter"):
        raise SetupError("This Python cannot unpack an archive safely. Use 3.11.4 or newer.")
    total_bytes = 0
    try:
        with tarfile.open(archive, "r:gz") as packed:
            for count, member in enumerate(packed):
                total_bytes += member.size
                if total_bytes > MOST_BYTES or count >= MOST_FILES:
                    raise refusal("it holds far too much")
                # Older filters can be led astray by a chain of links, so none may point upwards.
                for path in member.name, member.linkname:
                    if path.startswith("/") or ".." in Path(path).parts:
                        raise refusal(f"{member.name!r} leads out of its folder")
                packed.extract(member, folder, filter="data")
    except (tarfile.TarError, EOFError, KeyError, zlib.error) as error:
        raise refusal(error) from error
    tops = list(folder.glob("*"))
    if len(tops) != 1 or not ((tops[0] / "renode").is_file() and os.access(tops[0] / "renode", os.X_OK)):
        raise refusal("it has no folder with the program `renode`")
    return tops[0]
