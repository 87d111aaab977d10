"""Unicorn's C interface and the callbacks of core/unicorn_*.c, as ctypes sees them.

Unicorn's own Python wrapper costs microseconds a call, and loses a Ctrl-C that arrives in a callback.
"""

import ctypes
from collections.abc import Callable
from ctypes import c_bool, c_int, c_int32, c_int64, c_size_t, c_uint32, c_uint64, c_void_p, py_object
from functools import cache
from typing import Any, cast

from emgrig.core import _native
from emgrig.extras import require

NOWHERE = 1
"""No block starts at an odd address."""


class Hooks(ctypes.Structure):
    _fields_ = (
        ("stop", c_void_p),
        ("read_register", c_void_p),
        ("read", py_object),
        ("write", py_object),
        ("stacks", py_object),
        ("steps", c_int64),
        ("steps_before_block", c_int64),
        ("step_limit", c_int64),
        ("start_ps", c_int64),
        ("step_ps", c_int64),
        ("code_pages", c_uint64),
        ("block_end", c_uint32),
        ("previous_block_end", c_uint32),
        ("stop_below", c_uint32),
        ("stop_at", c_uint32),
        ("trap", c_int32),
        ("register_ids", c_int32 * 21),
        ("dips", c_uint32 * (4 * 1024)),
        ("stop_when_unmasked", c_bool),
        ("stopped", c_bool),
        ("event", c_bool),
    )


class Window(ctypes.Structure):
    """A range of addresses whose loads and stores go to Python."""

    _fields_ = (("hooks", c_void_p), ("base", c_uint64))


_ARGUMENTS = {
    "uc_emu_start": (c_void_p, c_uint64, c_uint64, c_uint64, c_size_t),
    "uc_hook_add": (c_void_p, c_void_p, c_int, c_void_p, c_void_p, c_uint64, c_uint64),
    "uc_mmio_map": (c_void_p, c_uint64, c_uint64, c_void_p, c_void_p, c_void_p, c_void_p),
}
_NATIVE_ARGUMENTS = {
    "memory": (c_void_p, c_int, c_uint32, c_uint32, c_void_p),
    "reset": (c_void_p, c_uint32, c_uint32, c_int64),
    "entry": (c_void_p, c_void_p, c_uint32, c_uint32, c_int64),
    "resume": (c_void_p, c_void_p, c_uint32, c_uint32, c_int64),
}


@cache
def unicorn_library() -> ctypes.PyDLL:
    """As a PyDLL it keeps the GIL, which the callbacks need, and raises what they leave behind."""
    wrapper = require("unicorn.unicorn_py3.unicorn", "qemu", "The qemu engine")
    library = ctypes.PyDLL(wrapper.uclib._name, handle=wrapper.uclib._handle)
    for name, arguments in _ARGUMENTS.items():
        getattr(library, name).argtypes = arguments
    return library


@cache
def native(name: str) -> Callable[..., object]:
    function: Any = getattr(ctypes.PyDLL(_native.__file__), f"unicorn_on_{name}")
    function.argtypes, function.restype = _NATIVE_ARGUMENTS.get(name), None
    return cast(Callable[..., object], function)


@cache
def callback(name: str) -> c_void_p:
    return ctypes.cast(cast(Any, native(name)), c_void_p)
