"""Cox's model beside R's coxph and lifelines, and how its checks grow with the number of rows.

Aims: on 100,000 made-up rows with 9 terms and distinct times, no slower than coxph and ten times faster than
lifelines; residuals and the hazards test grow no faster than n log n. Times are CPU seconds on one thread.
coxph always computes residuals and concordance, so Silwatch's time includes them too.
"""

# ruff: noqa: E402 (the number of threads must be set before NumPy is imported)
import os

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"

import math
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import lifelines
import numpy as np
import pandas as pd

from silwatch.methods.factors.cox import fit_cox
from silwatch.methods.factors.cox_checks import concordance, cox_residuals, proportional_hazards_test
from silwatch.methods.factors.design import build_design
from silwatch.methods.factors.levels import numeric

ROWS, TERMS = 100_000, 9
SIZES = (50_000, 100_000, 200_000, 400_000)
# Arrays that outgrow the processor's cache cost more a row. Quadratic growth would show as a factor of 6.7.
CACHE_ALLOWANCE = 1.5

R_SCRIPT = """
library(survival)
rows <- read.csv(commandArgs(TRUE)[1])
seconds <- replicate(3, sum(system.time(fit <<- coxph(Surv(time, failed) ~ ., rows))[1:2]))
cat(format(c(min(seconds), coef(fit)), digits = 15))
"""


def made_up(rows):
    """Six terms of 0 or 1 and three numbers; about half the items fail, all at different times."""
    generator = np.random.default_rng(7)
    x = np.column_stack([generator.integers(0, 2, (rows, 6)), generator.normal(size=(rows, TERMS - 6))])
    life = generator.exponential(np.exp(-x @ np.linspace(-0.5, 0.5, TERMS)))
    watched = generator.exponential(1.5, rows)
    ranks = np.argsort(np.argsort(np.minimum(life, watched))) + 1.0
    columns = {f"x{term}": x[:, term] for term in range(TERMS)}
    return pd.DataFrame(columns | {"time": ranks, "failed": (life < watched).astype(int)})


def best_of(runs, work, *arguments):
    seconds = []
    for _ in range(runs):
        start = time.process_time()
        result = work(*arguments)
        seconds.append(time.process_time() - start)
    return min(seconds), result


def fit(data):
    design = build_design([numeric(name, data[name]) for name in data.columns[:TERMS]])
    return fit_cox(design, time=data["time"], failed=data["failed"])


def with_silwatch(data):
    result = fit(data)
    cox_residuals(result)
    concordance(result)
    return result.coefficients


def with_lifelines(data):
    return lifelines.CoxPHFitter().fit(data, "time", "failed").params_.to_numpy()


def with_r(data):
    with tempfile.TemporaryDirectory() as folder:
        rows, script = Path(folder, "rows.csv"), Path(folder, "fit.R")
        data.to_csv(rows, index=False)
        script.write_text(R_SCRIPT, encoding="utf-8")
        output = subprocess.run(["Rscript", script, rows], capture_output=True, text=True, check=True).stdout
    seconds, *coefficients = map(float, output.split())
    return seconds, np.array(coefficients)


def verdict(holds):
    return "holds" if holds else "MISSED"


def main():
    data = made_up(ROWS)
    ours, coefficients = best_of(3, with_silwatch, data)
    print(f"| Cox fit, {ROWS:,} rows, {TERMS} terms | Seconds | Ratio | Coefficients differ by | Aim |")
    print("|---|--:|--:|--:|---|")
    print(f"| Silwatch | {ours:.3f} | 1 | | |")
    peers = [("lifelines", 10, best_of(1, with_lifelines, data))]
    if shutil.which("Rscript"):
        peers.insert(0, ("R coxph", 1, with_r(data)))
    else:
        print("| R coxph | | | | not measured: Rscript is not installed |")
    for name, aim, (seconds, theirs) in peers:
        gap = np.abs(theirs - coefficients).max()
        outcome = f"at least {aim}: {verdict(seconds >= aim * ours)}"
        print(f"| {name} | {seconds:.3f} | {seconds / ours:.1f} | {gap:.0e} | {outcome} |")

    print("\n| Rows | Residuals, s | Hazards test, s | Both, per n log n, relative |\n|--:|--:|--:|--:|")
    costs = []
    for rows in SIZES:
        fitted = fit(made_up(rows))
        seconds = [best_of(3, check, fitted)[0] for check in (cox_residuals, proportional_hazards_test)]
        costs.append(sum(seconds) / (rows * math.log(rows)))
        print(f"| {rows:,} | {seconds[0]:.3f} | {seconds[1]:.3f} | {costs[-1] / costs[0]:.2f} |")
    holds = max(costs) <= CACHE_ALLOWANCE * costs[0]
    print(f"\nGrowth no faster than n log n (within {CACHE_ALLOWANCE} for the cache): {verdict(holds)}")


if __name__ == "__main__":
    main()
