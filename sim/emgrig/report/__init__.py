"""A Run as files for people and for other programs."""

from typing import TYPE_CHECKING

from emgrig.lazy import offer_lazily

__all__ = ["write_budget", "write_run"]

if TYPE_CHECKING:
    from emgrig.report.output import write_budget, write_run
else:
    __getattr__, __dir__ = offer_lazily(__name__)
