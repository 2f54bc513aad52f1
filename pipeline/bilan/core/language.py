"""English and Persian for everything that a report shows. The English text is the key to `persian.yaml`."""

import re
from dataclasses import dataclass
from functools import cache

from bilan.core.catalogue import data_file, variable

_SIGNS = {"degC": "°C", "m3/s": "m³/s", "W/m2": "W/m²", "class": "", "1": ""}
_SUFFIXES = {"mm_day": "mm/day", "mm_hour": "mm/hour", "mm": "mm", "mcm": "MCM", "km2": "km²", "c": "°C", "pct": "%",
             "m3s": "m³/s", "m": "m"}  # fmt: skip
_SPELT_OUT = {"elev_m": "elevation", "lon": "longitude", "lat": "latitude", "low_mcm": "lower bound",
              "high_mcm": "upper bound", "complete_pct": "months with data", "poor_stations": "stations under 80%"}  # fmt: skip
_SPELT_OUT |= {
    f"{p}_{unit}": words
    for p, words in (("p05", "5th percentile"), ("p50", "median"), ("p95", "95th percentile"))
    for unit in ("mm", "mcm")
}
_CAPITALS = re.compile(r"\b(aet|pet|rmse|mae|mbe|nse|gsd|crm|wsc|ndvi|ec|glm|w2|sebal|usbr|scs|icar|idw|r2)\b")


def split_unit(column: str) -> tuple[str, str]:
    """`runoff_mm` is runoff, in mm."""
    suffix = next((suffix for suffix in _SUFFIXES if column.endswith(f"_{suffix}")), None)
    return (column.removesuffix(f"_{suffix}"), _SUFFIXES[suffix]) if suffix else (column, "")


@cache
def _phrases() -> dict[str, str]:
    named = {
        name.replace("_", " "): own["fa"]
        for name, own in data_file("bilan.core", "catalogue.yaml")["variables"].items()
    }
    persian = data_file("bilan.core", "persian.yaml")
    return {english.lower(): text for english, text in persian.items()} | persian | named


def _in_persian(name: str) -> str:
    """The longest known phrase first. Our names put the noun before its qualifiers, as Persian does."""
    words = [name] if name in _phrases() else name.replace("-", " to ").split()
    for count in range(len(words), 0, -1):
        if (known := _phrases().get(" ".join(words[:count]))) or count == 1:
            return f"{known or words[0]} {_in_persian(' '.join(words[count:]))}".strip()
    return ""


@cache
def _patterns() -> list[tuple[re.Pattern[str], str]]:
    """The longest first, since one notice may begin like another."""
    pairs = sorted(data_file("bilan.core", "persian_notices.yaml").items(), key=lambda pair: -len(pair[0]))
    return [
        (re.compile("(.*?)".join(map(re.escape, english.split("{}"))) + "(: .*)?", re.DOTALL), persian)
        for english, persian in pairs
    ]


@dataclass(frozen=True)
class Words:
    language: str = "en"

    @property
    def right_to_left(self) -> bool:
        return self.language == "fa"

    def __call__(self, english: str, **values: object) -> str:
        text = data_file("bilan.core", "persian.yaml").get(english, english) if self.language == "fa" else english
        return text.format(**values) if values else text

    def label(self, name: str) -> str:
        return getattr(variable(name), self.language)

    def unit(self, name: str) -> str:
        unit = _SIGNS.get(variable(name).unit, variable(name).unit)
        return unit and self(unit)

    def titled(self, name: str) -> str:
        return f"{self.label(name)} ({self.unit(name)})" if self.unit(name) else self.label(name)

    def term(self, name: str) -> str:
        """A name such as `river_recharge`, in words."""
        words = name.replace("_", " ")
        if self.language == "fa":
            return _in_persian(words)
        return (text := _CAPITALS.sub(lambda found: found[0].upper(), words))[:1].upper() + text[1:]

    def column(self, name: str) -> str:
        """A column's name in words, less its unit."""
        return self.term(_SPELT_OUT.get(name) or split_unit(name)[0])

    def notice(self, english: str) -> str:
        """Names, numbers and lists inside it stay as they are, and keep their own direction."""
        for pattern, persian in _patterns() if self.language == "fa" else ():
            if found := pattern.fullmatch(english):
                *parts, cases = found.groups()
                text = persian.format(*(f"\u2068{self(part)}\u2069" for part in parts))
                return f"{text}: \u2066{cases[2:]}\u2069" if cases else text
        return english
