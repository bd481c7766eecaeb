#!/usr/bin/env python3
"""Gives the figures of docs/performance.md for one machine, as its tables.

It needs Debian's basex, g++, libpugixml-dev and time, PyPI's matplotlib, and 8 GB of disk. It fetches its corpora.
A peer that finds another number of answers ends the run.
"""

import argparse
import shutil
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from inputs import MAME, SVD, Corpus, copies, fetch, one_document
from peers import BaseX, build_pugixml
from plot import draw
from timing import Command, Run, in_turns, require_agreement, run, weigh

ROUNDS = 5
ENOUGH = 20
# Of mame. The last makes 8 GB.
COPIES = (1, 4, 19, 76)

Row = tuple[str, str]


def size(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6


def against(ours: float, theirs: float) -> str:
    return f"{ours:.3f} s against {theirs:.3f} s: **{theirs / ours:.2f}**"


def cat(files: list[Path]) -> float:
    """The best of some readings of files, which leaves them in the page cache."""
    batches = [files[start : start + 5000] for start in range(0, len(files), 5000)]
    return min(sum(run("cat", *batch, output=subprocess.DEVNULL).seconds for batch in batches) for _ in range(3))


@dataclass(frozen=True)
class Bench:
    coxml: Path
    scratch: Path

    @property
    def index(self) -> Path:
        return self.scratch / "index"

    def count(self, twig: str, source: Path, *flags: str) -> Command:
        return [self.coxml, "query", twig, source, "--count", *flags]

    def build(self, source: Path) -> Run:
        shutil.rmtree(self.index, ignore_errors=True)
        return weigh(self.coxml, "index", source, "--into", self.index)

    def on_files(self, corpus: Corpus, folder: Path) -> Iterator[Row]:
        files, pugixml, times = corpus.files(folder), build_pugixml(self.scratch), []
        megabytes, reading = corpus.megabytes(folder), cat(files)
        yield "input", f"{megabytes:.0f} MB in {len(files)} files"
        for twig in corpus.exact:
            ours, theirs = in_turns(ROUNDS, self.count(twig, folder, "--exact"), [pugixml, twig, *files])
            require_agreement(twig, ours.output, theirs.output)
            times.append((ours.seconds, theirs.seconds))
        scan, peer = (sum(column) / len(times) for column in zip(*times, strict=True))
        yield "an exact twig on the files, and pugixml", against(scan, peer)
        yield "its speed, and that of `cat`", f"{megabytes / scan:.0f} MB/s, {megabytes / reading:.0f} MB/s"
        first = corpus.exact[0]
        printing: Command = [self.coxml, "query", first, folder, "--exact"]
        counted, printed, vague = in_turns(
            3, self.count(first, folder, "--exact"), printing, self.count(corpus.guess, folder)
        )
        yield (
            "the first twig on the files: counted, printed, and vague",
            f"{counted.seconds:.2f} s, {printed.seconds:.2f} s, {vague.seconds:.2f} s",
        )

    def on_index(self, corpus: Corpus, folder: Path) -> Iterator[Row]:
        basex = BaseX(self.scratch / f"basex-{corpus.name}")
        built, created = self.build(folder), basex.create(folder, corpus.suffix)
        yield "`coxml index`, and BaseX's `CREATE DB`", against(built.seconds, created.seconds)
        yield "their sizes", f"{size(self.index):.0f} MB, {size(basex.home):.0f} MB"

        exact = in_turns(ROUNDS, *(self.count(twig, self.index, "--exact") for twig in corpus.exact))
        for twig, ours in zip(corpus.exact, exact, strict=True):
            require_agreement(twig, ours.output, basex.count(twig))
        warm = basex.warm_seconds(corpus.exact)
        yield "three exact twigs on the index, and warm BaseX", against(sum(one.seconds for one in exact), sum(warm))
        each = (f"{one.seconds * 1000:.0f} and {peer * 1000:.0f}" for one, peer in zip(exact, warm, strict=True))
        yield "each of them, in ms", "; ".join(each)

        text = f"{corpus.relaxed.written()} use gen, del at least {ENOUGH}"
        (relaxed,) = in_turns(ROUNDS, self.count(text, self.index, "--costs", "uniform"))
        seconds, twigs, answers = basex.loop(corpus.relaxed.levels(), ENOUGH)
        require_agreement(text, relaxed.output, answers)
        yield "relaxing, and the paper's loop on warm BaseX", f"{against(relaxed.seconds, seconds)} ({twigs} twigs)"

        (guess,) = in_turns(ROUNDS, self.count(corpus.guess, self.index))
        yield "a vague twig, and the right one on warm BaseX", against(guess.seconds, warm[0])
        yield "their numbers of answers", f"{int(guess.output)}, {int(exact[0].output)}"

    def peaks(self, corpus: Corpus, folder: Path) -> Iterator[Row]:
        document = one_document(corpus.files(folder), self.scratch / "all.xml")
        for name, source in (("the files", folder), ("one document", document)):
            built, scanned = self.build(source), weigh(*self.count(corpus.exact[-1], source, "--exact"))
            yield f"peak memory on {name}: indexing, an exact twig", f"{built.peak:.0f} MB, {scanned.peak:.0f} MB"
        yield "one document: indexing, an exact twig", f"{built.seconds:.2f} s, {scanned.seconds:.2f} s"

    def grow(self, folder: Path, plot: Path | None) -> None:
        series: dict[str, list[float]] = defaultdict(list)
        sizes, lines = [], []
        for count in COPIES:
            data = copies(folder, count, self.scratch / "copies")
            sizes.append(MAME.megabytes(data))
            reading, built = cat(MAME.files(data)), self.build(data)
            scanned = weigh(*self.count(MAME.exact[0], data, "--exact"))
            exact, vague = in_turns(
                3, self.count(MAME.exact[0], self.index, "--exact"), self.count(MAME.guess, self.index)
            )
            require_agreement(MAME.exact[0], scanned.output, exact.output)
            (data / "0/changed.xml").write_text(f"<softwarelist name='{count}'/>")
            refreshed = run(self.coxml, "index", data, "--into", self.index)
            times = {
                "cat": reading,
                "indexing": built.seconds,
                "refreshing one file": refreshed.seconds,
                "exact, on the files": scanned.seconds,
                "exact, on the index": exact.seconds,
                "vague, on the index": vague.seconds,
            }
            for name, seconds in times.items():
                series[name].append(seconds)
            cells = " | ".join(f"{seconds:.2f}" for seconds in times.values())
            lines.append(f"| {sizes[-1] / 1000:.1f} | {cells} | {built.peak:.0f} MB, {scanned.peak:.0f} MB |")
        print(f"\n| GB | {' | '.join(series)} | peak memory: indexing, exact on the files |")
        print("|---" * (len(series) + 2) + "|", *lines, sep="\n")
        if plot:
            draw(sizes, series, plot)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coxml", type=Path, default=Path("target/release/coxml"))
    parser.add_argument("--corpora", type=Path, default=Path("target/corpora"), help="where they are kept")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw time against size into this SVG or PNG file")
    options = parser.parse_args()
    folders = {corpus: fetch(corpus, options.corpora.resolve()) for corpus in (MAME, SVD)}
    # Hard links must lie on the file system of their files.
    with TemporaryDirectory(dir=options.corpora.resolve()) as scratch:
        bench = Bench(options.coxml.resolve(), Path(scratch))
        rows: dict[str, list[str]] = defaultdict(list)
        for corpus, folder in folders.items():
            for measure in (bench.on_files, bench.on_index, bench.peaks):
                for name, figure in measure(corpus, folder):
                    rows[name].append(figure)
        print("| | mame | svd |\n|---|---|---|")
        print("\n".join(f"| {name} | {' | '.join(figures)} |" for name, figures in rows.items()), flush=True)
        bench.grow(folders[MAME], options.plot)


if __name__ == "__main__":
    main()
