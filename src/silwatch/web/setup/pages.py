"""The pages of the set-up. They show the folder as it is, so there is no state to lose between them."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Request
from fastapi.responses import RedirectResponse, Response
from starlette.datastructures import UploadFile

from silwatch.errors import Faults, InputError, Problem, refuse
from silwatch.plant.findings import Finding
from silwatch.plant.schema import TABLES
from silwatch.readers.options import SETTINGS_FILE
from silwatch.report.plant.groups_table import GROUPS_FILE
from silwatch.report.plant.settings_edits import Changes, changed_settings, save_settings
from silwatch.web.guard import UPLOAD_PATH
from silwatch.web.links import address
from silwatch.web.request import CurrentRequest, PageRequest, uploaded_files
from silwatch.web.setup import codes, columns, design, files, filters, uploads, words
from silwatch.web.setup.survey import SheetView, Survey, survey_of

router = APIRouter()

STEPS = {"columns": "Columns", "codes": "Codes", "rows": "Rows"}
_PLANT_SETTINGS = ("name", "start", "tag_prefix", "approval")
_ON_FILTERS = ("failure_filtered", "filter_leaves_nothing", "mixed_types")
_writing = threading.Lock()


@dataclass(frozen=True)
class Setup:
    """A request to one of these pages, with the folder as it lay then."""

    request: PageRequest
    survey: Survey
    revision: str

    @property
    def form(self) -> Mapping[str, str]:
        return self.request.form

    @property
    def is_ready(self) -> bool:
        return self.request.snapshot.state is not None and not self.request.snapshot.problems

    @property
    def problems(self) -> list[Problem]:
        """Without design values the plant cannot be put together, and the next step says so."""
        has_groups = any(view.kept.height for view in self.survey.of("groups"))
        return list(self.request.snapshot.problems) if has_groups else self.survey.problems

    @property
    def findings(self) -> list[Finding]:
        return list(self.request.state.reviewed.plant.findings) if self.is_ready else self.survey.findings

    def problems_of(self, view: SheetView) -> list[Problem]:
        return [problem for problem in self.problems if problem.file == view.label]

    def open_codes(self, view: SheetView) -> int:
        return sum(one.is_open for one in codes.code_choices(view, self.findings))

    def link(self, view: SheetView, step: str | None = None) -> str:
        """The page of a sheet. Without a `step`, the first that has something to settle."""
        if step is None and view.table == "groups" and "group" in view.used:
            return "/setup/design"
        step = step or ("codes" if not view.problems and self.open_codes(view) else "columns")
        return address("/setup/sheet", table=view.table, file=view.label, step=step)

    def next_step(self) -> tuple[str, str] | None:
        """The address and the words of the one thing to do next."""
        survey = self.survey
        if self.is_ready:
            return "/", "Show the verdict"
        for view in survey.sheets:
            if view.table != "groups" and view.problems:
                return self.link(view), f"Set up the {words.table_name(view.table).lower()}"
        if not survey.of("equipment") and not survey.of("groups"):
            return ("/setup/holdings", "Say what each file holds") if files.unread(survey) else None
        if not any(view.kept.height for view in survey.of("groups")):
            return "/setup/design", "Fill in the design values"
        for view in survey.sheets:
            if self.problems_of(view):
                return self.link(view), f"Complete the {words.table_name(view.table).lower()}"
        return None

    def page(self, template: str, **context: Any) -> Response:
        return self.request.page(f"setup/{template}", setup=self, survey=self.survey, words=words, **context)

    def check_unchanged(self) -> None:
        """Refuse a form that was made for the files as they lay earlier."""
        if self.form.get("revision") != _revision(self.request):
            cause = "The plant's files have changed since this page was made."
            raise refuse(cause, "It now shows them as they are; choose again.")

    @property
    def may_put_settings_away(self) -> bool:
        """Not once there are decisions, which rest on those settings and may need their approval."""
        return not self.survey.has_settings and not self.request.monitor.journal.exists()

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        """One change at a time. Visitors from other computers get no way round a second person's approval."""
        access, survey = self.request.access, self.survey
        needs_approval = survey.configuration.settings.approval != "off" or not survey.has_settings
        if needs_approval and (access.shared or access.proxy):
            cause = "A shared dashboard changes no file of a plant whose settings may ask for approval."
            raise refuse(cause, "Ask someone who may write in the plant's folder.")
        with _writing:
            yield

    def save(self, changes: Callable[[], Changes]) -> None:
        with self.writing():
            self.check_unchanged()
            save_settings(self.survey.folder, changes())


def _revision(request: PageRequest) -> str:
    return request.monitor.revision().rstrip("?")


def current_setup(request: CurrentRequest) -> Setup:
    """Only a folder can be set up."""
    if not request.monitor.path.is_dir():
        raise HTTPException(404, "This plant is one file. To add files to it, open its folder in Silwatch.")
    revision = _revision(request)
    # A file that was locked is read again when the monitor's own reading turns out otherwise.
    outcome = f"{revision} {request.snapshot.revision} {hash(request.snapshot.problems)}"
    return Setup(request, survey_of(request.monitor.path, outcome), revision)


CurrentSetup = Annotated[Setup, Depends(current_setup)]


def _go(url: str) -> Response:
    return RedirectResponse(url, 303)


@router.get("/setup")
@router.get(UPLOAD_PATH)
def files_page(setup: CurrentSetup) -> Response:
    return _files_page(setup)


def _files_page(setup: Setup, refusal: InputError | None = None) -> Response:
    survey, clash = setup.survey, None
    for new in uploads.waiting(survey.folder)[:1]:
        old = uploads.namesake(survey.folder, new)
        clash = {"new": new, "losses": files.rows_lost(survey, old, new.path) if old else []}
    offers = files.offers(setup.findings)
    labels = {view.label for view in survey.sheets}
    return setup.page(
        "clash.html" if clash else "files.html",
        refusal=refusal,
        clash=clash,
        offers=offers,
        exclusions=files.exclusions(setup.findings),
        warnings=[
            finding
            for finding in survey.findings
            if finding.severity != "info"
            and not finding.unread
            and (finding in survey.folder_findings or finding.code in _ON_FILTERS)
            and all(finding != offer.finding for offer in offers)
        ],
        unread=files.unread(survey),
        problems=[problem for problem in setup.problems if problem.file not in labels],
        endings=",".join(uploads.ENDINGS),
    )


async def _dropped(request: Request) -> list[UploadFile]:
    return [file for _, file in (await uploaded_files(request)).multi_items() if isinstance(file, UploadFile)]


@router.post(UPLOAD_PATH)
def drop(setup: CurrentSetup, dropped: Annotated[list[UploadFile], Depends(_dropped)]) -> Response:
    faults, outcomes = Faults(), []
    with faults.caught(), setup.writing():
        for file in dropped:
            with faults.caught(), contextlib.closing(file.file):
                if name := file.filename:
                    form = setup.survey.configuration.format_of(name)
                    outcomes.append(uploads.receive(setup.survey.folder, name, file.file, form))
    if not faults.problems and not outcomes:
        faults.add("No file was chosen.", "Choose the files first.")
    if not faults.problems:
        counts = {outcome: outcomes.count(outcome) or None for outcome in ("added", "same")}
        return _go(address("/setup", **counts))
    setup.request.snapshot = setup.request.monitor.current()
    return _files_page(current_setup(setup.request), InputError(*faults.problems))


@router.post("/setup/clash")
def settle_clash(setup: CurrentSetup) -> Response:
    folder, choice = setup.survey.folder, setup.form.get("choice")
    try:
        with setup.writing():
            new = next((one for one in uploads.waiting(folder) if one.key == setup.form.get("key")), None)
            if new is None:
                return _go("/setup")
            if choice == "replace":
                setup.check_unchanged()
                uploads.replace(folder, new)
            elif choice == "both":
                old, name = uploads.namesake(folder, new) or new.path, uploads.name_beside(folder, new)
                changes = files.alike_changes(setup.survey.configuration, old.name, name)
                changed_settings(folder, changes)
                uploads.keep_both(folder, new, name)
                save_settings(folder, changes)
            elif choice == "discard":
                uploads.discard(new)
    except InputError as error:
        return _files_page(setup, error)
    return _go(address("/setup", added=1 if choice in ("replace", "both") else None))


@router.post("/setup/settings")
def change_settings(setup: CurrentSetup) -> Response:
    """Take an offer, state the plant's own settings, or put away settings that cannot be read."""
    folder, form = setup.survey.folder, setup.form
    try:
        if "offer" in form:
            offers = {
                offer.key: offer.changes
                for offer in [*files.offers(setup.findings), *files.exclusions(setup.findings)]
            }
            setup.save(lambda: offers.get(form["offer"], {}))
        elif setup.survey.has_settings:
            setup.save(lambda: _plant_changes(setup))
        elif "put_away" in form and setup.may_put_settings_away:
            with setup.writing():
                setup.check_unchanged()
                for file in [one for one in folder.iterdir() if one.name.casefold() == SETTINGS_FILE]:
                    uploads.put_away(folder, file)
    except InputError as error:
        return _files_page(setup, error)
    return _go("/setup?saved=1")


def _plant_changes(setup: Setup) -> Changes:
    changes: dict[tuple[str, ...], Any] = {}
    for name in _PLANT_SETTINGS:
        now = str(getattr(setup.survey.configuration.settings, name) or "")
        if (typed := setup.form.get(name, now).strip()) != now:
            try:
                changes[name,] = (date.fromisoformat(typed) if name == "start" else typed) if typed else None
            except ValueError:
                raise refuse(f"'{typed}' is not a date.", "Write it year first, like 2021-01-01.") from None
    return changes


@router.api_route("/setup/holdings", methods=["GET", "POST"])
def holdings_page(setup: CurrentSetup) -> Response:
    refusal = None
    if setup.form:
        try:
            setup.save(lambda: files.holding_changes(setup.survey, setup.form))
            return _go("/setup?saved=1")
        except InputError as error:
            refusal = error
    holdings = dict(sorted(files.holdings(setup.survey).items()))
    return setup.page("holdings.html", refusal=refusal, holdings=holdings, names=TABLES, key=codes.field_key)


@router.api_route("/setup/sheet", methods=["GET", "POST"])
def sheet_page(setup: CurrentSetup, table: str, file: str, step: str = "columns") -> Response:
    """A sheet's columns, codes or rows. A form that is sent without `save` is only tried."""
    survey, refusal = setup.survey, None
    saved = next((view for view in survey.of(table) if view.label == file), None)
    if saved is None or step not in STEPS:
        raise HTTPException(404, f"{file} is not read as that table now.")
    form = setup.form or (columns.suggested_columns(saved) if step == "columns" else {})
    changes: dict[str, Callable[[], Changes]] = {
        "columns": lambda: columns.column_changes(survey, saved, form),
        "codes": lambda: codes.code_changes(saved, codes.code_choices(saved, setup.findings), form),
        "rows": lambda: filters.filter_changes(saved, form),
    }
    tried = survey
    try:
        if setup.form:
            setup.check_unchanged()
        if pending := changes[step]():
            tried = survey.under(changed_settings(survey.folder, pending), table)
        if "save" in form:
            setup.save(lambda: pending)
            later = list(STEPS)[list(STEPS).index(step) + 1 :]
            return _go(setup.link(saved, later[0]) if later else "/setup?saved=1")
    except InputError as error:
        refusal = error
    view = next(one for one in tried.sheets if one.source is saved.source)
    return setup.page(
        f"{step}.html",
        refusal=refusal,
        view=view,
        step=step,
        steps=STEPS,
        is_tried=tried is not survey,
        siblings=len(survey.of(table)),
        problems=setup.problems_of(saved)
        if tried is survey
        else [problem for one in tried.of(table) for problem in one.problems],
        **_choices(step, tried, view, setup.findings),
    )


def _choices(step: str, survey: Survey, view: SheetView, findings: list[Finding]) -> dict[str, Any]:
    if step == "columns":
        return {
            "choices": columns.column_choices(survey, view),
            "sample": columns.sample_rows(view),
            "formats": columns.FORMATS,
            "units": columns.unit_columns(view),
        }
    if step == "codes":
        return {"choices": codes.code_choices(view, findings)}
    own = view.read.findings if view.read else ()
    return {
        "choices": filters.filter_choices(view),
        "sample": columns.sample_rows(view),
        "warnings": [one for one in own if one.code in _ON_FILTERS and one.severity != "info"],
    }


@router.api_route("/setup/design", methods=["GET", "POST"])
def design_page(setup: CurrentSetup) -> Response:
    form, refusal = setup.request.form, None
    if not setup.survey.has_settings:
        return _go("/setup")
    further = {c.name: c for c in TABLES["groups"] if c.name not in ("group", design.CHECKED)}
    asked = (*design.USUAL_COLUMNS, *form.getlist("more"))
    shown = [name for name in dict.fromkeys(asked) if name in further]
    if "save" in form:
        try:
            with setup.writing():
                design.save_design(design.design_of(current_setup(setup.request).survey), form, shown)
        except InputError as error:
            refusal = error
        else:
            problems = setup.request.monitor.current().problems
            own = {GROUPS_FILE, *(view.label for view in setup.survey.of("groups"))}
            if any(problem.file in own for problem in problems):
                return _go("/setup/design?saved=1")
            return _go("/setup?saved=1" if problems or uploads.waiting(setup.survey.folder) else "/")
    table = design.design_of(setup.survey)
    return setup.page(
        "design.html",
        refusal=refusal,
        design=table,
        shown=shown,
        further=further,
        modes=words.meanings("mode"),
        problems=[] if form else [problem for view in table.views for problem in setup.problems_of(view)],
    )
