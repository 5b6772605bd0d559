"""`silwatch assess`."""

from __future__ import annotations

import importlib
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from silwatch.cli.common import (
    AsJson,
    AssessOptions,
    PlantOptions,
    PlantPath,
    check_outputs,
    print_json,
    working,
)
from silwatch.cli.planning import advised, written_report
from silwatch.errors import refuse
from silwatch.files import write_atomically
from silwatch.report.kit.console import console, text

if TYPE_CHECKING:
    from silwatch.assessment.results import Assessment


def assess(
    plant: PlantPath,
    options: AssessOptions,
    report: Annotated[Path | None, typer.Option(metavar="F.html", help="Write the report.")] = None,
    summary: Annotated[
        Path | None, typer.Option(metavar="F.html", help="Write the summary to print and sign.")
    ] = None,
    xlsx: Annotated[Path | None, typer.Option(metavar="F.xlsx", help="Write the Excel workbook.")] = None,
    changes: Annotated[
        Path | None, typer.Option(metavar="F.csv", help="Write the advised changes of interval, tag by tag.")
    ] = None,
    adopted: Annotated[
        Path | None,
        typer.Option(metavar="F.csv", help="Write the adopted changes, for the maintenance system."),
    ] = None,
    strict: Annotated[
        bool,
        typer.Option(
            "--strict", help="Exit with 1 if a function misses its target or is unproven, or a group is red."
        ),
    ] = False,
    no_advice: Annotated[
        bool, typer.Option("--no-advice", help="Leave out the advice on test intervals, which is quicker.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Judge each group's failure rate and each function's PFD, and advise how often to test each tag.

    Example: silwatch assess silwatch-demo --report report.html --xlsx results.xlsx
    """
    outputs = {
        "--report": report,
        "--summary": summary,
        "--xlsx": xlsx,
        "--changes": changes,
        "--adopted": adopted,
    }
    if changes and (no_advice or changes == adopted):
        raise refuse("--changes needs the advice, and a file of its own.", "Leave out the other option.")
    assessment = advised(assessed(plant, options, outputs), advice=not no_advice)
    _write(assessment, report, xlsx)
    if changes or adopted:
        from silwatch.report.advice.change_list import adopted_csv, advised_csv

        for path, make in ((changes, advised_csv), (adopted, adopted_csv)):
            if path:
                write_atomically(path, make(assessment))
    if summary:
        from silwatch.report.assessment.summary import assessment_summary

        write_atomically(summary, assessment_summary(assessment))
    if as_json:
        print_json(assessment)
    else:
        _print(assessment, list(filter(None, outputs.values())))
    if strict and assessment.needs_action:
        raise typer.Exit(1)


def assessed(plant: Path, options: PlantOptions, outputs: Mapping[str, Path | None]) -> Assessment:
    """Read and assess a plant from the options' values, after checking where `outputs` would go."""
    chosen, dates, settings = AssessOptions(**vars(options)), options.dates(), options.settings
    check_outputs(outputs, [path for path in (plant, settings) if path])

    from silwatch.readers.load import load_plant

    with working("Reading the plant"), ThreadPoolExecutor(1) as beside:
        beside.submit(importlib.import_module, "silwatch.assessment.assess")  # while Polars reads
        loaded = load_plant(plant, settings_file=settings)
    from silwatch.assessment.assess import assess as assess_plant

    folder = plant if plant.is_dir() else plant.parent
    check_outputs(outputs, [folder / file.name for file in loaded.files])
    with working("Assessing"):
        return assess_plant(loaded, **dates, policy=chosen.policy, estimator=chosen.estimator)


def _write(assessment: Assessment, report: Path | None, xlsx: Path | None) -> None:
    if report:
        write_atomically(report, written_report(assessment))
    if xlsx:
        from silwatch.report.assessment.workbook import assessment_workbook

        with working("Writing the workbook"):
            write_atomically(xlsx, assessment_workbook(assessment))


def _print(assessment: Assessment, written: Sequence[Path]) -> None:
    from silwatch.report.assessment.terminal import print_assessment

    print_assessment(assessment)
    lines = [f"Wrote {path}" for path in written] or [
        "For more, add --changes F.csv, --report F.html or --xlsx F.xlsx."
    ]
    console().print(text("\n" + "\n".join(lines)), soft_wrap=True)
