"""Which table a sheet holds, judged by its headings and values alone.

Many lists have a tag and a date. So a sheet is taken for a table only on a sign that the others lack.
"""

from __future__ import annotations

import dataclasses
import functools
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import polars as pl

from silwatch.plant import work
from silwatch.plant.codes import Codes
from silwatch.plant.schema import TABLES
from silwatch.readers import bypass_headings, column_fit, headings
from silwatch.readers.headings import Fit, Line, Match
from silwatch.readers.options import toml_line
from silwatch.readers.results import failing_codes
from silwatch.readers.settings import Configuration
from silwatch.readers.sheet import HEAD_ROWS, ROW, Part, Sheet
from silwatch.readers.vocabulary import (
    ORDER_NUMBER,
    ORDER_TYPE,
    count_known,
    is_set_aside,
    key,
    name_and_unit,
    tables_in_name,
)

# Patterns for the keys of headings.
_OWN_SHEETS = (
    ("silwatchversion", "digest"),
    ("linesforsilwatchtoml",),
    ("sourcerow", "inregisterandperiod|countedfrom"),
    ("expectedfailures", "recommended|bythepolicy|ratesofar|lastfailure"),
    ("pfdrecommended|pfdbythepolicy",),
    ("lastprooftest", "daysoverdue"),
)
_OTHER_LOG = r"(?:bypass|override|inhibit|deferral|permit|moc)(?:no|nr|number|id|ref|start|end|type|reason)"
_NOTIFICATION = r"notif(?:ication|ictn)?(?:no|number|type|date)?|meldung(?:sart|sdatum)?|qm(?:num|art|dat)"
_FAILED_ON = r"malfunct(?:ion)?start(?:date)?|stoerungsbeginn|ausvn|fail(?:ed|ure)?date|dateoffailure"
_NOTIFIED_ON = rf"notif(?:ication)?date|meldungsdatum|qmdat|{_FAILED_ON}"
_ORDER_TEXT = r".*(?:description|shorttext|kurztext|beschreibung|tasklist|jobplan).*|k?text|jpnum|task|title"
_TESTED_ON = r"(?:proof)?testdate|datetested|dateoftest|tested(?:on)?|pruefdatum"
_OF_A_REGISTER = r"manufacturer|make|model(?:no|number)?|hersteller|pid|service|serial(?:no|number)"

_GRAVE_MODE = "FT[CFIOS]|STP|DOP|LCP|NOO|LOO"

# A tag and a date are all that a bypass log needs, so its headings alone say little.
_BY_HEADINGS = [table for table in TABLES if table != "bypasses"]

# Patterns for names.
_BYPASS_NAME = re.compile(
    r"(?i)by-?pass(?!.{0,3}valve)|overrid|inhibit(?!or)|defeat|impairment|\bmos\b|\bforces\b|(?:ü|ue)berbr(?:ü|ue)ck|"
    r"utkobl|overbro"
)
_OF_A_BYPASS = (
    rf"(?:date|time)*(?:{bypass_headings.BYPASS})(?:no|nr|number|id|ref|type|reason|start|end|on|off|from|to|by|"
    r"applied|removed|tag|date|time)+|(?:tags?|sif|function|device|date|time)(?:bypassed|overridden|inhibited)|"
    r"reasonfor(?:bypass|override|inhibit)"
)
_LOG_LEFT_OUT = "It is a log of permits or the like, and nothing in it counts in the PFDs."
_LOG_NAME = re.compile(r"bypass|overrid|inhibit|deferr|überbrück|permit|spare|\bmoc\b", re.IGNORECASE)
_OTHER_WORK = re.compile(rf"{work.ROUTINE_WORK}|greas|lubric|\bdue\b|overdue|forecast|backlog")


@dataclass(frozen=True)
class Verdict:
    """What a sheet holds, and `why`, as a clause for the user.

    sure    it is read
    likely  it is read if the plant has no other such table
    unsure  it is not read unless its name or the settings say so
    unlike  it is not read, though its name may mention a table
    other   it is none of a plant's tables, and `table` is None

    `columns` gives headings that their values place. `caution` is a warning for whoever relies on the sheet.
    """

    table: str | None
    certainty: Literal["sure", "likely", "unsure", "unlike", "other"]
    why: str
    columns: Mapping[str, tuple[str, ...]] | None = None
    caution: str = ""
    has_failures: bool = False  # although it is another table
    failures_filter: str = ""  # the line of the settings that keeps just those


class Look:
    """A sheet as the rules see it. `name` is that of its file and its own."""

    def __init__(self, part: Part, name: str, configuration: Configuration) -> None:
        self.part, self.name, self.configuration = part, name, configuration
        self.groups: Collection[str] = ()
        self.is_aside = part.hidden or is_set_aside(name)
        self._head = part.head()
        self._whole: Sheet | None = None
        self.head = headings.head_lines(self._head)
        self._best: dict[str, tuple[Fit, Line | None]] = {}

    def best(self, table: str) -> tuple[Fit, Line | None]:
        """The row that does best as the heading of `table`, and how well."""
        if table not in self._best:
            self._best[table] = headings.best_heading(self.head, table, self.configuration.options(table))
        return self._best[table]

    def fit(self, table: str) -> Fit:
        return self.best(table)[0]

    def columns(self, table: str) -> dict[str, list[Match]]:
        """The columns of `table` that the sheet has."""
        line = self.best(table)[1]
        return headings.matches(line, table, self.configuration.options(table)) if line else {}

    @functools.cached_property
    def heading(self) -> Line | None:
        """The likeliest heading, whatever the table."""
        lines = [line for table in _BY_HEADINGS if (line := self.best(table)[1])]
        return max(lines, key=lambda one: (count_known(one.cells.values()), len(one.cells)), default=None)

    def has(self, pattern: str) -> list[str]:
        """The positions of the headings whose key is `pattern`."""
        cells = self.heading.cells if self.heading else {}
        return [at for at, cell in cells.items() if re.fullmatch(pattern, key(name_and_unit(cell)[0]))]

    def rows(self, *, whole: bool = False) -> pl.DataFrame:
        """The cells below the heading: the first ones, or all."""
        if whole and self._whole is None:
            self._whole = self.part.whole()
        sheet = self.whole() if whole else self._head
        return sheet.cells.filter(pl.col(ROW) > (self.heading.row if self.heading else 0))

    def whole(self) -> Sheet:
        """The whole sheet, which is not read again if a rule needed it."""
        return self._whole or self.part.whole()

    def release(self) -> None:
        """Let go of the file's content once it has been read. Only `head` remains."""
        head = self._head = dataclasses.replace(self._head, cells=self._head.cells.clear(), field_counts=None)
        self.part, self._whole = dataclasses.replace(self.part, head=lambda: head, whole=lambda: head), None

    def is_own_output(self) -> bool:
        """Whether these are the headings of one of Silwatch's sheets of results."""
        rows = ([key(name_and_unit(cell)[0]) for cell in line.cells.values()] for line in self.head[:5])
        return any(
            all(any(re.fullmatch(pattern, name) for name in names) for pattern in patterns)
            for names in rows
            for patterns in _OWN_SHEETS
        )

    def holds_codes(self, table: str, column: str) -> bool:
        """Whether the sheet has this column, with some code in it that is known."""
        codes, rows = Codes(self.configuration.settings.codes), self.rows()
        return any(
            column_fit.known_codes(rows[match.position], column_fit.CODED[table, column], codes)
            for match in self.columns(table).get(column, ())
        )

    def _holding(self, name: str) -> list[pl.Series]:
        """The columns whose first values would suit the failures table's column `name`."""
        known = column_fit.Known(codes=Codes(self.configuration.settings.codes))
        column = next(column for column in TABLES["failures"] if column.name == name)
        every = self.rows().drop(ROW)
        return [own for own in every if not column_fit.judge("failures", column, own, known).objection]

    def lists_modes(self) -> bool:
        """Whether, under any headings, one column has dates and another has modes, some of them grave."""
        codes = Codes(self.configuration.settings.codes)
        modes = (codes.column(column_fit.as_text(own), "mode") for own in self._holding("mode"))
        return any(own.str.contains(_GRAVE_MODE).any() for own in modes) and bool(self._holding("date"))

    def lists_failed_tests(self) -> bool:
        """Whether it has tags and dates, and a column other than a status that says "failed" or the like."""
        if not (self._holding("date") and self._holding("tag")):
            return False
        heading = self.heading or max(self.head, key=lambda line: len(line.cells))
        rows = self.rows(whole=True).filter(pl.col(ROW) > heading.row)
        codes = Codes(self.configuration.settings.codes)
        return any(
            failing_codes(name, rows[at], codes, is_only_result=False)
            for at, name in headings.names(heading).items()
            if not key(name).endswith("status")
        )


def _own_sheet(look: Look) -> Verdict | None:
    """A sheet of results that was saved alone has lost the mark of its workbook."""
    return Verdict(None, "other", "written by Silwatch") if look.is_own_output() else None


def _design(look: Look) -> Verdict | None:
    if look.fit("functions").complete:
        return Verdict("functions", "sure", "it has functions and the tags of their subsystems")
    if look.fit("groups").complete:
        return Verdict("groups", "sure", f"it has {_listed(headings.required('groups'))}")
    if look.fit("sources").complete and {"rate", "hours", "percentile_rate"} & set(look.columns("sources")):
        return Verdict("sources", "sure", "it has groups, kinds of source and their rates")
    return None


def _bypasses(look: Look) -> Verdict | None:
    """Its name or a heading speaks of bypasses. Lists of notifications, tests and tags may do so too."""
    columns, line = look.columns("bypasses"), look.best("bypasses")[1]
    names = [key(name_and_unit(cell)[0]) for cell in line.cells.values()] if line else []
    is_headed = any(re.fullmatch(_OF_A_BYPASS, name) for name in names)
    has_end = "end" in columns or any(re.fullmatch(bypass_headings.DURATION, name) for name in names)
    is_whole = look.fit("bypasses").complete and has_end
    is_named = bool(_BYPASS_NAME.search(look.name))
    is_approved = is_whole and len({"reason", "approved_by", "measure"} & set(columns)) > 1
    if not columns or not (is_headed or is_named or is_approved) or look.holds_codes("failures", "mode"):
        return None
    has_tests = look.holds_codes("tests", "result") or look.has(_TESTED_ON)
    if has_tests and not (is_whole and is_named):
        return None
    is_register = look.fit("equipment").complete and "in_service" in look.columns("equipment")
    if (is_register or look.has(_FAILED_ON)) and not (is_headed or "reason" in columns):
        return None
    if is_whole and (is_headed or is_named):
        return Verdict("bypasses", "sure", "it has bypasses with their start and end")
    if is_whole and not (
        look.has(f"{_NOTIFICATION}|{ORDER_NUMBER}|{_OTHER_LOG}") or _LOG_NAME.search(look.name)
    ):
        if "measure" in columns:
            return Verdict("bypasses", "sure", "it has starts, ends and compensating measures")
        return Verdict("bypasses", "unsure", "nothing in it speaks of bypasses")
    if is_whole:
        return None
    is_other = look.has(f"{_NOTIFICATION}|{ORDER_NUMBER}|{_OF_A_REGISTER}") or tables_in_name(look.name)[0]
    return None if is_other else Verdict("bypasses", "unsure", "its tags, starts or ends are not found")


def _other_log(look: Look) -> Verdict | None:
    if look.has(_OTHER_LOG) and not look.has(f"{_NOTIFICATION}|{ORDER_NUMBER}|{_TESTED_ON}|{_OF_A_REGISTER}"):
        return Verdict(None, "other", "a log of another kind", caution=_LOG_LEFT_OUT)
    if _LOG_NAME.search(look.name) and not look.has(f"{_NOTIFICATION}|{ORDER_NUMBER}"):
        hinted = [table for table in tables_in_name(look.name)[0] if look.fit(table).complete]
        if "failures" in hinted or look.holds_codes("failures", "mode"):
            return None  # a bypass valve fails too
        if hinted or look.has(_OF_A_REGISTER):
            return Verdict((hinted or ["equipment"])[0], "unlike", "its name is that of another kind of list")
        return Verdict(None, "other", "a log of another kind", caution=_LOG_LEFT_OUT)
    return None


def _orders(look: Look) -> Verdict | None:
    """One layout serves for corrective and planned work, so the orders themselves must tell."""
    is_notified = _is_notified(look) and (look.has(_NOTIFIED_ON) or not look.has(ORDER_TYPE))
    if not look.has(ORDER_NUMBER) or is_notified:
        return None
    if not ("tag" in look.columns("tests") or look.has("equipment|asset(?:num)?")):
        return None
    marks = [m.position for c in ("mode", "detection") for m in look.columns("failures").get(c, ())]
    marks += look.has(_FAILED_ON)
    has_marks = pl.any_horizontal(pl.lit(False), *(pl.col(at).is_not_null() for at in marks))
    kind, text = look.has(ORDER_TYPE), look.has(_ORDER_TEXT)
    is_planned = _says(kind, work.MAYBE_PLANNED_TYPE)
    is_log = look.holds_codes("tests", "result") or bool(look.has(_TESTED_ON))
    is_corrective = ~is_planned & (_says(kind, work.CORRECTIVE_TYPE) | (has_marks & (not is_log)))
    is_described = _says([*kind, *text], work.MENTIONS_TEST) & (
        is_planned | ~_says(text, work.MENTIONS_REPAIR)
    )
    is_test = ~is_corrective & (is_described | is_log)
    rows = look.rows(whole=True).filter(pl.col(look.has(ORDER_NUMBER)[0]).is_not_null())
    counted = rows.with_columns(tests=is_test, corrective=is_corrective, planned=is_planned, marked=has_marks)
    tests, corrective, planned, marked = (
        counted.select("tests", "corrective", "planned", "marked").sum().row(0)
    )
    # Without a type, a word in a few descriptions may only say when a failure was found.
    if tests and (planned or 4 * tests > rows.height - corrective > corrective):
        caution = f"Corrective orders in it, which are not read as failures: {corrective:,}."
        why = "it is a list of orders, and they describe tests"
        if not corrective:
            return Verdict("tests", "sure", why)
        line = _keeping(look, kind, counted.filter("corrective"))
        return Verdict("tests", "sure", why, caution=caution, has_failures=True, failures_filter=line)
    if marked and corrective:
        caution = f"Planned orders in it, which are read as notifications too: {planned:,}."
        why = "it is a list of orders with failure codes or dates"
        return Verdict("failures", "likely" if planned else "sure", why, caution=caution if planned else "")
    if corrective and corrective == rows.height:
        return Verdict("failures", "likely", "it is a list of corrective orders")
    if planned and planned == rows.height:
        return Verdict("tests", "unsure", "none of its planned orders is described as a test")
    return Verdict("failures", "unsure", "its orders may be corrective or planned")


def _keeping(look: Look, positions: Sequence[str], rows: pl.DataFrame) -> str:
    """A filter on the order type that keeps `rows`, if there is such a column."""
    if not positions or look.heading is None:
        return ""
    types = column_fit.as_text(rows[positions[0]]).fill_null("").unique().sort().to_list()
    return toml_line(headings.names(look.heading)[positions[0]], types)


def _is_notified(look: Look) -> bool:
    """Whether most rows have a notification. A list of tests or orders names one only here and there."""
    rows = look.rows()
    return any(5 * rows[at].count() >= 4 * rows.height for at in look.has(_NOTIFICATION))


def _says(positions: Collection[str], pattern: str) -> pl.Expr:
    found = (pl.col(at).str.contains(pattern).fill_null(False) for at in positions)
    return pl.any_horizontal(pl.lit(False), *found)


def _events(look: Look) -> Verdict | None:
    failures, tests = look.columns("failures"), look.columns("tests")
    is_notified = _is_notified(look)
    has_results = look.holds_codes("tests", "result")
    if look.fit("demands").complete and "tag" not in tests:
        if look.has("(?:demand|trip)date") or look.holds_codes("demands", "kind"):
            return Verdict("demands", "sure", "it has functions, and dates or kinds of demand")
        return None
    is_tested = has_results or look.has(_TESTED_ON) or look.holds_codes("tests", "kind")
    if is_tested and "tag" in tests and not look.has(_FAILED_ON) and not is_notified:
        if _OTHER_WORK.search(look.name) or look.has(r"(?:cal|calibration|inspection|due)date|calibrated.*"):
            return Verdict("tests", "unsure", "it may list other work than proof tests")
        if not has_results and (look.fit("equipment").complete or look.has(_OF_A_REGISTER)):
            return None  # a register that notes each tag's last test
        return Verdict("tests", "sure", "it has tags, and dates or results of tests")
    has_codes = any(look.holds_codes("failures", column) for column in ("mode", "class", "detection"))
    has_own = look.has("failure(?:mode|cause).*|damagecode|problemcode")
    if (is_notified or look.has(_FAILED_ON)) and len(failures) > 1:
        return Verdict("failures", "sure", "it has the headings of a list of notifications")
    if (has_codes or has_own) and look.fit("failures").complete:
        return Verdict("failures", "sure", "it has tags, dates and failure codes")
    return None


def _register(look: Look) -> Verdict | None:
    columns = look.columns("equipment")
    if look.heading is None or not ("tag" in columns or look.has("equipment|asset(?:num)?|instrument|item")):
        return None
    if look.has("date|datum|dato") and "in_service" not in columns and not look.has(_OF_A_REGISTER):
        return None  # events that name the type of their tag
    named, is_whole = headings.names(look.heading), len(look.head) < HEAD_ROWS
    own = columns["group"][0].position if "group" in columns else None
    is_set = "group" in look.configuration.options("equipment").columns
    ignored = {key(name) for name in look.configuration.options("equipment").ignore}
    for whole in (False,) if is_whole or not (own or look.has(_OF_A_REGISTER)) else (False, True):
        rows = look.rows(whole=whole)
        counts = {
            at: column_fit.among(rows[at], look.groups)
            for at, name in named.items()
            if at == own or not (is_set or key(name) in ignored)
        }
        if own and (counts.get(own) or not look.groups):
            return Verdict("equipment", "sure", "it has tags and their groups")
        if (
            len(found := [at for at, count in counts.items() if count and 2 * count > max(counts.values())])
            == 1
        ):
            why = f"it has tags, and the values of '{named[found[0]]}' are groups"
            return Verdict("equipment", "sure", why, columns={"group": (named[found[0]],)})
    if own or len(look.has(_OF_A_REGISTER)) > 1:
        return Verdict("equipment", "likely", "it has the headings of a register")
    return None


# The first rule that answers holds.
RULES: tuple[Callable[[Look], Verdict | None], ...] = (
    _own_sheet,
    _design,
    _bypasses,
    _other_log,
    _orders,
    _events,
    _register,
)


def recognise(look: Look) -> Verdict:
    """What the sheet holds."""
    for rule in RULES:
        if verdict := rule(look):
            return verdict
    if look.lists_modes():
        return Verdict("failures", "unsure", "its headings are not known")
    hinted = tables_in_name(look.name)[0]
    table = max(_BY_HEADINGS, key=lambda one: (look.fit(one).complete, look.fit(one).columns, one in hinted))
    is_tabular = sum(len(line.cells) > 2 for line in look.head) > 2
    if look.fit(table).complete or look.fit(table).columns > 2 or (table in hinted and is_tabular):
        return Verdict(table, "unsure", "its headings leave doubt")
    if look.lists_failed_tests():
        return Verdict("tests", "unsure", "its headings are not known")
    return Verdict(None, "other", "not a plant's table" if look.head else "empty")


def _listed(names: list[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}"
