"""Using the public recordings, which emgrig does not ship."""

from robot.api import SkipExecution
from robotlibcore import keyword

from emgrig.keywords.base import KeywordGroup
from emgrig.public_sets.locate import lack_of, public_file


class PublicSetKeywords(KeywordGroup):
    @keyword
    def skip_without_public_sets(self, *names: str) -> None:
        """Skips unless these sets are fetched or under ``EMGRIG_DATA``, and says how to fetch them.

        | [Setup] | Skip Without Public Sets | biopatrec | ecg |
        """
        if lack := lack_of(*names):
            raise SkipExecution(lack)

    @keyword
    def get_public_file(self, name: str) -> str:
        """The path of a public set's file, such as ``biopatrec/12.mat``."""
        return str(public_file(name))
