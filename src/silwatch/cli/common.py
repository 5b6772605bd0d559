"""What all commands share: `--json`, errors without tracebacks, and options that carry units."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import inspect
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_type_hints

import typer

from silwatch.errors import InputError, Problem, refuse, summary
from silwatch.report.kit.console import console, printable
from silwatch.serialise import to_json

T = TypeVar("T")

_ENDINGS = {
    **dict.fromkeys(("--report", "--summary"), (".html", ".htm")),
    "--xlsx": (".xlsx",),
    **dict.fromkeys(("--residuals", "--changes", "--adopted"), (".csv",)),
}

Text = str | None
Texts = list[str] | None
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
PlantPath = Annotated[
    Path, typer.Argument(metavar="PLANT", help="A folder of tables, a workbook, or a groups table.")
]
AsOf = Annotated[
    str | None,
    typer.Option("--as-of", metavar="DATE", help="Last day to count, as 2026-12-31. Default: today."),
]
Start = Annotated[
    str | None,
    typer.Option("--from", metavar="DATE", help="First day to count: where the records begin."),
]
SettingsFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Settings to use instead of the plant's silwatch.toml.")
]
PolicyOption = Annotated[
    Literal["sintef", "percentile"] | None, typer.Option(help="The rule for test intervals. Default: sintef.")
]
EstimatorOption = Annotated[
    Literal["auto", "bayes", "empirical"] | None,
    typer.Option(help="How rates are updated. Default: auto, which is empirical from 2 failures on."),
]


@dataclasses.dataclass(frozen=True)
class Period:
    """The options that say which records count. A command takes such a group as one parameter."""

    as_of: AsOf = None
    start: Start = None

    def dates(self) -> dict[str, Any]:
        """The library's arguments `as_of` and `start`."""
        as_of = optional(parse_date, self.as_of, "--as-of")
        return {"as_of": as_of, "start": optional(parse_date, self.start, "--from")}


@dataclasses.dataclass(frozen=True)
class PlantOptions(Period):
    settings: SettingsFile = None


@dataclasses.dataclass(frozen=True)
class AssessOptions(PlantOptions):
    policy: PolicyOption = None
    estimator: EstimatorOption = None


def option(metavar: str | None, words: str, panel: str | None = None, flag: str = "") -> Any:
    """An option with its help. Its `flag` is needed for a switch, or if it is not the parameter's name."""
    return typer.Option(*filter(None, [flag]), metavar=metavar, help=words, rich_help_panel=panel)


def print_json(result: object) -> None:
    """Print a result as one JSON document."""
    sys.stdout.write(to_json(result, indented=sys.stdout.isatty()))
    sys.stdout.write("\n")


def print_errors(problems: Sequence[Problem]) -> None:
    """Print problems on standard error, with one line for the rows that share a fault."""
    for line in summary(problems):
        print(f"Error: {printable(line)}", file=sys.stderr)


def reports_errors(command: Callable[..., None]) -> Callable[..., None]:
    """The command for Typer. An `InputError` becomes messages on standard error and exit status 2.

    A parameter whose type is a dataclass stands for the options that are its fields.
    """
    own = _parameters(command)
    groups: dict[str, Any] = {
        n: p.annotation for n, p in own.items() if dataclasses.is_dataclass(p.annotation)
    }
    members = {name: _parameters(group) for name, group in groups.items()}

    @functools.wraps(command)
    def run(**kwargs: Any) -> None:
        try:
            for name, group in groups.items():
                kwargs[name] = group(**{member: kwargs.pop(member) for member in members[name]})
            command(**kwargs)
        except InputError as error:
            print_errors([dataclasses.replace(problem, argument="") for problem in error.problems])
            if kwargs.get("as_json"):
                print_json({"errors": error.problems})
            raise typer.Exit(2) from None

    flat = [each for name in own for each in members.get(name, {name: own[name]}).values()]
    vars(run)["__signature__"] = inspect.Signature(flat)
    run.__annotations__ = {each.name: each.annotation for each in flat}
    return run


def _parameters(taker: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    hints, found = get_type_hints(taker, include_extras=True), inspect.signature(taker).parameters
    return {name: one.replace(kind=one.KEYWORD_ONLY, annotation=hints[name]) for name, one in found.items()}


def parsed(parse: Callable[[str], T], text: str, flag: str) -> T:
    """Parse an option's text; an error names the flag and the value."""
    try:
        return parse(text)
    except InputError as error:
        placed = (dataclasses.replace(problem, column=flag, value=text) for problem in error.problems)
        raise InputError(*placed) from None


def optional(parse: Callable[[str], T], text: str | None, flag: str) -> T | None:
    """As `parsed`, for an option that may be left out."""
    return None if text is None else parsed(parse, text, flag)


def option_problems(options: Mapping[str, object], cause: str, remedy: str) -> list[Problem]:
    """A problem for each of `options`, named as its parameter, that was given."""
    names = ("from" if name == "start" else name for name, value in options.items() if value)
    return [Problem(cause, remedy, column=f"--{name.replace('_', '-')}") for name in names]


def refuse_options(options: Mapping[str, object], cause: str, remedy: str = "Leave it out.") -> None:
    if problems := option_problems(options, cause, remedy):
        raise InputError(*problems)


def check_outputs(outputs: Mapping[str, Path | None], inputs: Sequence[Path]) -> None:
    """Refuse an output, given by its flag, that would replace an input or has the wrong ending."""
    problems = []
    for flag, path in ((flag, path) for flag, path in outputs.items() if path):
        if path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
            cause, remedy = "This is one of the input files.", "Choose another name."
        elif path.suffix.lower() not in _ENDINGS[flag]:
            cause, remedy = "The name has the wrong ending.", f"End it with {_ENDINGS[flag][0]}."
        else:
            continue
        problems.append(Problem(cause, remedy, column=flag, value=str(path)))
    if problems:
        raise InputError(*problems)


def parse_date(text: str) -> date:
    """A date on the command line, which is always year first."""
    try:
        return date.fromisoformat(text.strip())
    except ValueError:
        raise refuse("This is not a date.", "Write it year first, like 2026-12-31.") from None


@contextlib.contextmanager
def working(message: str) -> Iterator[Any]:
    """Show a spinner on standard error while long work runs, if that is a terminal."""
    with console(stderr=True).status(message) if sys.stderr.isatty() else contextlib.nullcontext() as status:
        yield status
