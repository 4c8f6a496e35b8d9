"""What the benchmarks share: the programs, their peak memory, and tables."""

import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("TEST_BUILD_DIR", ROOT / "build")) / "bin"
MB = 1e6

Table = dict[str, dict[str, float]]  # by column, then by row


def run_measured(command: list[str]) -> int:
    """Runs a program with its output on stderr, and returns its peak memory in bytes."""
    process = subprocess.Popen(command, stdout=sys.stderr)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, command)
    return int(usage.ru_maxrss) * 1024


def show(value: float) -> str:
    return f"{value:,.0f}" if isinstance(value, int) or value >= 100 else f"{value:.{1 if value >= 10 else 2}f}"


def print_table(title: str, columns: Table) -> None:
    def print_row(cells: Iterable[str]) -> None:
        print("| " + " | ".join(cells) + " |", flush=True)

    print(f"\n## {title}\n")
    print_row(["", *columns])
    print_row(["---", *["---:"] * len(columns)])
    for row in dict.fromkeys(row for column in columns.values() for row in column):
        print_row([row, *(show(column[row]) if row in column else "" for column in columns.values())])
