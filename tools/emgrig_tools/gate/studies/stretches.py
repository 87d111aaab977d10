"""Picking labelled stretches out of a channel."""

from emgrig.errors import InputError
from emgrig.signals.labels import Stretch
from emgrig.signals.recording import Channel


def stretches_labelled(channel: Channel, label: str, at_least_s: float) -> list[Stretch]:
    found = [
        stretch
        for stretch in channel.labels
        if stretch.label == label and min(stretch.end_s, channel.duration_s) - stretch.start_s >= at_least_s
    ]
    if not found:
        raise InputError(
            f"{channel.name!r} has no stretch of {at_least_s:g} s or more that is labelled {label}. "
            f"Give labels with --labels, in rows such as: 1.5,3.5,{label}"
        )
    return found
