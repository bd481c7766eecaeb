#!/usr/bin/env python3
"""Serves a TOML file to coxml, as a tree: a key is an element, and an array repeats it. See docs/wrappers.md."""
# ruff: noqa: N802 (gRPC names the methods)

import hashlib
import operator
import re
import sys
import tomllib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import grpc
from coxml.v1 import twig_pb2 as twigs
from coxml.v1 import wrapper_pb2 as messages
from coxml.v1 import wrapper_pb2_grpc as services

COMPARISONS: dict[int, Callable[[Any, Any], bool]] = {
    twigs.OPERATOR_EQUAL: operator.eq,
    twigs.OPERATOR_UNEQUAL: operator.ne,
    twigs.OPERATOR_LESS: operator.lt,
    twigs.OPERATOR_AT_MOST: operator.le,
    twigs.OPERATOR_GREATER: operator.gt,
    twigs.OPERATOR_AT_LEAST: operator.ge,
}


@dataclass(eq=False)
class Node:
    number: int  # its place in the document
    labels: tuple[str, ...]
    path: str
    parent: "Node | None"
    own_text: str = ""
    children: "list[Node]" = field(default_factory=list)

    def descendants(self) -> Iterator["Node"]:
        for child in self.children:
            yield child
            yield from child.descendants()

    def ancestors(self) -> Iterator["Node"]:
        if self.parent:
            yield self.parent
            yield from self.parent.ancestors()

    def text(self) -> str:
        return " ".join(node.own_text for node in (self, *self.descendants()) if node.own_text)


def grow(nodes: list[Node], parent: Node, key: str, value: object) -> None:
    label = re.sub(r"[^\w.-]|^(?=[\d.-]|$)", "_", key)  # a label must be an XML name
    if isinstance(value, list):
        for member in value:
            grow(nodes, parent, key, member)
        return
    position = 1 + sum(child.labels[-1] == label for child in parent.children)
    node = Node(len(nodes), (*parent.labels, label), f"{parent.path}/{label}[{position}]", parent)
    nodes.append(node)
    parent.children.append(node)
    if isinstance(value, dict):
        for inner_key, inner in value.items():
            grow(nodes, node, inner_key, inner)
    else:
        node.own_text = " ".join((str(value).lower() if isinstance(value, bool) else str(value)).split())


def follow(twig: twigs.Twig, first: int, nodes: Iterable[Node]) -> dict[Node, bool]:
    """The nodes that a path leads to, each with whether only its own text is meant."""
    step = twig.steps[first]
    reached = {node for start in nodes for node in along(step.axis, start) if is_named(step, node)}
    matched = sorted(reached, key=lambda node: node.number)
    for predicate in step.predicates:
        matched = [node for node in matched if holds(twig, predicate, node, matched)]
    return follow(twig, step.next, matched) if step.HasField("next") else dict.fromkeys(matched, step.own_text)


def along(axis: int, node: Node) -> Iterable[Node]:
    match axis:
        case twigs.AXIS_CHILD:
            return node.children
        case twigs.AXIS_DESCENDANT:
            return node.descendants()
        case twigs.AXIS_PARENT:
            return [node.parent] if node.parent else []
        case twigs.AXIS_ANCESTOR:
            return (ancestor for ancestor in node.ancestors() if ancestor.labels)
    raise NotImplementedError("id()")


def is_named(step: twigs.Step, node: Node) -> bool:
    name = step.name  # TOML has neither attributes nor namespaces
    return not name.attribute and not name.prefix and (not name.local or node.labels[-1:] == (name.local,))


def holds(twig: twigs.Twig, place: int, node: Node, others: list[Node]) -> bool:
    predicate = twig.predicates[place]
    match predicate.WhichOneof("test"):
        case "all_of":
            return all(holds(twig, part, node, others) for part in predicate.all_of.predicates)
        case "any_of":
            return any(holds(twig, part, node, others) for part in predicate.any_of.predicates)
        case "negated":
            return not holds(twig, predicate.negated, node, others)
        case "path":
            return bool(follow(twig, predicate.path, [node]))
        case "condition":
            text = node.own_text if predicate.condition.own_text else node.text()
            return (bool(text) or not predicate.condition.own_text) and meets(predicate.condition, text)
        case "has_text":
            return bool(node.own_text)
        case "position" | "last":
            siblings = [other for other in others if other.parent is node.parent]
            return siblings.index(node) + 1 == (predicate.position or len(siblings))
    raise NotImplementedError("<<")


def meets(condition: twigs.Condition, text: str) -> bool:
    kind, literals = condition.operator, condition.literals
    if kind == twigs.OPERATOR_CONTAINS:
        return any(literal in text for literal in literals)
    if kind == twigs.OPERATOR_STARTS_WITH:
        return text.startswith(tuple(literals))
    if kind not in COMPARISONS:
        raise NotImplementedError("about()")
    if kind in (twigs.OPERATOR_EQUAL, twigs.OPERATOR_UNEQUAL) and not condition.numeric:
        return any(COMPARISONS[kind](text, " ".join(literal.split())) for literal in literals)
    if not all(map(is_number, literals)):
        raise NotImplementedError("dates")
    value = float(text if is_number(text) else "nan")
    return any(COMPARISONS[kind](value, float(literal)) for literal in literals)


def is_number(text: str) -> bool:
    return bool(re.fullmatch(r"\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*", text))


class Wrapper(services.WrapperServicer):
    def __init__(self, file: Path) -> None:
        content = file.read_bytes()
        self.document = file.name
        self.generation = int.from_bytes(hashlib.sha256(content).digest()[:8])
        self.nodes = [Node(0, (), "", None)]  # the document
        grow(self.nodes, self.nodes[0], file.stem, tomllib.loads(content.decode()))

    def Describe(
        self, request: messages.DescribeRequest, context: grpc.ServicerContext
    ) -> Iterator[messages.DescribeResponse]:
        yield messages.DescribeResponse(generation=self.generation)
        if request.known_generation == self.generation:
            return
        by_path: dict[tuple[str, ...], list[Node]] = defaultdict(list)
        for node in self.nodes:
            by_path[node.labels].append(node)
        numbers = {labels: number for number, labels in enumerate(by_path)}
        for labels, nodes in list(by_path.items())[1:]:
            values, part = Counter(node.own_text for node in nodes if node.own_text), messages.DescribeResponse()
            holders = len({node.parent for node in nodes})
            parent, texts = numbers[labels[:-1]], values.total()
            part.paths.add(parent=parent, label=labels[-1], nodes=len(nodes), holders=holders, texts=texts)
            for text, count in values.items():
                part.values.add(path=numbers[labels], text=text, nodes=count)
            yield part

    def Match(self, request: messages.MatchRequest, context: grpc.ServicerContext) -> Iterator[messages.MatchResponse]:
        self.check(request.generation, context)
        found: dict[int, bool] = {}
        try:
            for first in request.twig.firsts:
                for node, own_text in follow(request.twig, first, self.nodes[:1]).items():
                    found[node.number] = own_text and found.get(node.number, True)
        except NotImplementedError as lacking:
            context.abort(grpc.StatusCode.UNIMPLEMENTED, f"this wrapper cannot match {lacking}")
        found.pop(0, None)  # the document is no answer
        given = sorted(found)[: request.limit if request.HasField("limit") else None]
        nodes = [messages.Node(key=number.to_bytes(4), own_text=found[number]) for number in given]
        yield messages.MatchResponse(nodes=nodes, count=len(found))

    def Fetch(self, request: messages.FetchRequest, context: grpc.ServicerContext) -> Iterator[messages.FetchResponse]:
        self.check(request.generation, context)
        reply = messages.FetchResponse()
        for asked in request.nodes:
            node = self.nodes[int.from_bytes(asked.key)]
            reply.contents.add(
                document=self.document, path=node.path, text=node.own_text if asked.own_text else node.text()
            )
        yield reply

    def check(self, generation: int, context: grpc.ServicerContext) -> None:
        if generation != self.generation:
            context.abort(grpc.StatusCode.ABORTED, "the file has changed")


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit("usage: toml_wrapper.py FILE PORT")
    server = grpc.server(ThreadPoolExecutor())
    services.add_WrapperServicer_to_server(Wrapper(Path(sys.argv[1])), server)
    port = server.add_insecure_port(f"127.0.0.1:{sys.argv[2]}")
    server.start()
    print(f"grpc://127.0.0.1:{port}", flush=True)
    server.wait_for_termination()


if __name__ == "__main__":
    main()
