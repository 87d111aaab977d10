"""For stock Renode: where the platform is, and recordings for its ADC."""

from emgrig.engines.renode.locate import platforms_dir
from emgrig.engines.renode.resd import write_resd

__all__ = ["platforms_dir", "write_resd"]
