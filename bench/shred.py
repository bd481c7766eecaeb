#!/usr/bin/env python3
"""Holds `coxml shred` into SQLite against a plain lxml and sqlite3 loader, and its memory against ten times the data.

Usage: bench/shred.py [--coxml BIN] FOLDER. It needs GNU time and lxml.
xml2db is no peer here, since it loads nothing without an XSD.
"""

import argparse
import shutil
import sqlite3
import sys
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from lxml import etree

from table import Cost, run

LEAST_RATIO = 5.0
MOST_MEGABYTES = 512
# In megabytes. A small input does not fill the buffers in which SQLite sorts an index.
MOST_GROWTH = 32
RUNS = 3
COPIES = 10


def load_plainly(folder: Path, into: Path) -> None:
    """A table for each name, with a column for each attribute. It keeps no order of text, comment or constraint."""
    columns: dict[str, set[str]] = {}
    last = 0
    with closing(sqlite3.connect(into)) as database, database:
        for file in sorted(folder.rglob("*.xml")):
            rows: dict[tuple[str, ...], list[tuple[object, ...]]] = defaultdict(list)
            waiting = [(etree.parse(str(file)).getroot(), 0)]
            while waiting:
                element, parent = waiting.pop()
                last += 1
                text = (element.text or "").strip() or None
                rows[(element.tag, *map(str, element.keys()))].append((last, parent, text, *element.values()))
                waiting.extend((child, last) for child in element.iterchildren("*", reversed=True))
            for (table, *names), values in rows.items():
                if table not in columns:
                    database.execute(f'CREATE TABLE "{table}" (_id INTEGER PRIMARY KEY, _parent INTEGER, _text TEXT)')
                for name in set(names) - columns.setdefault(table, set()):
                    database.execute(f'ALTER TABLE "{table}" ADD COLUMN "{name}" TEXT')
                    columns[table].add(name)
                quoted, marks = "".join(f', "{name}"' for name in names), ", ?" * len(names)
                statement = f'INSERT INTO "{table}" (_id, _parent, _text{quoted}) VALUES (?, ?, ?{marks})'
                database.executemany(statement, values)
        for table in columns:
            database.execute(f'CREATE INDEX "{table}_parent" ON "{table}" (_parent)')


def show(name: str, cost: Cost) -> None:
    print(f"| {name} | {cost.seconds:.2f} s | {cost.cpu:.2f} s | {cost.megabytes:.0f} MB |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coxml", default="target/release/coxml")
    parser.add_argument("--plainly", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    args = parser.parse_args()
    if args.plainly:
        load_plainly(args.folder, args.plainly)
        return

    print("| load | time | CPU time | peak memory |\n|---|---|---|---|")
    with TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        into, copies = scratch / "a.sqlite", scratch / "copies"

        def measure(*command: str | Path) -> Cost:
            into.unlink(missing_ok=True)
            return run(scratch, *command, into)

        ours, plain = (args.coxml, "shred", args.folder, "--into"), (sys.executable, __file__, args.folder, "--plainly")
        turns = [(measure(*ours), measure(*plain)) for _ in range(RUNS)]
        small, peer = min(turn[0] for turn in turns), min(turn[1] for turn in turns)
        show("lxml and sqlite3", peer)
        show("`coxml shred`", small)
        copies.mkdir()
        for number in range(COPIES):
            shutil.copytree(args.folder, copies / str(number))
        large = measure(args.coxml, "shred", copies, "--into")
        show(f"the same, on {COPIES} copies", large)

    ratio = peer.seconds / small.seconds
    print(f"\ncoxml is {ratio:.1f} times as fast.")
    if ratio < LEAST_RATIO or large.megabytes > min(MOST_MEGABYTES, MOST_GROWTH + small.megabytes):
        sys.exit(f"it should be {LEAST_RATIO:.0f} times as fast, in memory that stays flat")


if __name__ == "__main__":
    main()
