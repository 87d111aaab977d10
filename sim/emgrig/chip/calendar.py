"""The RTC's calendar: 64 years of which every fourth, from year 0, is a leap year. Times are in seconds."""

from datetime import datetime, timedelta

EPOCH = datetime(2000, 1, 1)
DAY_S = 86400
SPAN_S = (64 * 365 + 16) * DAY_S
PM = 0x10
# By MASK.SEL: the period of a match on the time of day, and the bits of a match on the date as well.
TIME_PERIODS_S = {1: 60, 2: 3600, 3: DAY_S}
DATE_MASKS = {4: 0x003E_0000, 5: 0x03FE_0000, 6: 0xFFFE_0000}


def to_register(seconds: int, twelve_hours: int) -> int:
    moment = EPOCH + timedelta(seconds=seconds)
    hour = (moment.hour - 1) % 12 + 1 | PM * (moment.hour >= 12) if twelve_hours else moment.hour
    date = moment.day | moment.month << 5 | moment.year - EPOCH.year << 9
    return moment.second | moment.minute << 6 | hour << 12 | date << 17


def _time_of_day_s(value: int, twelve_hours: int) -> int:
    hour = value >> 12 & 0x1F
    if twelve_hours:
        hour = hour % PM % 12 + 12 * (hour >= PM)
    return value % 64 + 60 * (value >> 6 & 0x3F) + 3600 * hour


def to_seconds(value: int, twelve_hours: int) -> int:
    """A day or month out of range counts as the nearest one."""
    month = datetime(EPOCH.year + (value >> 26), min(max(value >> 22 & 0xF, 1), 12), 1)
    days = (month - EPOCH).days + max(value >> 17 & 0x1F, 1) - 1
    return (days * DAY_S + _time_of_day_s(value, twelve_hours)) % SPAN_S


def next_match(now_s: int, alarm: int, selection: int, twelve_hours: int) -> int | None:
    """The first time from `now_s` on that equals the alarm in the selected fields."""
    if selection not in TIME_PERIODS_S | DATE_MASKS:
        return None
    if selection == 6:
        return to_seconds(alarm, twelve_hours)
    first_s = now_s + (_time_of_day_s(alarm, twelve_hours) - now_s) % TIME_PERIODS_S.get(selection, DAY_S)
    for day in range(4 * 366):
        candidate_s = (first_s + day * DAY_S) % SPAN_S
        if not (to_register(candidate_s, twelve_hours) ^ alarm) & DATE_MASKS.get(selection, 0):
            return candidate_s
    return None
