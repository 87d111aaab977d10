"""Fails, and says how to get Renode, if it is missing."""

import sys

from emgrig.engines.renode.locate import require_renode
from emgrig.errors import SetupError

try:
    require_renode()
except SetupError as error:
    sys.exit(str(error))
