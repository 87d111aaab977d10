"""The gate's Robot libraries."""

from emgrig_tools.gate.keywords.chain import Chain
from emgrig_tools.gate.keywords.gate import Gate
from emgrig_tools.gate.keywords.link import Link
from emgrig_tools.gate.keywords.models import Models
from emgrig_tools.gate.keywords.prosthesis import Prosthesis

__all__ = ["Chain", "Gate", "Link", "Models", "Prosthesis"]
