"""Two large corpora of real XML from public packages, and what is asked of each."""

import os
import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from loop import Step
from timing import run


@dataclass(frozen=True)
class Corpus:
    name: str
    suffix: str
    exact: tuple[str, ...]
    guess: str
    """The first exact twig, as someone who does not know the schema would write it."""
    relaxed: Step

    def files(self, folder: Path) -> list[Path]:
        return sorted(folder.rglob(f"*{self.suffix}"))

    def megabytes(self, folder: Path) -> float:
        return sum(file.stat().st_size for file in self.files(folder)) / 1e6


MAME = Corpus(
    "mame",
    ".xml",
    (
        '//software[publisher = "Konami"][year = "1987"]/description',
        '//part[dataarea/rom/@size = "65536"]/@interface',
        "//software[not(info)][part/feature]//rom",
    ),
    '//Software[@publisher = "Konami"][released/year = 1987]/desc',
    Step.path(
        "list",
        Step(
            "software",
            predicates=(
                Step("publisher", "Konami"),
                Step("release", predicates=(Step("year", "1987"),)),
                Step("part", predicates=(Step("rom", predicates=(Step("@size", "131072"),)),)),
            ),
        ),
        "description",
    ),
)
SVD = Corpus(
    "svd",
    ".svd",
    (
        '//peripheral[name = "ADC"]//register[access = "write-only"]/name',
        '//register[fields/field/bitOffset = "23"]/resetValue',
        "//register[fields and not(size)]/name",
    ),
    '//peripheral[@name = "ADC"]/reg[access = "write only"]/@name',
    Step.path(
        "device",
        Step("peripheral", predicates=(Step("name", "ADC"),)),
        Step("register", predicates=(Step("field", predicates=(Step("bitWidth", "2"),)), Step("access", "read-write"))),
        "name",
    ),
)


def fetch(corpus: Corpus, cache: Path) -> Path:
    """Debian's mame-data, or PyPI's cmsis-svd. Nothing is installed, and the folder appears whole or not at all."""
    folder = cache / corpus.name
    if not folder.exists():
        cache.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=cache) as temporary:
            scratch = Path(temporary)
            if corpus is MAME:
                run("apt-get", "download", "mame-data", folder=scratch)
                run("dpkg-deb", "--extract", *scratch.glob("*.deb"), scratch)
                data = scratch / "usr/share/games/mame/hash"
            else:
                run(sys.executable, "-m", "pip", "download", "--no-deps", "cmsis-svd==0.4", folder=scratch)
                run("tar", "--extract", "--file", *scratch.glob("*.tar.gz"), folder=scratch)
                data = scratch / "cmsis-svd-0.4/cmsis_svd/data"
            for file in data.rglob("*"):
                if file.is_file() and file.suffix not in (corpus.suffix, ".dtd"):
                    file.unlink()
            data.rename(folder)
    return folder


def copies(folder: Path, count: int, into: Path) -> Path:
    """So many times the files, as hard links."""
    for number in range(count):
        if not (into / str(number)).exists():
            shutil.copytree(folder, into / str(number), copy_function=os.link)
    return into


def one_document(files: list[Path], into: Path) -> Path:
    """The roots of UTF-8 files under a new one."""
    prolog = re.compile(rb"(?:[^<]|<\?.*?\?>|<!--.*?-->|<!DOCTYPE.*?>)*", re.DOTALL)
    with into.open("wb") as document:
        document.write(b"<corpus>")
        for file in files:
            document.write(prolog.sub(b"", file.read_bytes(), count=1))
        document.write(b"</corpus>")
    return into
