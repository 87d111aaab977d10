import pytest

from emgrig.signals.read import open_recording


@pytest.fixture
def opened(tmp_path):
    """Save text or bytes as a file, and open it as a recording."""

    def save_and_open(content, name="recording.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return open_recording(tmp_path / name, **options)

    return save_and_open
