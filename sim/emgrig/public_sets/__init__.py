"""Public recordings that emgrig does not ship: what they are, where they lie, and how they are fetched."""

from typing import TYPE_CHECKING

from emgrig.lazy import offer_lazily

__all__ = ["lack_of", "public_file"]

if TYPE_CHECKING:
    from emgrig.public_sets.locate import lack_of, public_file
else:
    __getattr__, __dir__ = offer_lazily(__name__)
