"""A study of lifetimes as one HTML file."""

from __future__ import annotations

from silwatch.report import life_words
from silwatch.report.charts import life as charts
from silwatch.report.html import render
from silwatch.workflows.life.study import LifeStudy


def life_report(study: LifeStudy) -> str:
    """The page, which loads nothing and runs no script."""
    return render("life.html", study=study, words=life_words, charts=charts)
