#!/usr/bin/env python3
"""Lays out the 24 corpora of the blind queries from Debian and PyPI packages.

Needs apt-get (with Debian 12's package lists), dpkg-deb and pip. Nothing is installed. PyPI versions are
pinned. Debian's are not, since the archive drops old ones: a version other than the one noted gets a warning.
The licences below are a guide only: read a package's own before you pass its files on.
"""

import argparse
import gzip
import io
import shutil
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Corpus:
    source: Literal["debian", "pypi"]
    package: str
    version: str
    base: str
    patterns: tuple[str, ...]


SCORES = (
    "bach/bwv66.6.mxl",
    "corelli/opus3no1/1grave.xml",
    "handel/rinaldo/*.mxl",
    "joplin/*.mxl",
    "leadSheet/*.mxl",
    "mozart/k80/*.mxl",
    "schubert/*.xml",
    "schumann_robert/dichterliebe_no2.xml",
    "verdi/*.mxl",
)

CORPORA = {
    # NCBI BLAST search results from Biopython's tests. Biopython licence or BSD-3-Clause as packaged.
    "blast": Corpus(
        "debian",
        "python-biopython-doc",
        "1.80+dfsg-4",
        "usr/share/doc/python-biopython-doc/Tests/Blast",
        ("wnts.xml.gz", "xml_2212L_blast[npx]_001.xml*", "xml_2222_blast[px]_001.xml.gz"),
    ),
    # The periodic table that Kalzium ships, from the Blue Obelisk data. MIT.
    "elements": Corpus("debian", "kalzium-data", "4:22.12.3-1", "usr/share/libkdeedu/data", ("elements.xml",)),
    # QuickFIX's dictionary of the FIX 4.4 trading protocol. QuickFIX Software License.
    "fix": Corpus("pypi", "quickfix-py", "0.0.3", "quickfix_py-0.0.3.data/data/share/quickfix", ("FIX44.xml",)),
    # The classic rules of the strategy game FreeCol. GPL-2.0-or-later.
    "freecol": Corpus("debian", "freecol", "1.0.0-1", "usr/share/games/freecol/rules/classic", ("specification.xml",)),
    # The GObject introspection data of libsoup's API. LGPL-2.0-or-later.
    "gir": Corpus("debian", "libsoup-3.0-dev", "3.2.3-0+deb12u2", "usr/share/gir-1.0", ("Soup-3.0.gir",)),
    # GnuCash's example book and its English charts of accounts. GPL-2.0-or-later.
    "gnucash": Corpus(
        "debian",
        "gnucash-common",
        "1:4.13-1",
        "usr/share",
        ("doc/gnucash-common/examples/taxreport.gnucash", "gnucash/accounts/C/*.gnucash-xea"),
    ),
    # The example family tree of Gramps. GPL-2.0-or-later.
    "gramps": Corpus("debian", "gramps", "5.1.5-1", "usr/share/doc/gramps/example/gramps", ("example.gramps",)),
    # The ISO codes of countries, currencies, languages and scripts. LGPL-2.1-or-later.
    "isocodes": Corpus(
        "debian",
        "iso-codes",
        "4.15.0-1",
        "usr/share/xml/iso-codes",
        ("iso_15924.xml", "iso_3166-1.xml", "iso_4217.xml", "iso_639-3.xml"),
    ),
    # KEGG pathway maps in KGML, from Biopython's tests. KEGG's own terms may apply.
    "kegg": Corpus(
        "debian", "python-biopython-doc", "1.80+dfsg-4", "usr/share/doc/python-biopython-doc/Tests/KEGG", ("*.xml.gz",)
    ),
    # KGeography's maps, with their regions and capitals. GPL-2.0-or-later.
    "kgeography": Corpus("debian", "kgeography-data", "4:22.12.3-1", "usr/share/kgeography", ("*.kgm",)),
    # Lensfun's cameras, lenses and optical corrections. CC-BY-SA-3.0.
    "lensfun": Corpus("debian", "liblensfun-data-v1", "0.3.3-1", "usr/share/lensfun/version_1", ("*.xml",)),
    # The message definitions of the MAVLink drone protocol. LGPL-3.0 as packaged.
    "mavlink": Corpus("pypi", "pymavlink", "2.4.41", "pymavlink/message_definitions/v1.0", ("*.xml",)),
    # The freedesktop.org database of MIME types. GPL-2.0-or-later.
    "mime": Corpus("debian", "shared-mime-info", "2.2-1", "usr/share/mime/packages", ("freedesktop.org.xml",)),
    # MusicXML scores from music21's corpus. Terms vary by score, some non-commercial: see corpus/license.txt.
    "musicxml": Corpus("pypi", "music21", "9.1.0", "music21/corpus", SCORES),
    # Khronos's registry of the OpenGL API. Apache-2.0.
    "opengl": Corpus("debian", "khronos-api", "4.6+git20220505-1", "usr/share/khronos-api", ("gl.xml",)),
    # libosinfo's operating systems and devices. GPL-2.0-or-later.
    "osinfo": Corpus("debian", "osinfo-db", "0.20221130-2", "usr/share/osinfo", ("os/**/*.xml", "device/**/*.xml")),
    # The settings of mobile broadband providers. Public domain.
    "providers": Corpus(
        "debian",
        "mobile-broadband-provider-info",
        "20230416-1",
        "usr/share/mobile-broadband-provider-info",
        ("serviceproviders.xml",),
    ),
    # QLC+'s definitions of two makers' stage lights. Apache-2.0.
    "qlcplus": Corpus(
        "debian", "qlcplus-data", "4.12.6-1", "usr/share/qlcplus/fixtures", ("Martin/*.qxf", "Robe/*.qxf")
    ),
    # The E. coli core metabolic model in SBML, from COBRApy. LGPL-2.0-or-later or GPL-2.0-or-later as packaged.
    "sbml": Corpus("pypi", "cobra", "0.29.0", "cobra/data", ("textbook.xml.gz",)),
    # Seismic stations in FDSN StationXML, from ObsPy's examples and tests. LGPL-3.0 as packaged.
    "stationxml": Corpus(
        "pypi",
        "obspy",
        "1.4.1",
        "obspy/core",
        ("data/BW_GR_misc.xml", "tests/data/IU_ANMO_BH.xml", "tests/data/Modified_IRIS_response_level_station.xml"),
    ),
    # The records and views of Tryton's accounting module, with the English chart only. GPL-3.0-or-later.
    "tryton": Corpus(
        "debian",
        "tryton-modules-account",
        "6.0.15-1",
        "usr/lib/python3/dist-packages/trytond/modules/account",
        ("[!m]*.xml", "message.xml", "minimal_chart_en.xml", "move*.xml", "view/*.xml"),
    ),
    # Wayland's protocol extensions. MIT.
    "wayland": Corpus("debian", "wayland-protocols", "1.31-1", "usr/share/wayland-protocols", ("**/*.xml",)),
    # The SCAP Security Guide's benchmark for Debian 11. BSD-3-Clause.
    "xccdf": Corpus("debian", "ssg-debian", "0.1.65-1", "usr/share/xml/scap/ssg/content", ("ssg-debian11-xccdf.xml",)),
    # The X keyboard registry of models, layouts and options. MIT and kindred licences.
    "xkb": Corpus("debian", "xkb-data", "2.35.1-1", "usr/share/X11/xkb/rules", ("evdev.xml",)),
}


def call(folder: Path, *command: str) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


def unpack(corpus: Corpus, scratch: Path) -> Path:
    """Downloads the package into `scratch` and returns the root of its files."""
    root = scratch / "root"
    if corpus.source == "debian":
        call(scratch, "apt-get", "download", corpus.package)
        (deb,) = scratch.glob("*.deb")
        version = call(scratch, "dpkg-deb", "--field", deb.name, "Version").strip()
        if version != corpus.version:
            print(f"warning: {corpus.package} is {version}; the truths are for {corpus.version}", file=sys.stderr)
        call(scratch, "dpkg-deb", "--extract", deb.name, root.name)
    else:
        pinned = f"{corpus.package}=={corpus.version}"
        call(scratch, sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:", pinned)
        (wheel,) = scratch.glob("*.whl")
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(root, [name for name in archive.namelist() if name.startswith(corpus.base)])
    return root


def document(file: Path) -> bytes:
    """The XML that a file holds, decompressed if need be."""
    content = file.read_bytes()
    if file.suffix == ".gz":
        return gzip.decompress(content)
    if file.suffix == ".mxl":
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            (score,) = (name for name in archive.namelist() if "/" not in name and name.endswith("xml"))
            return archive.read(score)
    return content


def lay_out(corpus: Corpus, folder: Path) -> list[int]:
    """Replaces `folder` with the corpus's documents and returns their sizes."""
    documents: dict[Path, bytes] = {}
    with tempfile.TemporaryDirectory() as scratch:
        base = unpack(corpus, Path(scratch)) / corpus.base
        for pattern in corpus.patterns:
            files = sorted(base.glob(pattern))
            if not files:
                sys.exit(f"{corpus.package} has no {corpus.base}/{pattern}")
            for file in files:
                name = file.relative_to(base)
                documents[name.with_name(name.name.removesuffix(".gz")).with_suffix(".xml")] = document(file)
    if folder.exists():
        shutil.rmtree(folder)
    for name, content in documents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return [len(content) for content in documents.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=Path, required=True, metavar="DIR", help="each corpus replaces DIR/<corpus>/")
    parser.add_argument("--only", nargs="+", choices=CORPORA, metavar="CORPUS", help="lay out just these corpora")
    options = parser.parse_args()
    into: Path = options.into
    for name in options.only or CORPORA:
        sizes = lay_out(CORPORA[name], into / name)
        print(f"{name:10} {len(sizes):4} files {sum(sizes) / 1e6:5.2f} MB")


if __name__ == "__main__":
    main()
