"""English and Persian for everything that a report shows. The English text is the key to `persian.yaml`."""

from dataclasses import dataclass

from bilan.core.catalogue import data_file, variable


@dataclass(frozen=True)
class Words:
    language: str = "en"

    def __call__(self, english: str, **values: object) -> str:
        text = data_file("bilan.core", "persian.yaml").get(english, english) if self.language == "fa" else english
        return text.format(**values) if values else text

    def label(self, name: str) -> str:
        return getattr(variable(name), self.language)

    def unit(self, name: str) -> str:
        return self(
            {"degC": "°C", "m3/s": "m³/s", "W/m2": "W/m²", "class": "", "1": ""}.get(unit := variable(name).unit, unit)
        )

    def titled(self, name: str) -> str:
        return f"{self.label(name)} ({self.unit(name)})" if self.unit(name) else self.label(name)

    def term(self, name: str) -> str:
        """A name such as `river_recharge`, in words."""
        return self(name.replace("_", " "))

    def column(self, name: str) -> str:
        """A column's name in words, less its unit."""
        return self.term(name.removesuffix("_mcm"))
