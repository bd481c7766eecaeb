#!/usr/bin/env python3
"""Scores coxml on vague queries, each with the XPath that was meant. The queries are model-written and model-labelled.

    bench/vague/corpora.py --into /tmp/corpora
    bench/vague/score.py bench/vague/unseen.jsonl /tmp/corpora

Work from the misses of `development.jsonl` only. Whoever reads those of `unseen.jsonl` has used it up. Needs lxml.
"""

import argparse
import json
import subprocess
import tempfile
from dataclasses import dataclass
from functools import cache
from math import log2
from pathlib import Path
from statistics import fmean
from typing import Any

from lxml import etree

# A document's name, and a path in it as coxml prints them.
Node = tuple[str, str]
Json = dict[str, Any]
# From this F1 on, a reading counts as the one that was meant.
MEANT = 0.8


@dataclass(frozen=True)
class Index:
    coxml: Path
    folder: Path
    costs: str

    def ask(self, query: str, *flags: str) -> Json:
        command = [self.coxml, "query", query, self.folder, "--format=json", "--limit=400", f"--costs={self.costs}"]
        run = subprocess.run([*map(str, command), *flags], capture_output=True, text=True, check=False)
        if run.returncode > 1:
            raise SystemExit(f"{query}: {run.stderr}")
        result: Json = json.loads(run.stdout)
        return result


@dataclass(frozen=True)
class Marks:
    ndcg: float
    f1: float
    is_first: bool
    is_among_three: bool


@cache
def documents(corpus: Path) -> dict[str, etree._ElementTree]:
    """Each file's tree, with local names only, as coxml matches them."""
    parser = etree.XMLParser(load_dtd=True, attribute_defaults=True, resolve_entities=True, recover=True)
    trees = {file.relative_to(corpus).as_posix(): etree.parse(file, parser) for file in corpus.rglob("*.xml")}
    for element in (element for tree in trees.values() for element in tree.iter("*")):
        attributes = {local(str(name)): str(value) for name, value in element.attrib.items()}
        element.attrib.clear()
        element.attrib.update(list(attributes.items()))
        element.tag = local(element.tag)
    return trees


def local(name: str) -> str:
    return name.replace("}", ":").split(":")[-1]


def meant(corpus: Path, xpath: str) -> set[Node]:
    def place(node: Any) -> str:
        if node is None:
            return ""
        if isinstance(node, etree._Element):
            return f"{place(node.getparent())}/{node.tag}[{len(list(node.itersiblings(node.tag, preceding=True))) + 1}]"
        return f"{place(node.getparent())}/@{node.attrname}"

    found: dict[str, Any] = {name: tree.xpath(xpath) for name, tree in documents(corpus).items()}
    return {(name, place(node)) for name, nodes in found.items() for node in nodes}


def nodes(result: Json) -> list[Node]:
    return [(answer["document"], answer["path"]) for answer in result["answers"]]


def f1(given: list[Node], truth: set[Node]) -> float:
    return 2 * len(truth & set(given)) / (len(given) + len(truth))


def mark(index: Index, result: Json, truth: set[Node]) -> Marks:
    given, worth = nodes(result), [1 / log2(rank + 1) for rank in range(1, 11)]
    ndcg = sum(gain for gain, node in zip(worth, given, strict=False) if node in truth) / sum(worth[: len(truth)])
    # The result is the first reading. The next are what it offers to paste.
    offers = [other["query"] for other in result.get("alternatives", [])]
    offers += [hint["did_you_mean"] for hint in result.get("hints", []) if hint["did_you_mean"]]
    is_first = f1(given, truth) >= MEANT
    is_offered = any(f1(nodes(index.ask(offer, "--exact")), truth) >= MEANT for offer in offers[:2])
    return Marks(ndcg, f1(given, truth), is_first, is_first or is_offered)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("queries", type=Path)
    parser.add_argument("corpora", type=Path, help="holds a folder for each corpus")
    parser.add_argument("--coxml", type=Path, default=Path("target/release/coxml"))
    parser.add_argument("--costs", default="context")
    parser.add_argument("--misses", action="store_true", help="print the queries that went wrong")
    options = parser.parse_args()

    marks: list[Marks] = []
    silences: list[bool] = []
    with tempfile.TemporaryDirectory() as scratch:
        for case in map(json.loads, options.queries.read_text(encoding="utf-8").splitlines()):
            corpus = options.corpora / case["corpus"]
            index = Index(options.coxml, Path(scratch, case["corpus"]), options.costs)
            if not index.folder.exists():
                subprocess.run([index.coxml, "index", corpus, "--into", index.folder], capture_output=True, check=True)
            result = index.ask(case["query"])
            if case["kind"] == "absent":
                silences.append(is_right := not result["answers"])
            else:
                marks.append(mark(index, result, meant(corpus, case["truth"])))
                is_right = marks[-1].is_first
            if options.misses and not is_right:
                gave = result["answers"][0]["query"] if result["answers"] else "nothing"
                print(f"{case['id']}  {case['query']}\n  meant {case.get('truth') or 'nothing'}\n  gave  {gave}")

    print(f"{len(marks)} queries: nDCG@10 {fmean(m.ndcg for m in marks):.3f}, F1 {fmean(m.f1 for m in marks):.3f}")
    first, three = sum(m.is_first for m in marks), sum(m.is_among_three for m in marks)
    print(f"the meant reading is first for {first}, and among the first three for {three}")
    print(f"{sum(silences)} of {len(silences)} queries for something absent get no answer")


if __name__ == "__main__":
    main()
