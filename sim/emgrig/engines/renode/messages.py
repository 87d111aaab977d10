"""Renode's warnings in the user's terms."""

import re

from emgrig.image.firmware import Firmware

_UNMAPPED = re.compile(
    r"(?:\[[^]]*\] )?(?:\(tag: '(?P<name>[^']*)'\) )?(?P<access>Read|Write)\w* \w+ non existing peripheral "
    r"at (?P<address>0x[0-9A-F]+).*"
)


def explain(text: str, firmware: Firmware) -> str:
    text = re.sub(r"(?<=Hang: )exception (\d+)", lambda match: firmware.handler_name(int(match[1])), text)
    return _UNMAPPED.sub(_unmapped, text).rstrip(".")


def _unmapped(match: re.Match[str]) -> str:
    address = f"0x{int(match['address'], 16):08X}"
    verb = "read" if match["access"] == "Read" else "written"
    if match["name"]:
        return f"{match['name']} was {verb} at {address}, but the Renode platform does not model it"
    return f"Nothing is at {address}, which was {verb}"
