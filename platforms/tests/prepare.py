"""Write the firmware and the recordings that sensor_board.robot reads into the folder given."""

import shutil
import sys
from pathlib import Path

from emgrig.engines.renode.resd import write_resd
from emgrig.signals.front_end import to_pin
from emgrig.signals.read import open_recording
from emgrig_tools.gate.app import APP

folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
shutil.copyfile(APP.build({}), folder / "gate.elf")
rest = open_recording("rest").channel()
contraction = open_recording("fatigue").channel().labelled("contraction")[0]
write_resd(folder / "rest.resd", to_pin(rest, front_end="sensor"))
write_resd(folder / "contraction.resd", to_pin(contraction, front_end="sensor"))
