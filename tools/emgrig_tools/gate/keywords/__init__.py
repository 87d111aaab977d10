"""The gate's Robot libraries."""

from emgrig_tools.gate.keywords.chain import Chain
from emgrig_tools.gate.keywords.damage import Damage
from emgrig_tools.gate.keywords.gate import Gate
from emgrig_tools.gate.keywords.link import Link
from emgrig_tools.gate.keywords.models import Models
from emgrig_tools.gate.keywords.prosthesis import Prosthesis
from emgrig_tools.gate.keywords.rates import Rates
from emgrig_tools.gate.keywords.records import Records
from emgrig_tools.gate.keywords.recurrent import Recurrent
from emgrig_tools.gate.keywords.stages import Stages
from emgrig_tools.gate.keywords.wire import Wire

__all__ = [
    "Chain",
    "Damage",
    "Gate",
    "Link",
    "Models",
    "Prosthesis",
    "Rates",
    "Records",
    "Recurrent",
    "Stages",
    "Wire",
]
