"""The phrases from which suggestions start, before a plant has classified anything. They are English."""

from __future__ import annotations

import re
from typing import NamedTuple

_NOT = r"(?:fail\w* to|not|\w+n'?t|unable to|cannot|no) (?:fully |completely )?"

# Failures to act come first, since the first phrase found is the one that is shown.
_MODES = {
    "FTC": rf"{_NOT}(?:clos\w+|shut\w*)|(?:stuck|stay\w*|remain\w*) (?:\w+ ){{0,2}}open",
    "FTO": rf"{_NOT}(?:open\w*|lift\w*)|(?:stuck|stay\w*|remain\w*) (?:closed|shut)",
    "FTS": rf"{_NOT}start\w*",
    "STP": rf"{_NOT}stop\w*",
    "FTF": rf"{_NOT}(?:trip|function|work|operat|respon|mov|act|alarm|strok)\w*|stuck|sticking|seized|jammed",
    "DOP": r"slow\w*|sluggish|delay\w*|(?:travel|closing|stroke) time",
    "LCP": r"passing|seat leak\w*|leak\w* (?:through|past)|leak rate|not tight",
    "NOO": r"no (?:output|signal|reading)|frozen|flat.?lin\w+|bad pv|open circuit|dead",
    "LOO": r"(?:read|drift|indicat)\w* (?:\S+ ){0,3}low|low (?:output|reading)",
    "HIO": r"(?:read|drift|indicat)\w* (?:\S+ ){0,3}high|high (?:output|reading)",
    "PLU": r"blocked|blockage|plugged|choked|clogged|waxed",
    "BRD": r"breakdown|broken down|unserviceable|burnt out",
    "ERO": r"erratic|fluctuat\w+|unstable|spik\w+|intermittent|drift\w*|zero shift",
    "SPO": r"spurious\w*|false (?:trip|alarm)|nuisance",
    "AIR": r"limit switch|feedback|position indicat\w+",
    "ELU": r"(?:air|oil|hydraulic) leak\w*",
    "ELP": r"leak\w*|weep\w*|drip\w*",
    "OHE": r"overheat\w*|running hot",
    "VIB": r"vibrat\w+",
    "NOI": r"nois[ey]",
    "STD": r"corro\w+|rust\w*|crack\w*|bent",
    "SER": r"(?:tag|name) ?plate|label|paint\w*|display|lamp|cover|bracket",
}
_PATTERNS = {mode: re.compile(rf"\b(?:{phrases})\b", re.IGNORECASE) for mode, phrases in _MODES.items()}
_DIAGNOSED = re.compile(
    r"\b(?:(?:fault|diagnostic|bad pv|open circuit|deviation|discrepancy) alarm|self.?diagnos\w+)",
    re.IGNORECASE,
)
_SOUGHT = re.compile(r"\b(?:test\w*|inspect\w*|calibrat\w*|demand|no \w+(?: \w+)? alarm)\b", re.IGNORECASE)
# Beside these, rust or a leak may be the cause of a failure to act that is told in other words.
_TROUBLE = re.compile(
    r"\b(?:not|\w+n't|nok|fail\w*|unable|broken|hung|remain\w*|stay\w*|exceed\w*|limit(?! switch)|hammer\w*|"
    r"stiff|forced?|freed|(?<!spurious )(?<!false )(?<!nuisance )trip\w*|"
    r"esd|shut.?down|demand|spring|solenoid)\b",
    re.IGNORECASE,
)


class Phrase(NamedTuple):
    """Words of a text, as they are written there, and the ISO 14224 mode that they point to."""

    mode: str
    words: str


def phrases_in(text: str) -> list[Phrase]:
    """At most one for each mode, failures to act first."""
    found = ((mode, pattern.search(text)) for mode, pattern in _PATTERNS.items())
    return [Phrase(mode, match[0]) for mode, match in found if match]


def diagnostic_alarm(text: str) -> str | None:
    """The words which say that diagnostics found the failure, unless a test may have found it instead."""
    match = _DIAGNOSED.search(text)
    return match[0] if match and not _SOUGHT.search(text) else None


def hints_at_trouble(text: str) -> bool:
    """Whether the text has words that a harmless mode does not explain."""
    return _TROUBLE.search(text) is not None
