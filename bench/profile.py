#!/usr/bin/env python3
"""Holds the time that `coxml profile` takes for functional dependencies against Desbordante's.

Usage: bench/profile.py [--coxml BIN] [--algorithms A,B] CSV. It needs `pip install desbordante`.
coxml is timed from its start to its exit; Desbordante only while it loads and searches, without Python's start.
"""

import argparse
import importlib
import json
import os
import resource
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

# Desbordante's exact algorithms. Pyro and Tane are exact at an error of 0.
EXACT = ("HyFD", "Pyro", "Tane", "DFD", "FUN", "FDep", "FastFDs", "Depminer")
RUNS = 3
# A run that takes longer is not repeated.
LONG = 10.0


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    cpu: float
    dependencies: list[str]


def spell(left: list[int], right: int) -> str:
    return f"{sorted(left)} {right}"


def search(algorithm: str, file: Path) -> Run:
    desbordante = importlib.import_module("desbordante")
    miner = getattr((desbordante.afd if algorithm == "Tane" else desbordante.fd).algorithms, algorithm)()
    began, cpu = time.perf_counter(), time.process_time()
    miner.load_data(table=(str(file), ",", True))
    wishes = {"error": 0.0, "threads": len(os.sched_getaffinity(0))}
    miner.execute(**{name: value for name, value in wishes.items() if name in miner.get_possible_options()})
    seconds, cpu = time.perf_counter() - began, time.process_time() - cpu
    return Run(seconds, cpu, sorted(spell(found.lhs_indices, found.rhs_index) for found in miner.get_fds()))


def run_peer(algorithm: str, file: Path, patience: float) -> Run | str:
    """Searches in a process of its own, which can be given up on. Gives the reason if there is no result."""
    command = [sys.executable, "-P", __file__, "--inner", algorithm, str(file)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=patience, check=False)
    except subprocess.TimeoutExpired:
        return f"over {patience:.0f} s"
    if done.returncode:
        return f"failed with {done.returncode}: {''.join(done.stderr.splitlines()[-1:])}"
    return Run(**json.loads(done.stdout.splitlines()[-1]))


def run_coxml(coxml: str, file: Path) -> Run:
    command = [coxml, "profile", str(file), "--only", "keys,functional", "--format", "json", "--timeout", "10m"]
    before, began = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    output = subprocess.run(command, capture_output=True, check=True).stdout
    seconds, after = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    profile = json.loads(output)
    place = profile["columns"].index
    found = sorted(spell([place(name) for name in one["from"]], place(one["to"])) for one in profile["functional"])
    return Run(seconds, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, found)


def show(name: str, run: Run | str) -> None:
    cells = f"{run} | |" if isinstance(run, str) else f"{run.seconds:.2f} s | {run.cpu:.2f} s | {len(run.dependencies)}"
    print(f"| {name} | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coxml", default="target/release/coxml")
    parser.add_argument("--algorithms", default=",".join(EXACT))
    parser.add_argument("--patience", type=float, default=120, help="the seconds that one of them may take")
    parser.add_argument("--inner", help=argparse.SUPPRESS)
    parser.add_argument("file", type=Path, metavar="CSV")
    args = parser.parse_args()
    if args.inner:
        print(json.dumps(vars(search(args.inner, args.file))))
        return

    print("| program | time | CPU time | dependencies |\n|---|---|---|---|")
    ours = min(run_coxml(args.coxml, args.file) for _ in range(RUNS))
    show("coxml", ours)
    peers: dict[str, Run] = {}
    for algorithm in args.algorithms.split(","):
        run = run_peer(algorithm, args.file, args.patience)
        if isinstance(run, Run):
            again = [run_peer(algorithm, args.file, args.patience) for _ in range(RUNS - 1) if run.seconds < LONG]
            run = peers[algorithm] = min([run, *(other for other in again if isinstance(other, Run))])
        show(f"Desbordante {algorithm}", run)

    misses = [
        f"{name} finds other dependencies" for name, run in peers.items() if run.dependencies != ours.dependencies
    ]
    misses += [f"{name} is faster" for name, run in peers.items() if run.seconds < ours.seconds]
    if misses or not peers:
        sys.exit("\n".join(misses) or "no algorithm of Desbordante finished")


if __name__ == "__main__":
    main()
