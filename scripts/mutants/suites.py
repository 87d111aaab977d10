"""The Robot tests one by one, and the images that each of them boots."""

import hashlib
import io
import json
import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

from robot.api import TestSuite

from emgrig.apps import app_names, find_app
from emgrig.image.load import load_firmware


@dataclass(frozen=True)
class Case:
    """A test that passes on the unchanged firmware."""

    file: str
    """Within robot_tests/."""
    name: str
    duration_s: float
    images: dict[str, str]
    """The digest of each image's flash, by its application and settings as JSON."""

    @property
    def full_name(self) -> str:
        return f"{self.file}: {self.name}"


def flash_digest(image: str) -> str:
    app, settings = json.loads(image)
    return hashlib.sha256(repr(load_firmware(find_app(app).build(settings)).segments).encode()).hexdigest()


def libraries(folder: Path) -> set[str]:
    """The modules that the suites import."""
    texts = (path.read_text() for path in folder.rglob("*.r*"))
    return {name for text in texts for name in re.findall(r"^Library +(emgrig\S*)\.\w+$", text, re.MULTILINE)}


def run_test(file: Path, name: str) -> tuple[str, str]:
    """Its status and message."""
    suite = TestSuite.from_file_system(file)
    suite.tests = [test for test in suite.tests if test.name == name]
    console = io.StringIO()
    result = suite.run(
        outputdir=Path.cwd(),
        output=None,
        variable=["ENGINE:builtin", "STRICT:True"],
        stdout=console,
        stderr=console,
    )
    if result.suite.statistics.failed:
        return "FAIL", " ".join(test.message for test in result.suite.tests)
    return result.suite.status, ""


@contextmanager
def _noting_builds(images: list[str]) -> Iterator[None]:
    with ExitStack() as stack:
        apps = {name: find_app(name) for name in app_names()}
        spies = {
            name: stack.enter_context(patch.object(app, "build", wraps=app.build))
            for name, app in apps.items()
        }
        yield
    for name, spy in spies.items():
        images += (json.dumps([name, *call.args], sort_keys=True, default=str) for call in spy.call_args_list)


def survey(folder: Path) -> list[Case]:
    """Runs every test on the unchanged firmware, which must pass. Tests that skip are left out."""
    cases = []
    for file in sorted(folder.rglob("*.robot")):
        for test in TestSuite.from_file_system(file).tests:
            images: list[str] = []
            started_s = time.process_time()
            with _noting_builds(images):
                status, message = run_test(file, test.name)
            if status == "FAIL":
                raise SystemExit(f"The unchanged firmware must pass first. {file}: {test.name}: {message}")
            if status == "PASS":
                duration_s = time.process_time() - started_s
                digests = {image: flash_digest(image) for image in dict.fromkeys(images)}
                cases.append(Case(file.relative_to(folder).as_posix(), test.name, duration_s, digests))
    return cases
