"""The `emgrig` command, run in this process."""

import pytest

from emgrig_tools.cli.main import main


def exit_status(*arguments):
    with pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    return ended.value.code
