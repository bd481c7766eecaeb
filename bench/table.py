#!/usr/bin/env python3
"""Holds `coxml table` against an exact scan of the same files, and its memory against ten times the data.

Usage: bench/table.py [--coxml BIN] [FOLDER…]. Made-up books are always measured. It needs GNU time.
"""

import argparse
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from catalogue import LAYOUTS, Catalogue

MOST_TIME = 3.0
# In megabytes. A small input does not fill the pages that a reader keeps mapped, which are this many.
MOST_GROWTH = 64
RUNS = 3
BOOKS = 10_000
# It reads every file, and finds nothing to print.
SCAN = ("query", "//*[. = 'no such text']", "--exact", "--count")


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    cpu: float
    megabytes: float


def run(scratch: Path, *command: str | Path) -> Cost:
    report = scratch / "time"
    timed: list[str | Path] = ["time", "--quiet", "--format", "%e %U %S %M", "--output", report, *command]
    done = subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=False)
    if done.returncode > 1:
        sys.exit(done.stderr)
    seconds, user, system, kilobytes = map(float, report.read_text().split())
    return Cost(seconds, user + system, kilobytes / 1000)


def compare(coxml: str, scratch: Path, name: str, folder: Path) -> tuple[Cost, float]:
    """Prints the fastest of some turns. Gives the table's cost, and its time as a multiple of the scan's."""
    turns = [(run(scratch, coxml, *SCAN, folder), run(scratch, coxml, "table", folder)) for _ in range(RUNS)]
    scan, table = min(turn[0] for turn in turns), min(turn[1] for turn in turns)
    size = sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6
    ratio = table.seconds / max(scan.seconds, 0.01)
    print(
        f"| {name}, {size:.0f} MB | {scan.seconds:.2f} s | {table.seconds:.2f} s | {ratio:.1f} "
        f"| {table.cpu / max(scan.cpu, 0.01):.1f} | {table.megabytes:.0f} MB |",
        flush=True,
    )
    return table, ratio


def lay_out(folder: Path, records: str, copies: int, is_one_document: bool) -> Path:
    folder.mkdir()
    for number in range(1 if is_one_document else copies):
        with (folder / f"{number}.xml").open("w") as file:
            file.writelines(["<catalog>\n", *[records] * (copies if is_one_document else 1), "</catalog>\n"])
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coxml", default="target/release/coxml")
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER")
    args = parser.parse_args()
    books = Catalogue.invent(BOOKS).books
    records = "".join(LAYOUTS[place % 2][2].format_map(book) + "\n" for place, book in enumerate(books))
    misses = []
    print("| input | exact scan | `table` | ratio | ratio of CPU times | peak memory |\n|---|---|---|---|---|---|")
    with TemporaryDirectory() as temporary:
        scratch = Path(temporary)

        def measure(name: str, folder: Path) -> Cost:
            table, ratio = compare(args.coxml, scratch, name, folder)
            if ratio > MOST_TIME:
                misses.append(f"{name} takes {ratio:.1f} times a scan")
            return table

        for name, is_one in (("books in many files", False), ("books in one document", True)):
            small, large = (
                measure(name, lay_out(scratch / f"{name} {copies}", records, copies, is_one)) for copies in (30, 300)
            )
            if large.megabytes > MOST_GROWTH + small.megabytes:
                misses.append(f"{name}: memory grows from {small.megabytes:.0f} to {large.megabytes:.0f} MB")
        for folder in args.folders:
            measure(folder.name, folder)
    if misses:
        sys.exit("\n".join(misses))


if __name__ == "__main__":
    main()
