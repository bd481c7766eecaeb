"""Runs compose.yaml on the local Docker, for chaos.py and the benchmarks of a cluster."""

import argparse
import json
import os
import secrets
import shlex
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
IMAGE = "coxml-test"
IMAGES = {"COXML_IMAGE": IMAGE, "COXML_ETCD_IMAGE": "coxml-test-etcd", "COXML_POSTGRES_IMAGE": "coxml-test-postgres"}
ROLES = ("gateway", "relaxation", "parser", "xtah", "source")
# The services that run those roles. The last is the source mediator of the sample database.
MEMBERS = (*ROLES, "lending")
# The source mediators of the profile `shards`.
SHARDS = tuple(f"shard-{number}" for number in range(1, 5))
LIMIT = 10
# Seconds. It is past a query's deadline, and only a failing run waits so long.
PATIENCE = 60
# The caller's own settings must not reach what is tested.
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith(("COXML_", "COMPOSE_"))}


class CheckError(Exception):
    """Something that should hold does not."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise CheckError(complaint)


def wait_until(what: str, condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        require(time.monotonic() < deadline, f"waited {PATIENCE} s until {what}")
        time.sleep(0.2)


def attempt(*command: str | Path, env: Mapping[str, str] = ENVIRONMENT) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, env=env, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300)


def run(*command: str | Path, env: Mapping[str, str] = ENVIRONMENT) -> str:
    done = attempt(*command, env=env)
    require(done.returncode == 0, f"`{shlex.join(map(str, command))}` exited with {done.returncode}:\n{done.stderr}")
    return done.stdout


@dataclass(frozen=True)
class Query:
    text: str
    exact: bool = False


@dataclass(frozen=True)
class Reply:
    status: int | None
    """None if the connection was refused or broke."""
    body: str
    seconds: float

    def gives(self, result: object) -> bool:
        return self.status == 200 and json.loads(self.body) == result


def ask(port: int, query: Query, token: str = "") -> Reply:
    """Sends a query to a port on loopback, once, over a connection of its own."""
    headers = {"Connection": "close"} | ({"Authorization": f"Bearer {token}"} if token else {})
    body = json.dumps({"query": query.text, "exact": query.exact, "limit": LIMIT}).encode()
    began = time.monotonic()
    with closing(HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as connection:
        try:
            connection.request("POST", "/v1/query", body, headers)
            response = connection.getresponse()
            return Reply(response.status, response.read().decode(), time.monotonic() - began)
        except (ConnectionError, HTTPException) as error:
            return Reply(None, repr(error), time.monotonic() - began)


@dataclass(frozen=True)
class Container:
    """A container as `docker inspect` described it at one moment."""

    facts: dict[str, Any]

    @staticmethod
    def inspect(*ids: str) -> list["Container"]:
        return [Container(facts) for facts in json.loads(run("docker", "inspect", *ids))]

    def now(self) -> "Container":
        return Container.inspect(self.id)[0]

    @property
    def id(self) -> str:
        return str(self.facts["Id"])

    @property
    def service(self) -> str:
        return str(self.facts["Config"]["Labels"]["com.docker.compose.service"])

    @property
    def state(self) -> dict[str, Any]:
        return dict(self.facts["State"])

    @property
    def networks(self) -> dict[str, Any]:
        return dict(self.facts["NetworkSettings"]["Networks"])

    @property
    def address(self) -> str:
        (network,) = self.networks.values()
        return f"http://{network['IPAddress']}:7700"

    @property
    def port(self) -> int:
        (published,) = self.facts["NetworkSettings"]["Ports"]["7700/tcp"]
        require(published["HostIp"] == "127.0.0.1", f"a port is published on {published['HostIp']}")
        return int(published["HostPort"])

    def is_ready(self) -> bool:
        return attempt("docker", "exec", self.id, "coxml", "health").returncode == 0

    def proc(self, file: str) -> str:
        return Path(f"/proc/{self.state['Pid']}/{file}").read_text()

    def proc_status(self, field: str) -> int:
        fields = dict(line.split(":", 1) for line in self.proc("status").splitlines())
        return int(fields[field].split()[0])


class Cluster:
    """A Compose project with a name of its own. On leaving it is removed, after an error with its logs printed."""

    def __init__(self, coxml: Path, *, has_database: bool = True, **variables: str) -> None:
        self.coxml, self.name = coxml, f"coxml-test-{secrets.token_hex(4)}"
        self.env = ENVIRONMENT | IMAGES | {"COXML_PORT": "0"} | variables
        self.left_out = {} if has_database else {"lending": 0, "postgres": 0}
        self.command = [
            *shlex.split(os.environ.get("COMPOSE", "docker compose")),
            f"--file={HERE / 'compose.yaml'}",
            f"--env-file={os.devnull}",
            f"--project-name={self.name}",
        ]

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        try:
            if isinstance(error, Exception):
                print(self.compose("logs", "--no-color", "--tail=200"), file=sys.stderr)
        finally:
            self.compose("down", "--volumes", "--timeout=0")

    def compose(self, *arguments: str) -> str:
        return run(*self.command, *arguments, env=self.env)

    def up(self, **replicas: int) -> None:
        """Runs so many replicas of these services, and one of each other, and waits until they are ready."""
        replicas = self.left_out | replicas
        self.compose("up", "--detach", "--no-build", *(f"--scale={role}={count}" for role, count in replicas.items()))
        self.wait_until_whole()
        for role in MEMBERS:
            require(len(self.containers(role)) == replicas.get(role, 1), f"{role} has the wrong number of replicas")

    def containers(self, *services: str) -> list[Container]:
        """Those of some services, or else of all."""
        ids = run("docker", "ps", "--all", "--quiet", f"--filter=label=com.docker.compose.project={self.name}").split()
        return [container for container in Container.inspect(*ids) if container.service in services or not services]

    def gateways(self) -> set[int]:
        """The ports that they publish."""
        return {gateway.port for gateway in self.containers("gateway")}

    def members(self, gateway: int) -> dict[str, bool] | None:
        """Whether each member that `coxml status` lists is ready; None if no directory answers."""
        done = attempt(self.coxml, "status", f"--server=http://127.0.0.1:{gateway}", "--format=json", env=self.env)
        if not done.stdout:
            return None
        mediators = json.loads(done.stdout)["mediators"]
        return {member["address"]: member["ready"] for member in mediators if member["role"] in ROLES}

    def wait_until_whole(self) -> None:
        members = self.containers(*MEMBERS, *SHARDS)
        require(all(member.state["Running"] for member in members), "a mediator has stopped")
        whole, gateway = {member.address: True for member in members}, min(self.gateways())
        wait_until("status shows every replica ready, and no other", lambda: self.members(gateway) == whole)

    def require_no_restarts(self) -> None:
        """Docker brings back a container that crashes, which could otherwise go unseen."""
        for container in self.containers():
            is_intact = container.state["Running"] and container.facts["RestartCount"] == 0
            require(is_intact, f"{container.service} has crashed")


@contextmanager
def one_process(**sources: Path) -> Iterator[Container]:
    """The image on its own, serving files or folders under these names."""
    volumes = (f"--volume={path}:/data/{source}:ro" for source, path in sources.items())
    options = ["--env=COXML_INSECURE=true", "--publish=127.0.0.1::7700", *volumes]
    name = run("docker", "create", *options, IMAGE, "serve", *sources).strip()
    try:
        run("docker", "start", name)
        (container,) = Container.inspect(name)
        wait_until("the one process is ready", container.is_ready)
        yield container
    except Exception:
        print(attempt("docker", "logs", name).stderr, file=sys.stderr)
        raise
    finally:
        run("docker", "rm", "--force", name)


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description,
        epilog="It makes its images with deploy/test-images.sh, and runs $COMPOSE, or else `docker compose`.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--coxml", type=Path, required=True, metavar="PATH", help="the binary to put in the image")
    return parser


@contextmanager
def harness(coxml: Path) -> Iterator[Path]:
    """Makes the images, and gives the binary's full path. A failed check or SIGTERM unwinds, so that all is removed."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("terminated"))
    try:
        run(HERE / "test-images.sh", coxml)
        yield coxml.resolve()
    except CheckError as error:
        sys.exit(f"FAILED: {error}")
