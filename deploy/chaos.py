#!/usr/bin/env python3
"""Checks the image and compose.yaml, then breaks one container at a time under load.

Every role keeps a replica throughout, so no query may fail, and every result must equal that of `coxml query`.
Where the cluster asks PostgreSQL, that command asks the SQLite file that is made by the same script.
"""

import json
import random
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

from stack import (
    HERE,
    LIMIT,
    MEMBERS,
    SHARDS,
    Cluster,
    Container,
    Query,
    Reply,
    arguments,
    ask,
    harness,
    one_process,
    require,
    run,
    wait_until,
)

BOOKS = HERE.parent / "examples/books"
LENDING = HERE.parent / "examples/lending.sqlite"
ASKS_BOTH = Query('//book[author = "Jules Verne"]/title')
ASKS_DATABASE = Query('//loan[not(returned)][lent < "2024-03-01"]/book/title', exact=True)
QUERIES = (
    Query('//book[creator = "Herman Melville"]/title', exact=True),
    Query("//item[price < 10]/@title", exact=True),
    Query("//book[about(description, whales sea)]/title"),
    Query('//book[author = "Mary Shelley"]/title at least 5'),
    Query('//Book[publisher = "Jon Murray"]/name'),
    Query("//item[price = 10]/@title use val at least 2"),
    ASKS_BOTH,
    ASKS_DATABASE,
)
CLIENTS = 4
PAST_A_LEASE = 6
BEGAN = time.monotonic()

Results = dict[Query, object]


def report(step: str) -> None:
    print(f"{time.monotonic() - BEGAN:4.0f} s  ok  {step}", flush=True)


def answer_locally(coxml: Path, query: Query, *sources: Path) -> object:
    """A query with no answers, which would prove little, fails by its exit status."""
    options = [f"--limit={LIMIT}", "--format=json", *(["--exact"] if query.exact else [])]
    return json.loads(run(coxml, "query", query.text, *sources, *options))


def expect(coxml: Path) -> Results:
    with TemporaryDirectory() as scratch:
        # An answer's document is the file's name, which must therefore be that of the database in PostgreSQL.
        database = Path(shutil.copy(LENDING, Path(scratch, "lending")))
        return {query: answer_locally(coxml, query, BOOKS, database) for query in QUERIES}


def require_result(reply: Reply, query: Query, expected: Results) -> None:
    complaint = f"{query} gave {reply.status} after {reply.seconds:.1f} s: {reply.body}\nin place of {expected[query]}"
    require(reply.gives(expected[query]), complaint)


def require_results(port: int, expected: Results) -> None:
    # Replicas are called in turn, so several rounds reach them all.
    for query in QUERIES * 5:
        require_result(ask(port, query), query, expected)


class Load:
    """Clients that ask without end. They give up a gateway when its connection fails, and never repeat otherwise."""

    def __init__(self, gateways: set[int], token: str, expected: Results) -> None:
        self.gateways, self.token, self.expected = gateways, token, expected
        self.latencies: list[float] = []
        self.stopping = Event()

    def __enter__(self) -> "Load":
        self.pool = ThreadPoolExecutor(CLIENTS)
        self.clients = [self.pool.submit(self.keep_asking) for _ in range(CLIENTS)]
        return self

    def __exit__(self, *_: object) -> None:
        self.stopping.set()
        self.pool.shutdown()
        self.raise_failure()

    def keep_asking(self) -> None:
        while not self.stopping.wait(0.005):
            query = random.choice(QUERIES)
            reply = self.ask(query)
            require_result(reply, query, self.expected)
            self.latencies.append(reply.seconds)

    def ask(self, query: Query) -> Reply:
        gateways = self.gateways
        while True:
            ports = list(gateways)
            require(ports, "the connection to every gateway has failed")
            gateway = random.choice(ports)
            reply = ask(gateway, query, self.token)
            if reply.status is not None:
                return reply
            gateways.discard(gateway)

    def raise_failure(self) -> None:
        for client in self.clients:
            if client.done():
                client.result()

    def wait_for_answers(self) -> None:
        enough = len(self.latencies) + 50

        def has_enough() -> bool:
            self.raise_failure()
            return len(self.latencies) >= enough

        wait_until("queries are answered", has_enough)


# A fault lasts while its context does. Each makes sure that it has taken hold.
Fault = Callable[[Container], AbstractContextManager[None]]


@contextmanager
def kill(victim: Container) -> Iterator[None]:
    run("docker", "kill", victim.id)
    wait_until("it has died of SIGKILL", lambda: victim.now().state["ExitCode"] == 137)
    yield
    run("docker", "start", victim.id)


@contextmanager
def stop(victim: Container) -> Iterator[None]:
    run("docker", "stop", victim.id)
    state = victim.now().state
    require((state["Status"], state["ExitCode"]) == ("exited", 0), f"it did not stop cleanly: {state}")
    yield
    run("docker", "start", victim.id)


@contextmanager
def restart(victim: Container) -> Iterator[None]:
    run("docker", "restart", victim.id)
    require(victim.now().state["StartedAt"] != victim.state["StartedAt"], "it did not restart")
    yield


@contextmanager
def pause(victim: Container) -> Iterator[None]:
    run("docker", "pause", victim.id)
    require(victim.now().state["Paused"], "it is not paused")
    yield
    run("docker", "unpause", victim.id)


@contextmanager
def disconnect(victim: Container) -> Iterator[None]:
    (network,) = victim.networks
    run("docker", "network", "disconnect", network, victim.id)
    require(not victim.now().networks, "it is still on the network")
    yield
    run("docker", "network", "connect", f"--alias={victim.service}", network, victim.id)


FAULTS: list[tuple[Fault, str]] = [
    *((kill, service) for service in (*MEMBERS, "directory", "directory-2")),
    (pause, "source"),
    (pause, "relaxation"),
    (pause, "directory"),
    (disconnect, "source"),
    (restart, "etcd"),
    (kill, "etcd"),
    (stop, "source"),
    (stop, "relaxation"),
]


def survive(cluster: Cluster, load: Load, fault: Fault, service: str) -> None:
    victim, answered = cluster.containers(service)[0], len(load.latencies)
    spared = cluster.gateways() - ({victim.port} if service == "gateway" else set())

    def is_missed() -> bool:
        members = cluster.members(min(spared))
        if service == "etcd":
            return members is None
        return members is not None and victim.address not in members

    with fault(victim):
        if fault is stop:
            require(is_missed(), "it stopped without leaving the directory")
        elif fault is not restart:
            time.sleep(PAST_A_LEASE)
            wait_until(f"status shows the loss of {service}", is_missed)
        load.wait_for_answers()

    for directory in cluster.containers("directory", "directory-2"):
        wait_until(f"{directory.service} is ready", directory.is_ready)
    cluster.wait_until_whole()
    cluster.require_no_restarts()
    require(load.gateways == spared, f"connections held at the ports {load.gateways}, and should have at {spared}")
    # A gateway comes back on another port.
    load.gateways = cluster.gateways()
    load.wait_for_answers()
    latencies = load.latencies[answered:]
    report(f"{fault.__name__} {service}: {len(latencies)} queries, the slowest in {max(latencies):.2f} s")


def check_image(expected: Results) -> None:
    with one_process(books=BOOKS, lending=LENDING) as container:
        require_results(container.port, expected)
        require(container.proc_status("Uid") != 0, "the image runs as root")
    report("the image answers on its own, and not as root")


def check_outage(cluster: Cluster, expected: Results) -> None:
    (database,), (gateway,) = cluster.containers("postgres"), cluster.gateways()
    require(not database.facts["HostConfig"]["PortBindings"], "PostgreSQL is published")
    with stop(database):
        reply = ask(gateway, ASKS_BOTH)
        require(reply.status == 200, f"without PostgreSQL, the files did not answer: {reply}")
        result = json.loads(reply.body)
        is_named = result.get("missing") == ["lending"] and any("lending" in line for line in result["warnings"])
        require(is_named and not result["complete"], f"the result does not say that the database is lost: {reply}")
        rest = result | {"complete": True, "warnings": []}
        del rest["missing"]
        require(rest == answer_locally(cluster.coxml, ASKS_BOTH, BOOKS), f"the files' answers have changed: {reply}")
        reply = ask(gateway, ASKS_DATABASE)
        require(reply.status == 503 and "lending" in reply.body, f"an outage must not look like no answers: {reply}")
    wait_until("the database answers again", lambda: ask(gateway, ASKS_BOTH).gives(expected[ASKS_BOTH]))
    require_results(gateway, expected)
    cluster.require_no_restarts()
    report("stop postgres: results are partial and name the source, and are whole once it is back")


def check_defaults(coxml: Path, expected: Results) -> None:
    with Cluster(coxml) as cluster:
        for replicas in ({}, {"relaxation": 3}, {"source": 3}):
            cluster.up(**replicas)
            require_results(min(cluster.gateways()), expected)
            report("up" + "".join(f" --scale {role}={count}" for role, count in replicas.items()))
        wait_until(
            "every container is healthy",
            lambda: all(container.state["Health"]["Status"] == "healthy" for container in cluster.containers()),
        )
        require(all(container.proc_status("Uid") != 0 for container in cluster.containers()), "a container is root")
        cluster.require_no_restarts()
        report("every container is healthy, and none is root")
        check_outage(cluster, expected)


def check_following(coxml: Path) -> None:
    query = Query("//note", exact=True)
    with TemporaryDirectory() as scratch:
        folder, note = Path(scratch), Path(scratch, "note.xml")
        folder.chmod(0o755)
        with Cluster(coxml, has_database=False, COXML_DATA=scratch, COXML_REFRESH="1s") as cluster:
            cluster.up(source=2)

            def comes_to(*texts: str, complete: bool = True) -> None:
                def has_come() -> bool:
                    reply = ask(min(cluster.gateways()), query)
                    require(reply.status == 200, f"a query failed while the folder changed: {reply}")
                    result = json.loads(reply.body)
                    found = tuple(answer["text"] for answer in result["answers"])
                    return bool(found == texts and result["complete"] == complete)

                wait_until(f"the answers are {texts}", has_come)

            note.write_text("<note>new</note>")
            note.chmod(0o644)
            comes_to("new")
            note.write_text("<note>half")
            comes_to("new", complete=False)
            note.unlink()
            comes_to()
            cluster.require_no_restarts()
    report("two replicas follow a folder in which a file is added, broken and deleted")


def check_faults(coxml: Path, expected: Results) -> None:
    token = secrets.token_hex()
    # The password holds what SQL or a shell would take for syntax.
    cluster_token, password = secrets.token_hex(), f"{secrets.token_hex()} '\"$\\"
    with Cluster(
        coxml,
        COMPOSE_PROFILES="etcd",
        COXML_TOKEN=token,
        COXML_CLUSTER_TOKEN=cluster_token,
        COXML_PASSWORD_LENDING=password,
    ) as cluster:
        cluster.up(**dict.fromkeys(MEMBERS, 2))
        gateways = cluster.gateways()
        require(all(ask(port, QUERIES[0]).status == 401 for port in gateways), "a gateway does not demand the token")
        report("up with etcd, tokens and two replicas of every role")
        with Load(gateways, token, expected) as load:
            load.wait_for_answers()
            for fault, service in FAULTS:
                survive(cluster, load, fault, service)
    report(f"all {len(load.latencies)} queries had the result of one process")


def check_shards(coxml: Path, expected: Results) -> None:
    with Cluster(coxml, COMPOSE_PROFILES="shards") as cluster:
        cluster.up(source=0, **dict.fromkeys(SHARDS, 2))
        (gateway,) = cluster.gateways()
        with Load({gateway}, "", expected) as load:
            load.wait_for_answers()
            survive(cluster, load, kill, SHARDS[0])
        run("docker", "kill", *(replica.id for replica in cluster.containers(SHARDS[1])))
        result = json.loads(ask(gateway, ASKS_BOTH).body)
        require(result.get("missing") == ["books#2/4"] and not result["complete"], f"no shard is named: {result}")
    report("four shards have the results of one process, and one that is lost is named")


def main() -> None:
    with harness(arguments(__doc__).parse_args().coxml) as coxml:
        expected = expect(coxml)
        check_image(expected)
        check_defaults(coxml, expected)
        check_following(coxml)
        check_faults(coxml, expected)
        check_shards(coxml, expected)


if __name__ == "__main__":
    main()
