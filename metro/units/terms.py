"""A unit's text to symbols with their powers. What the symbols mean is not decided here."""

import re
from dataclasses import dataclass, replace

from metro.errors import InputError, quoted
from metro.units.by_pint import unknown_unit

_WORD = r"(?:[^\W\d]|°)+"
_PRESSURE = r"[hkM]?Pa|m?bar|k?psi|[Tt]orr|atm|(?:mm|cm|m|in)(?:Hg|H2O)|kgf?/cm\^?2"
_GAUGE = re.compile(rf"\b({_PRESSURE})[ -]?(?:\((?:g|G|gauge|ü|e)\)|(?:g|G|gauge|ü)\b)")
_QUALIFIED = re.compile(rf"(?<=[\w°%]) ?\({_WORD}\)")  # As in dB(A) and kg(f), which are no products.
# Other ways to write a symbol or an operation, in the order in which they are tried.
_SPELLINGS = (
    (r"[⋅∙•]", "*"),
    (r"[∕⁄]", "/"),
    (r"[–‐]", "-"),
    (r"(?:°|\b[Dd]eg(?:rees?)?\.?) ?(?:C|c|[Cc]elsius)(?![^\W\d])|\boC\b|\bCelsius\b", "°C"),
    (r"(?:°|\b[Dd]eg(?:rees?)?\.?) ?(?:F|[Ff]ahrenheit)(?![^\W\d])", "°F"),
    (r"(?:°|\b[Dd]eg(?:rees?)?\.?) ?K(?![^\W\d])|\bKelvin\b", "K"),
    (r"(?i)% ?(?:r\.? ?[hf]\b\.?|hr\b)|\bRH ?%", "%RH"),
    (r"(?i)\b(wt|vol|mol|at)[.-]? ?%|% ?(wt|vol|mol|at)\b\.?", lambda match: (match[1] or match[2]).lower() + "%"),
    (r"% ?\(?(?:w/w|m/m)\b\)?|\bmass ?%", "wt%"),
    (r"% ?\(?(?:v/v|V/V)\b\)?", "vol%"),
    (r"\b(mm|cm|in) (Hg|H2O)\b", r"\1\2"),
    (rf"\b({_PRESSURE})[ -]?(?:\((?:a|A|abs\.?)\)|(?:a|abs)\b)", r"\1"),  # An absolute pressure is a pressure.
    (r"^(?:′′|''|\")$", "arcsec"),
    (r"^[′']$", "arcmin"),
    (r"(?:^| )per ", "/"),
    (rf"(?:√|\bsqrt)\(({_WORD})\)|√({_WORD})", r"\1\2^0.5"),
    (rf"\b(?:square|sq) ({_WORD})|({_WORD}) squared", r"\1\2^2"),
    (rf"\bcubic ({_WORD})|({_WORD}) cubed", r"\1\2^3"),
    (r"\^\((-?)1/2\)", r"^\g<1>0.5"),
    (r"\^[({](-?\d(?:\.5)?)[)}]", r"^\1"),
)
_POWER_OF_TEN = re.compile(r"[x×*]? ?(?:10 ?\^ ?\(?([+-]?\d\d?)\)?|10(-\d\d?)|1[eE]([+-]?\d\d?))(?![\d.])[ *]*")
_SYMBOL = re.compile(rf"%RH|(?:wt|vol|mol|at)%|[%‰](?![^\W\d])|(?:mm|cm|m|in)H2O|{_WORD}")
_POWER = re.compile(r" ?\^ ?([+-]?\d(?:\.5)?)(?!\d)|(-?[1-9])(?!\d|\.\d)")
_TIMES = re.compile(r" *[*×] *|[.-](?=[^\W\d]|°)| +(?![ /)])|(?=[^\W\d]|[°(])")
_OVER = re.compile(r" */ *")
_ONE_OVER = re.compile(r"1? *(?=/)")
_HUNDRED = re.compile(r"(1000?) ?(?=[^\W\d])")  # As in g/100 mL.
_OPEN = re.compile(r"\( *")
_CLOSE = re.compile(r" *\)")


@dataclass(frozen=True)
class Term:
    """`power` is written on the symbol itself, and `outer` comes from brackets and solidi.

    A term is `trailing` if it follows a denominator with no brackets, as K does in J/g K. `outer` then has it below
    the line.
    """

    symbol: str
    power: float = 1.0
    outer: float = 1.0
    trailing: bool = False
    multiple: float = 1.0


def terms_of(spelled: str, text: str, own: tuple[str, ...] = ()) -> tuple[float, list[Term]]:
    """The power of ten that stands before the unit, and its terms. `text` is what the user wrote, for messages.

    The user's `own` units are taken whole, even with digits or a space in them.
    """
    spelled = " ".join(spelled.split())
    for pattern, replacement in _SPELLINGS:
        spelled = re.sub(pattern, replacement, spelled)
    if gauge := _GAUGE.search(spelled):
        raise InputError(
            f"{quoted(text)} is a gauge pressure, above the atmosphere's; write {gauge[1]}, and add the atmosphere "
            "as an input if the model needs the absolute pressure"
        )
    if _QUALIFIED.search(spelled):
        raise unknown_unit(text)
    reader = _Reader(spelled, text, own)
    factor = 1.0
    if ten := reader.take(_POWER_OF_TEN):
        factor = float(f"1e{ten[1] or ten[2] or ten[3]}")
        if reader.is_done:
            return factor, []
    terms = reader.quotient()
    if not reader.is_done:
        raise unknown_unit(text)
    return factor, terms


class _Reader:
    def __init__(self, spelled: str, text: str, own: tuple[str, ...]) -> None:
        own_symbols = [rf"{re.escape(name)}(?!\w)" for name in sorted(own, key=len, reverse=True)]
        self.symbol = re.compile("|".join([*own_symbols, _SYMBOL.pattern]))
        self.spelled = spelled
        self.text = text
        self.at = 0

    @property
    def is_done(self) -> bool:
        return self.at == len(self.spelled)

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self.spelled, self.at)
        if match:
            self.at = match.end()
        return match

    def quotient(self) -> list[Term]:
        terms = []
        if not self.take(_ONE_OVER):
            terms = self.factor()
            while self.take(_TIMES):
                terms += self.factor()
        while self.take(_OVER):
            hundred = self.take(_HUNDRED)
            multiple = float(hundred[1]) if hundred else 1.0
            terms += [replace(term, outer=-term.outer, multiple=term.multiple * multiple) for term in self.factor()]
            while self.take(_TIMES):
                terms += [replace(term, outer=-term.outer, trailing=True) for term in self.factor()]
        return terms

    def factor(self) -> list[Term]:
        if symbol := self.take(self.symbol):
            return [Term(symbol[0], self.power())]
        if not self.take(_OPEN):
            raise unknown_unit(self.text)
        terms = self.quotient()
        if not self.take(_CLOSE):
            raise unknown_unit(self.text)
        power = self.power()
        return [replace(term, outer=term.outer * power) for term in terms]

    def power(self) -> float:
        match = self.take(_POWER)
        return float(match[1] or match[2]) if match else 1.0
