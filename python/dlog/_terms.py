"""Names and literals as Python's values."""

from __future__ import annotations

import base64
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

XSD = "http://www.w3.org/2001/XMLSchema#"
OWL = "http://www.w3.org/2002/07/owl#"
STRUCTURE = "urn:dlog:structure"


class Name(str):
    """The full name of an individual, a class or a property. It is a `str`."""

    __slots__ = ()

    @property
    def local(self) -> str:
        """The part after the namespace, such as `Person`."""
        local = re.split("[#/]", self)[-1]
        return local if local and not self.endswith(f"//{local}") else str(self)


class Blank(str):
    """An individual with no name. It is a `str`, such as `_:b1`."""

    __slots__ = ()


class Structure(str):
    """A list, a graph or another compound that rules have made. It is a `str`, in their notation."""

    __slots__ = ()


class Tagged(str):
    """Text in a `language`, such as `en`. It is a `str`, and compares as one."""

    language: str

    def __new__(cls, text: str, language: str = "") -> Tagged:
        tagged = super().__new__(cls, text)
        tagged.language = language
        return tagged


@dataclass(frozen=True)
class Literal:
    """A literal that no Python type can hold exactly, or whose `value` does not fit its `datatype`."""

    value: str
    datatype: str

    def __str__(self) -> str:
        return self.value


def _integer(text: str) -> int:
    # `int` refuses a text of many digits.
    return int(text) if len(text) < 100 else int(Decimal(text))


def _microseconds(fraction: str | None) -> int:
    digits = (fraction or "").rstrip("0")
    if len(digits) > 6:
        raise ValueError("it is finer than a microsecond")
    return int(digits.ljust(6, "0"))


def _groups(pattern: str, text: str) -> tuple[Any, ...]:
    if found := re.fullmatch(pattern, text):
        return found.groups()
    raise ValueError("Python has no such value")


def _time(text: str) -> time:
    hour, minute, second, fraction, zone = _groups(r"(\d\d):(\d\d):(\d\d)(?:\.(\d+))?(.+)?", text)
    offset = timezone.utc if zone == "Z" else zone and time.fromisoformat("00:00" + zone).tzinfo
    return time(int(hour), int(minute), int(second), _microseconds(fraction), offset)


def _date(text: str) -> date:
    return date(*map(int, _groups(r"(\d{4})-(\d\d)-(\d\d)", text)))


def _datetime(text: str) -> datetime:
    day, _, clock = text.partition("T")
    if clock.startswith("24"):
        return datetime.combine(_date(day), _time("00" + clock[2:])) + timedelta(days=1)
    return datetime.combine(_date(day), _time(clock))


def _timedelta(text: str) -> timedelta:
    sign, *parts, fraction = _groups(r"(-)?P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d+))?S)?", text)
    days, hours, minutes, seconds = (int(part or 0) for part in parts)
    # Before the `T`, an `M` stands for months, which have no fixed length.
    if "M" in text.partition("T")[0]:
        raise ValueError("it has months")
    length = timedelta(days, seconds, _microseconds(fraction), minutes=minutes, hours=hours)
    return -length if sign else length


INTEGERS = (
    "integer nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger long int short byte "
    "unsignedLong unsignedInt unsignedShort unsignedByte"
)
TEXTS = "normalizedString token language NMTOKEN Name NCName anyURI"
READERS: dict[str, Callable[[str], object]] = {
    **{XSD + name: _integer for name in INTEGERS.split()},
    XSD + "decimal": Decimal,
    OWL + "rational": Fraction,
    XSD + "double": float,
    XSD + "float": float,
    XSD + "boolean": lambda text: text in ("true", "1"),
    XSD + "date": _date,
    XSD + "time": _time,
    XSD + "dateTime": _datetime,
    XSD + "dateTimeStamp": _datetime,
    XSD + "duration": _timedelta,
    XSD + "dayTimeDuration": _timedelta,
    XSD + "hexBinary": bytes.fromhex,
    XSD + "base64Binary": base64.b64decode,
}
KEPT_AS_TEXT = {XSD + name for name in TEXTS.split()}


def _value(text: str, datatype: str) -> object:
    """For a text that fits its datatype."""
    if reader := READERS.get(datatype):
        try:
            return reader(text.strip())
        except (ValueError, ArithmeticError):
            return Literal(text, datatype)
    return text if datatype in KEPT_AS_TEXT else Literal(text, datatype)


def _other(text: str, datatype: str) -> object:
    return Structure(text) if datatype == STRUCTURE else Literal(text, datatype)


class Makers(NamedTuple):
    """What the native part calls to make each kind of term."""

    value: Callable[[str, str], object]
    literal: Callable[[str, str], object]
    name: Callable[[str], object] = Name
    blank: Callable[[str], object] = Blank
    tagged: Callable[[str, str], object] = Tagged


AS_VALUES = Makers(_value, _other)
# A graph keeps its literals as they are spelled.
AS_SPELLED = Makers(Literal, Literal)
