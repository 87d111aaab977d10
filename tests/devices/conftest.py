import pytest

from support.registers import Bench


@pytest.fixture
def bench():
    return Bench()
