"""Users' text as LaTeX that pdflatex sets with no package, and a bound on how wide it comes out."""

import re
import unicodedata
from functools import cache

# A sign that pdflatex lacks is shown as its code point. XeLaTeX and LuaLaTeX print the sign itself.
SIGN_COMMAND = r"\providecommand{\metrosign}[2]{\ifdefined\Umathcode#1\else{[U+#2]}\fi}"
_SUPERSCRIPTS = "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹ⁿⁱ"
_SUBSCRIPTS = "₊₋₀₁₂₃₄₅₆₇₈₉ₐₑₒₓₕₖₗₘₙₚₛₜᵢᵣᵤᵥⱼ"
# One sign, or a run of raised or lowered ones.
_TOKEN = re.compile(f"[{_SUPERSCRIPTS}]{{1,4}}|[{_SUBSCRIPTS}]{{1,4}}|.", re.DOTALL)
# Those of Latin-1 and Latin Extended-A that LaTeX's default font encoding can build.
_ACCENTED = frozenset(map(chr, range(0xC0, 0x17F))) - frozenset("ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų×÷")
# pylatexenc knows more signs, but the others need a package.
_BY_PYLATEXENC = "&%$#_{}\\~^αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩςϑϕϵ÷±⋅∞≤≥≈≠√∂→½\u00a0"
_SIGNS = {
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),  # TeX has no other form of these Greek letters.
    **{sign: sign for sign in "–—‘’“”…§‰"},
    # pylatexenc takes these from a font that many installations have only as a bitmap.
    **{"°": r"$^\circ$", "℃": r"$^\circ$C", "×": r"$\times$", "·": r"$\cdot$", "µ": r"$\mu$"},
    "−": "$-$",
    "′": "$'$",
    "″": "$''$",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",  # The text font has no straight quote, and babel may give it a meaning.
    # At the start of a row, these would be read as options of the \\ before it.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
}
# In ems of Computer Modern at 10 pt, rounded up. It is wider than the other usual text fonts.
_WIDTHS = {
    **dict.fromkeys("abcdeghknopquvxyz", 0.54),
    **dict.fromkeys("0123456789/°*", 0.5),
    **dict.fromkeys("bdhnpu", 0.56),
    **dict.fromkeys("aego", 0.5),
    **dict.fromkeys("ce", 0.45),
    **dict.fromkeys("Irst()", 0.4),
    **dict.fromkeys("fj- \u00a0", 0.34),
    **dict.fromkeys("il.,:;!'[]·", 0.28),
    **dict.fromkeys(_SUBSCRIPTS + _SUPERSCRIPTS, 0.5),
    **dict.fromkeys("⁺⁻₊₋ₘ", 0.75),
    **dict.fromkeys("m%@", 0.84),
    **dict.fromkeys("MWΜ∞—…→‰ÆŒ℃", 1.25),
}
_OTHER_WIDTH = 0.82
_CODE_POINT_WIDTH = 6.0
_SLACK = 1e-6  # Ems. A word that fills its room exactly is not broken for a rounding error.


def latex(text: str, room: float = float("inf")) -> str:
    """A word that is wider than `room`, in ems, may break wherever it fills a line."""
    pieces = []
    filled = 0.0
    previous = ""
    for token in _tokens(text):
        if token == " ":
            filled = 0.0
        else:
            filled += width(token)
        if filled > room + _SLACK:
            pieces.append(r"\allowbreak{}")
            filled = width(token)
        elif token == previous and token in "-'":  # Two of them would be joined to another sign.
            pieces.append("{}")
        pieces.append(_latex_of(token))
        previous = token
    return "".join(pieces)


def width(text: str) -> float:
    """In ems, and not less than the true width."""
    signs = "".join(_tokens(text))
    return sum(_WIDTHS.get(sign, _OTHER_WIDTH) if _is_known(sign) else _CODE_POINT_WIDTH for sign in signs)


def unknown_signs(text: str) -> list[str]:
    return [sign for sign in dict.fromkeys("".join(_tokens(text))) if not _is_known(sign)]


def _tokens(text: str) -> list[str]:
    text = unicodedata.normalize("NFC", text)
    return _TOKEN.findall(re.sub(r"[^\S\u00a0]|[\x00-\x1f\x7f-\x9f]", " ", text))


def _is_known(sign: str) -> bool:
    return sign.isascii() or sign in _SIGNS or sign in _ACCENTED or sign in _BY_PYLATEXENC + _SUPERSCRIPTS + _SUBSCRIPTS


@cache
def _latex_of(token: str) -> str:
    if token[0] in _SUPERSCRIPTS + _SUBSCRIPTS:
        place = "^" if token[0] in _SUPERSCRIPTS else "_"
        return f"${place}{{{unicodedata.normalize('NFKC', token).replace('−', '-')}}}$"
    if token in _BY_PYLATEXENC:
        from pylatexenc.latexencode import unicode_to_latex  # The other formats need only the widths.

        return unicode_to_latex(token, replacement_latex_protection="braces-after-macro")
    if _is_known(token):
        return _SIGNS.get(token, token)
    return rf"\metrosign{{{token}}}{{{ord(token):04X}}}"
