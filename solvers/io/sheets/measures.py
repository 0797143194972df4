"""Sizes and amounts, with a unit in the cell or in the header: `965 ft`, `8.000 t/dia`."""

import re
from collections.abc import Callable
from dataclasses import dataclass

_FOOT = 0.3048
_WITH_UNIT = re.compile(r"([^a-z]*\d)\s*([a-z'][a-z\s./³3]*)", re.IGNORECASE)
_FEET_AND_INCHES = re.compile(r"(\d{1,4}) ?(?:'|’|ft) ?-? ?(\d\d?) ?(?:\"|”|''|in)?", re.IGNORECASE)
_PER = {
    "day": re.compile(r"(?<![a-z])(?:d|days?|daily|d[ií]as?|di[aá]ri[ao]|jour|tag|m?tpd|wwd|24 ?h)\b", re.I),
    "hour": re.compile(r"(?<![a-z])(?:h|hrs?|hours?|hourly|horas?|heure|std|stunde|m?tph|[bg]?mph)\b", re.I),
}


@dataclass(frozen=True)
class Measure:
    """`units` is a pattern of the plain units. `others` are patterns too, each with its size in those."""

    units: str
    others: tuple[tuple[str, float], ...]

    @property
    def in_header(self) -> str:
        """What may follow the column's name in a folded header."""
        return f"(?:in|em|en)?(?:{'|'.join([self.units, *dict(self.others)])}){{0,4}}"

    def converted(self, number: float, unit: str) -> float:
        for other, factor in self.others:
            if re.search(rf"(?<![a-z])(?:{other})(?![a-z])", unit, re.IGNORECASE):
                return round(number * factor, 4)
        return number

    def parse(self, text: str, header: str, number_in: Callable[[str], float | None]) -> float | None:
        """None for what is no number in a known unit."""
        if self is SIZE and (found := _FEET_AND_INCHES.fullmatch(text)):
            return round((int(found[1]) + int(found[2]) / 12) * _FOOT, 4)
        found = _WITH_UNIT.fullmatch(text)
        if found and not re.fullmatch(self.in_header, re.sub(r"[\s./]", "", found[2].lower())):
            return None
        number = number_in(found[1] if found else text)
        return number and self.converted(number, found[2] if found else header)


SIZE = Measure("m|mts?|metres|meters|metros", (("ft|feet|pes|'", _FOOT), ("dm", 0.1), ("cm", 0.01)))
AMOUNT = Measure(
    "t|mts?|tm|tn|tons?|tonnes?|toneladas?|tonnen|m3|m³|cbm|teus?|moves|movs?|boxes|units|unid|un"
    "|per|por|par|pro|d|day|dia|jour|tag|h|hr|hour|hora|tp[dh]",
    (("kgs?", 0.001), ("kt|mil|thousands?|1?000", 1000)),
)


def without_unit(text: str) -> str:
    found = _WITH_UNIT.fullmatch(text)
    return found[1] if found else text


def period_of(text: str) -> str | None:
    """`day` or `hour`, where the header or the cell of a rate says which."""
    return next((period for period, words in _PER.items() if words.search(text.replace("_", " "))), None)
