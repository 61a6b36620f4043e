"""What the heading of a column says: a name, a unit, and the part that the column plays."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property

from frozengas.engine.units.spelling import Unit, parse_unit

# The roles. The first match wins: "signal error" is an error, and "dark counts" an aside.
_VOCABULARY = {
    "error": r"[xyt]?err(?:ors?|bars?)?|sigma|σ|std|stdev|stddev|stderr|sd|sem|se|unc|uncert\w*"
    r"|deviation|dy|±|\w*fehler|unsicherheit|erreur|incertitude|погрешность|误差|誤差",
    "aside": r"background|bg|bkgd?|dark|noise|baseline|offset|ref|reference|monitor|temp|power"
    r"|temperature|pressure|density|shots|repeats|repetitions|averages|direction|untergrund"
    r"|fit|model|theory|residuals?|timestamp|wavelength|laser|run",
    "width": r"(?:line|half)?widths?|fwhm|hwhm|gamma|γ|\w*breite|largeur|ширина",
    "signal": r"signals?|sig|counts?|cts|population|fraction|intensity|ampl|amplitude|yield"
    r"|señal|segnale|сигнал|信号",
    "time": r"t|(?:delay|wait|hold)?times?|delays?|tau|τ|duration|\w*zeit|verzögerung|temps"
    r"|délai|tiempo|tempo|tijd|tid|czas|время|задержка|时间|時間|시간",
    "field": r"e?fields?|e?feld\w*|champ|campo|поле|电场|電場",
    "detuning": r"detunings?|freq|frequency|frequenz|verstimmung|désaccord|отстройка|失谐",
    "axis": r"(?:pos)?[xyz](?:pos)?",
    "index": r"index|idx|i|id|n|no|nr|num|number|row|point|sample|sequence|shot|atom|unnamed|#",
}
_NEUTRAL = "interaction|wait|hold|electric|axis|value|mean|avg|average|raw|norm|normalized|s"
_MEASURES = {"time": "time", "field": "field", "frequency": "detuning"}
_LONGEST = 200
_BRACKET = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]|<([^<>]*)>")
_BEFORE_UNIT = re.compile(r"(?<=[\w$}])(?:\s+in\s+|_in_|\s*[/,:]\s*|[\s_.-]+)|(?<=[a-z])(?=[A-Z])")
_SCALED = re.compile(r"[x×*/]\s*10|1e[+-]?\d|10\^|\b(?:log\d*|ln|sqrt)\b|√", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    """`text` as written, split into a `name` and `unit_text`, which may be no known unit."""

    text: str = ""
    name: str = ""
    unit_text: str = ""

    @cached_property
    def unit(self) -> Unit | None:
        # In "time ×1000 (s)", nothing tells whether to multiply or to divide.
        return None if _SCALED.search(self.name) else parse_unit(self.unit_text)

    @property
    def kind(self) -> str:
        return self.unit.kind or "" if self.unit else ""

    @cached_property
    def words(self) -> list[str]:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.name).replace("+/-", "±")
        return re.findall(r"[^\W\d_]+|[±#]", spaced.casefold())

    @cached_property
    def role(self) -> str | None:
        """The role that one of the words suggests. Only a name that `is_plain` makes it sure."""
        if self.words == ["t"] and self.unit_text.endswith(("K", "C")):
            return "aside"
        return next(filter(self.mentions, _VOCABULARY), None)

    @property
    def is_plain(self) -> bool:
        """Whether the name says its role and nothing else: "counts", but not "total counts"."""
        return self.role is not None and not self._besides(f"{_VOCABULARY[self.role]}|{_NEUTRAL}")

    @property
    def abscissa(self) -> str | None:
        """Whether the column may hold a "time", a "field" or a "detuning"."""
        named = self.role if self.role in _MEASURES.values() else None
        measured = _MEASURES.get(self.kind)
        # "counts/s" is a rate and "width (MHz)" no detuning, but "pulse width (us)" is a time.
        if self.role in ("signal", "error") or (self.role == "width" and measured != "time"):
            return None
        return (named or measured) if self.is_plain else (measured or named)

    @property
    def subject(self) -> set[str]:
        """The words of an error column that say whose error it is."""
        filler = "standard|stat|statistical|of|the|mean|dev|bars?|y|abs|absolute|rel|relative"
        words = set(self._besides(f"{_VOCABULARY['error']}|{filler}"))
        return words | {"t" for word in self.words if word.startswith(("xerr", "terr"))}

    def mentions(self, role: str) -> bool:
        return self._besides(_VOCABULARY[role]) != self.words

    def is_called(self, name: str) -> bool:
        """Whether a user means this column by `name`, given with or without the unit."""
        return bool(self.text) and _key(name) in (_key(self.text), _key(self.name))

    def with_unit(self, cell: str) -> "Heading":
        """This heading, joined by its cell in a row of units."""
        stated = unbracketed(cell)
        if not stated.strip("-–"):
            return self
        if not self.unit_text or (self.unit is None and parse_unit(stated)):
            return Heading(f"{self.text} ({stated})" if self.text else stated, self.name, stated)
        if parse_unit(stated) not in (None, self.unit):
            return replace(self, unit_text=f"{self.unit_text} or {stated}")
        return self

    def _besides(self, pattern: str) -> list[str]:
        return [word for word in self.words if not re.fullmatch(pattern, word)]


def parse_heading(cell: str) -> Heading:
    """Split `time (us)`, `time [us]`, `time / us`, `time in us`, `time_us` or `timeUs`.

    >>> parse_heading("Delay / ns")
    Heading(text='Delay / ns', name='Delay', unit_text='ns')
    """
    text = " ".join(cell.split())
    plain = unicodedata.normalize("NFKC", text[:_LONGEST])
    brackets = [unbracketed(match[0]) for match in _BRACKET.finditer(plain)]
    name = " ".join(_BRACKET.sub(" ", plain).split()).strip(" /")
    if known := [inside for inside in brackets if parse_unit(inside)]:
        scales = [inside for inside in brackets if _SCALED.search(inside)]
        return Heading(text, name, " ".join(scales + known))
    if not any(map(_SCALED.search, brackets)):
        for gap in _BEFORE_UNIT.finditer(name):
            # After a number, as in "signal at 5 us", the unit is that of the number.
            after_number = re.search(r"(?<![^\W_])[\d.]+$", name[: gap.start()])
            if parse_unit(name[gap.end() :]) and not after_number:
                return Heading(text, name[: gap.start()], name[gap.end() :])
    if brackets:
        return Heading(text, name, brackets[-1])
    if name.endswith("%"):
        return Heading(text, name.rstrip("% _/"), "%")
    if quotient := re.fullmatch(r"(.+?)(?: / | in )(.+)", name):
        return Heading(text, quotient[1], quotient[2])
    return Heading(text, name)


def unbracketed(cell: str) -> str:
    """The cell without a pair of brackets around all of it."""
    plain = unicodedata.normalize("NFKC", cell[:_LONGEST]).strip()
    return plain[1:-1].strip() if _BRACKET.fullmatch(plain) else plain


def _key(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).replace("μ", "u")
