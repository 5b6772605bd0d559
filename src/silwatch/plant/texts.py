"""Free text which plainly says that an item did not act, whatever its row's code or result says."""

from __future__ import annotations

from collections.abc import Mapping

import polars as pl

from silwatch.plant.model import Group

_DID_NOT = (
    r"(?:fail(?:ed|s|ure)? to|(?:did|does|would|will|could) not|\w+n['’]t|unable to|cannot) (?:fully )?"
)
_STAYED = r"(?:stuck|stayed|remained) (?:fully |partly )?"
# A failure to trip is dangerous in any group. The others are so in a group that lists the mode.
_ANY_GROUP = "FTF"
_PHRASES = {
    "FTC": rf"{_DID_NOT}(?:close|shut)|{_STAYED}open|schlie(?:ss|ß)t nicht|stenger ikke",
    "FTO": rf"{_DID_NOT}(?:open|lift)|{_STAYED}(?:closed|shut)|öffnet nicht|åpner ikke",
    "FTS": rf"{_DID_NOT}start",
    "STP": rf"{_DID_NOT}stop",
    _ANY_GROUP: rf"{_DID_NOT}trip|löst nicht aus|"
    r"failed (?:at |on )?(?:the )?(?:first|1st|initial) (?:attempt|try|test)|failed as found",
}
# These tell of no failure: a procedure that a text quotes, a denial, and the design of a valve.
_NO_EVENT = (
    r"(?i)\b(?:if|should|whether|verify|ensure|check(?:ed)? for|wenn|falls|hvis)\b[^.,;\n]*|"
    r"\b(?:no|not|never|without)(?: (?:sign|evidence) of)? (?:fail\w* to|stuck) \w+|"
    r"\bfail to (?:close|open) (?:valve|type|action|position|design|actuator)"
)
_NEW_CLAUSE = r"(?i)\b(?:but|however|aber|men)\b| [-–] |[:!?]"


def failure_in_words(texts: pl.Series, names: pl.Series, groups: Mapping[str, Group]) -> pl.Series:
    """For each text, the words that tell of a failure which is dangerous in the group beside it, or null."""
    found = pl.repeat(None, len(texts), dtype=pl.String, eager=True)
    places = texts.str.contains(f"(?i){'|'.join(_PHRASES.values())}").arg_true()
    if places.is_empty():
        return found
    clauses = texts[places].str.replace_all(_NEW_CLAUSE, ",")
    rows = pl.DataFrame({"text": clauses.str.replace_all(_NO_EVENT, ""), "group": names[places]})

    def words(mode: str) -> pl.Expr:
        own = [name for name, group in groups.items() if mode in (_ANY_GROUP, *group.dangerous_modes)]
        said = pl.col("text").str.extract(rf"(?i)\b({_PHRASES[mode]})\b")
        return pl.when(pl.col("group").is_in(own)).then(said)

    return found.scatter(places, rows.select(pl.coalesce(map(words, _PHRASES))).to_series())
