"""`silwatch assess` at fleet size, beside a process that only reads the same CSV files with Polars.

`--quick` leaves out the plant of a million tags.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SILWATCH = [sys.executable, "-m", "silwatch"]
WRITE = (
    "import sys; from silwatch.workflows.demo import LARGE_SCALE, write_demo;"
    "write_demo(sys.argv[1], scale=LARGE_SCALE * int(sys.argv[2]))"
)
READ = "import pathlib, sys, polars; [polars.read_csv(p) for p in pathlib.Path(sys.argv[1]).glob('*.csv')]"


def measure(*command, repeats=1):
    """The least wall time in seconds and the most resident memory in GB of a whole process."""
    times, memories = [], []
    for _ in range(repeats):
        began = time.perf_counter()
        process = subprocess.Popen([str(part) for part in command], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        times.append(time.perf_counter() - began)
        memories.append(usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024))
        if status:
            raise SystemExit(f"{command} failed")
    return min(times), max(memories)


def row(what, figure, aim="", holds=None):
    print(f"| {what} | {figure} | {aim} | {'' if holds is None else 'yes' if holds else 'NO'} |", flush=True)


def main():
    print("\n| Scale | Measured | Aim | Holds |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as work:
        plant, report = Path(work, "plant"), Path(work, "report.html")
        measure(sys.executable, "-c", WRITE, plant, 1)
        read, _ = measure(sys.executable, "-c", READ, plant, repeats=5)
        assess, memory = measure(*SILWATCH, "assess", plant, "--json", repeats=5)
        row("Polars reads 100,000 tags' files", f"{read:.2f} s")
        row("`assess --json`", f"{assess:.2f} s, {assess / read:.1f} reads", "8 reads", assess <= 8 * read)
        row("its memory", f"{memory:.2f} GB", "2 GB", memory <= 2)
        plan, _ = measure(*SILWATCH, "plan", plant, "--json")
        row("`plan --json`", f"{plan:.1f} s, {plan / assess:.1f} assessments", "10", plan <= 10 * assess)
        writing, _ = measure(*SILWATCH, "assess", plant, "--report", report)
        size = report.stat().st_size / 1e6
        row("`assess --report`", f"{writing:.0f} s, {size:.1f} MB", "15 MB", size < 15)
        if "--quick" not in sys.argv:
            fleet = Path(work, "fleet")
            measure(sys.executable, "-c", WRITE, fleet, 10)
            large, memory = measure(*SILWATCH, "assess", fleet, "--json", repeats=2)
            figure = f"{large:.1f} s, {large / assess:.1f} times as long, {memory:.1f} GB"
            row("`assess --json`, ten times the size", figure, "12 times", large <= 12 * assess)


if __name__ == "__main__":
    main()
