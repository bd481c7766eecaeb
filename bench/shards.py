#!/usr/bin/env python3
"""Times a query that is bound by the data on 1, 2 and 4 shards of deploy/compose.yaml, each on a fraction of a core.

Every result is compared with that of one process. A missed target is only printed.
"""

import json
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

sys.path.append(str(Path(__file__).resolve().parent.parent / "deploy"))

from catalogue import LAYOUTS, Catalogue
from stack import SHARDS, Cluster, Query, arguments, ask, harness, one_process, require, run

FILES = 400
QUERIES = 12
# No index narrows `contains()`: it is put to every description.
FORM = '//book[contains(summary, "{word} ")][year < {year}]/name'


def write(catalogue: Catalogue, folder: Path) -> None:
    _, root, record = LAYOUTS[0]
    for number in range(FILES):
        records = "\n".join(record.format_map(book) for book in catalogue.books[number::FILES])
        (folder / f"{number}.xml").write_text(f"<{root}>\n{records}\n</{root}>\n")
    # The containers run as another user.
    run("chmod", "-R", "a+rX", folder)


def measure(coxml: Path, folder: Path, shards: int, cpus: float, expected: dict[Query, object]) -> float:
    variables = {"COMPOSE_PROFILES": "shards", "COXML_SHARDS": str(shards), "COXML_REFRESH": "1h"}
    with Cluster(coxml, has_database=False, COXML_DATA=str(folder), **variables) as cluster:
        cluster.up(source=0, **dict.fromkeys(SHARDS[shards:], 0))
        (gateway,) = cluster.gateways()

        def seconds(query: Query) -> float:
            reply = ask(gateway, query)
            require(reply.gives(expected[query]), f"{query} gave {reply} on {shards} shards")
            return reply.seconds

        seconds(next(iter(expected)))
        run("docker", "update", f"--cpus={cpus}", *(shard.id for shard in cluster.containers(*SHARDS)))
        return median(map(seconds, expected))


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--books", type=int, default=800_000, help="how many to make up (default: %(default)s)")
    parser.add_argument("--cpus", type=float, default=0.2, help="each shard's cores (default: %(default)s)")
    options = parser.parse_args()
    with harness(options.coxml) as coxml, TemporaryDirectory() as scratch:
        folder, catalogue = Path(scratch), Catalogue.invent(options.books)
        write(catalogue, folder)
        with one_process(books=folder) as alone:
            queries = map(Query, catalogue.queries((FORM,), QUERIES))
            expected: dict[Query, object] = {query: json.loads(ask(alone.port, query).body) for query in queries}
        megabytes = sum(file.stat().st_size for file in folder.iterdir()) / 1e6
        print(f"{options.books} books, {megabytes:.0f} MB in {FILES} files; {options.cpus} of a core for each shard")
        times = {}
        for shards in (1, 2, 4):
            times[shards] = measure(coxml, folder, shards, options.cpus, expected)
            print(f"  {shards}  median {times[shards]:.2f} s  {times[1] / times[shards]:.2f} times", flush=True)
        print(f"  target at least 3 times with 4: {'met' if times[1] >= 3 * times[4] else 'MISSED'}")


if __name__ == "__main__":
    main()
