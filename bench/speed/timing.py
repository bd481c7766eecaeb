"""Runs programs and times them."""

import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Run:
    seconds: float
    output: str
    errors: str

    @property
    def peak(self) -> float:
        """Resident megabytes, of a run by `weigh`."""
        return int(self.errors.split()[-1]) * 1024 / 1e6


def run(*command: str | Path, folder: Path | None = None, output: int = subprocess.PIPE) -> Run:
    began = time.perf_counter()
    done = subprocess.run(command, cwd=folder, stdout=output, stderr=subprocess.PIPE, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(map(str, command)):.200} exited with {done.returncode}: {done.stderr[-500:]}")
    return Run(time.perf_counter() - began, done.stdout, done.stderr)


def weigh(*command: str | Path) -> Run:
    return run("time", "--format=%M", *command)


def in_turns(rounds: int, *commands: Command) -> list[Run]:
    """The median run of each."""
    turns = [[run(*command) for command in commands] for _ in range(rounds)]
    return [Run(median(one.seconds for one in runs), runs[0].output, "") for runs in zip(*turns, strict=True)]


def require_agreement(twig: str, *outputs: str) -> None:
    counts = [int(output) for output in outputs]
    if len(set(counts)) > 1 or not counts[0]:
        sys.exit(f"the numbers of answers to {twig} are {counts}")
