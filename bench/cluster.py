#!/usr/bin/env python3
"""Measures the cluster of deploy/compose.yaml: its latency, how it scales, and what overload does to it.

Every result is compared with that of one process. A wrong result, an error other than a refusal under overload, or a
crash makes it fail. A missed target is only printed, as timings depend on what else the machine does.
"""

import json
import os
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

sys.path.append(str(Path(__file__).resolve().parent.parent / "deploy"))

from catalogue import EXACT, VAGUE, Catalogue
from stack import MEMBERS, Cluster, Container, Query, Reply, arguments, ask, harness, one_process, require, run

QUERIES = 600
CLIENTS_A_REPLICA = 8
OVERLOAD = 4
# Far more than a cluster admits, so that no query of the open loop waits for a thread.
MOST_CLIENTS = 2048


@dataclass(frozen=True)
class Workload:
    """Some queries, and what one process gives for each."""

    expected: dict[Query, object]

    @staticmethod
    def learn(port: int, texts: list[str], *, exact: bool) -> "Workload":
        expected = {}
        for query in (Query(text, exact) for text in texts):
            reply = ask(port, query)
            require(reply.status == 200, f"one process gave {reply} for {query}")
            expected[query] = result = json.loads(reply.body)
            require(result["answers"] and result["relaxed"] != exact, f"{query} is not of its kind: {reply}")
        return Workload(expected)

    def ask(self, port: int, query: Query, *, may_refuse: bool = False) -> Reply:
        reply = ask(port, query)
        require(reply.gives(self.expected[query]) or (may_refuse and reply.status == 429), f"{query} gave {reply}")
        return reply

    def throughput(self, port: int, clients: int, seconds: float) -> float:
        """Queries a second, from clients that each wait for one reply before they ask again."""
        queries, began = cycle(self.expected), time.monotonic()

        def client(_: int) -> int:
            answered = 0
            while time.monotonic() < began + seconds:
                self.ask(port, next(queries))
                answered += 1
            return answered

        with ThreadPoolExecutor(clients) as pool:
            return sum(pool.map(client, range(clients))) / (time.monotonic() - began)


def cpu_seconds(container: Container) -> float:
    user, system = container.proc("stat").rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def mebibytes(container: Container) -> float:
    return container.proc_status("VmRSS") / 1024


def percentiles(seconds: Sequence[float]) -> str:
    return f"median {median(seconds) * 1000:.1f} ms, 99% {sorted(seconds)[len(seconds) * 99 // 100] * 1000:.1f} ms"


def verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


def section(title: str, method: str) -> None:
    print(f"\n{title} (load average {os.getloadavg()[0]:.1f})\n{method}")


def cap(cluster: Cluster, role: str, replicas: int, cpus: float) -> None:
    cluster.up(**{role: replicas})
    run("docker", "update", f"--cpus={cpus}", *(container.id for container in cluster.containers(role)))


def measure_latency(alone: int, gateway: int, workloads: dict[str, Workload]) -> None:
    section(
        "Latency", "One client sends each query to one process and to the cluster in turn. Both are warm, uncapped."
    )
    for kind, workload in workloads.items():
        for query in workload.expected:
            workload.ask(gateway, query)
        pairs = [(workload.ask(alone, query), workload.ask(gateway, query)) for query in workload.expected]
        one, many = [reply.seconds for reply, _ in pairs], [reply.seconds for _, reply in pairs]
        more = (median(many) - median(one)) * 1000
        print(f"  {len(pairs)} {kind} queries")
        print(f"    one process  {percentiles(one)}")
        print(f"    cluster      {percentiles(many)}")
        print(f"    {more:.1f} ms more at the median; target at most 5: {verdict(more <= 5)}")


def find_busiest(cluster: Cluster, gateway: int, workload: Workload) -> str:
    section("CPU a query", "Each process's user and system time while one client sends the vague queries, uncapped.")
    containers = cluster.containers()
    before = [cpu_seconds(container) for container in containers]
    for query in workload.expected:
        workload.ask(gateway, query)
    used = {each.service: cpu_seconds(each) - start for each, start in zip(containers, before, strict=True)}
    roles = sorted(used, key=used.__getitem__, reverse=True)
    for role in roles:
        print(f"  {role:<12}{used[role] / len(workload.expected) * 1000:6.2f} ms")
    return roles[0]


def measure_scaling(cluster: Cluster, gateway: int, workload: Workload, role: str, cpus: float, seconds: int) -> float:
    """Gives the throughput of one replica."""
    section(
        f"Replicas of {role}",
        f"Each has {cpus} of a core, and {CLIENTS_A_REPLICA} clients that send vague queries for {seconds} s.",
    )
    rates = {}
    for replicas in (1, 2, 4):
        cap(cluster, role, replicas, cpus)
        workload.throughput(gateway, CLIENTS_A_REPLICA * replicas, seconds / 5)
        rates[replicas] = workload.throughput(gateway, CLIENTS_A_REPLICA * replicas, seconds)
        print(f"  {replicas}  {rates[replicas]:6.1f} queries/s  {rates[replicas] / rates[1]:.2f} times")
    print(f"  target at least 3 times with 4: {verdict(rates[4] >= 3 * rates[1])}")
    return rates[1]


def measure_overload(cluster: Cluster, gateway: int, workload: Workload, capacity: float, seconds: int) -> None:
    rate = OVERLOAD * capacity
    section(
        "Overload",
        f"One capped replica is sent {rate:.0f} vague queries/s, {OVERLOAD} times what it managed, for {seconds} s,"
        " whatever the replies.\nCOXML_MAX_CALLS is the default.",
    )
    containers = cluster.containers(*MEMBERS)
    total = round(rate * seconds)
    memory: list[list[float]] = []
    with ThreadPoolExecutor(MOST_CLIENTS) as pool:
        sent, began = [], time.monotonic()
        for number, query in enumerate(islice(cycle(workload.expected), total)):
            time.sleep(max(0, began + number / rate - time.monotonic()))
            sent.append(pool.submit(workload.ask, gateway, query, may_refuse=True))
            if number / rate >= len(memory):
                memory.append([mebibytes(container) for container in containers])
        offered = total / (time.monotonic() - began)
    goodput_seconds = time.monotonic() - began
    replies = [future.result() for future in sent]
    accepted, refused = ([reply.seconds for reply in replies if reply.status == status] for status in (200, 429))
    require(accepted and refused, f"{len(accepted)} queries were accepted and {len(refused)} refused")
    cluster.require_no_restarts()

    goodput = len(accepted) / goodput_seconds
    print(f"  offered   {total:6}  {offered:.1f} queries/s")
    print(f"  accepted  {len(accepted):6}  {percentiles(accepted)}")
    print(f"  refused   {len(refused):6}  {percentiles(refused)}")
    print(f"  goodput {goodput:.1f} queries/s, {goodput / capacity:.0%} of capacity; no error, wrong result or restart")
    print_memory(containers, memory)


def print_memory(containers: list[Container], samples: list[list[float]]) -> None:
    print("  median resident MiB in each quarter of the run; queues fill in the first")
    quarters = [samples[len(samples) * part // 4 : len(samples) * (part + 1) // 4] for part in range(4)]
    growth = []
    for place, container in enumerate(containers):
        sizes = [median(sample[place] for sample in quarter) for quarter in quarters]
        growth.append(sizes[3] / sizes[1] - 1)
        print(f"    {container.service:<12}" + "".join(f"{size:7.1f}" for size in sizes))
    print(f"  {max(growth):+.0%} at most from the second to the last; target under 10%: {verdict(max(growth) < 0.1)}")


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--books", type=int, default=6000, help="how many to make up (default: %(default)s)")
    parser.add_argument("--cpus", type=float, default=0.2, help="a capped replica's cores (default: %(default)s)")
    parser.add_argument(
        "--seconds", type=int, default=15, help="of each throughput; overload takes 4 times that (default: %(default)s)"
    )
    options = parser.parse_args()

    with harness(options.coxml) as coxml, TemporaryDirectory() as scratch:
        data, catalogue = Path(scratch), Catalogue.invent(options.books)
        catalogue.write(data)
        # The containers run as another user.
        run("chmod", "-R", "a+rX", data)
        size = sum(file.stat().st_size for file in data.iterdir())
        print(
            f"{options.books} books in {size / 1e6:.1f} MB of XML, on {os.cpu_count()} cores shared with the clients."
        )
        print("Each query opens an HTTP connection to a port that Docker publishes on loopback.")

        with Cluster(coxml, has_database=False, COXML_DATA=scratch) as cluster:
            cluster.up()
            (gateway,) = cluster.gateways()
            with one_process(books=data) as alone:
                exact = Workload.learn(alone.port, catalogue.queries(EXACT, QUERIES), exact=True)
                vague = Workload.learn(alone.port, catalogue.queries(VAGUE, QUERIES), exact=False)
                measure_latency(alone.port, gateway, {"exact": exact, "vague": vague})
            role = find_busiest(cluster, gateway, vague)
            require(role != "gateway", "the gateway is the busiest, and these clients use only one; give more --books")
            capacity = measure_scaling(cluster, gateway, vague, role, options.cpus, options.seconds)
            cap(cluster, role, 1, options.cpus)
            measure_overload(cluster, gateway, vague, capacity, 4 * options.seconds)


if __name__ == "__main__":
    main()
