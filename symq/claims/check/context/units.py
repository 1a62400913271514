"""The unit of time in the words that follow a number, as in "12 minutes" or "20 calls per hour"."""

import re
from typing import NamedTuple

DAY = 86400.0
_SECONDS = {
    r"[µμu]s|micros\w*": 1e-6,
    r"ms|msec|mill?is\w*|мс|毫秒": 0.001,
    r"s|secs?|seg|sek|se[ckg][ou]nd\w*|detik|saniye|giây|δευτερ\w*|с|сек\w*|秒|초": 1.0,
    r"m|mins?|mn|minu[tu]\w*|menit|dakika|phút|λεπτ\w*|мин\w*|分[钟鐘間]?|분": 60.0,
    r"h|hrs?|hours?|heures?|horas?|or[ae]|std|stunden?|uur|uren|jam|godz\w*|hod|hodin\w*|timm\w+|saat|giờ|ώρ\w+|ч|час\w*"
    r"|小[时時]|時間?|시간": 3600.0,
    r"days?|jours?|d[ií]as?|tag(?:en?)?|giorn[oi]|dag(?:en|ar)?|hari|gün|ngày|сут\w*|день|дн\w+|天|日": DAY,
}
_PER = r"/|每|\b(?:per|an?|each|every|par|por|pro|je|al|all|la|na|za|ανά|в|за)[ ']"
_UNIT = re.compile(rf"(?:^(?:of an? |de )?|(?P<per>{_PER})) *(?P<word>{'|'.join(_SECONDS)})(?![^\W\d_²\u3040-\u9fff])")


class TimeUnit(NamedTuple):
    """A unit of time, by its length. It `is_rate` if the number is so much in each such unit."""

    seconds: float
    is_rate: bool


def time_unit(words: str) -> TimeUnit | None:
    """The unit of time that some words begin with, or that they have after a slash or a word such as "per".

    >>> time_unit("minutes on average"), time_unit("calls/h"), time_unit("calls per half hour")
    (TimeUnit(seconds=60.0, is_rate=False), TimeUnit(seconds=3600.0, is_rate=True), None)
    """
    match = _UNIT.search(words.strip().lower())
    if not match:
        return None
    seconds = next(length for names, length in _SECONDS.items() if re.fullmatch(names, match["word"]))
    return TimeUnit(seconds, bool(match["per"]))


def unit_words(after: str) -> str:
    """The first few words of the text after a number, as far as any punctuation, number or new item."""
    match = re.match(r"(?:[ \xa0*]|\n(?= *[a-z]))*((?:[^\W\d]|[/%' ])+)", after)
    return " ".join(match[1].split()[:4]) if match else ""
