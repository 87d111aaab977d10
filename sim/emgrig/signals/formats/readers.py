"""Each function gives a format's reader. It imports it only then, since most bring a heavy library."""

from collections.abc import Callable
from pathlib import Path

from emgrig.signals.formats.contents import Contents

Reader = Callable[[Path], Contents]


def edf() -> Reader:
    from emgrig.signals.formats.edf import read

    return read


def wav() -> Reader:
    from emgrig.signals.formats.wav import read

    return read


def matlab() -> Reader:
    from emgrig.signals.formats.arrays import read_matlab

    return read_matlab


def numpy() -> Reader:
    from emgrig.signals.formats.arrays import read_numpy

    return read_numpy


def hdf5() -> Reader:
    from emgrig.signals.formats.arrays import read_hdf5

    return read_hdf5


def spreadsheet() -> Reader:
    from emgrig.signals.formats.spreadsheet import read

    return read


def wfdb() -> Reader:
    from emgrig.signals.formats.laboratory import read_wfdb

    return read_wfdb


def biopac() -> Reader:
    from emgrig.signals.formats.laboratory import read_biopac

    return read_biopac


def c3d() -> Reader:
    from emgrig.signals.formats.laboratory import read_c3d

    return read_c3d


def text() -> Reader:
    from emgrig.signals.formats.text import read

    return read
