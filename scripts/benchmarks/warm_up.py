"""A JVM compiles its hot code while it serves, so it gets load before it is measured."""

import os
import statistics
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from benchmarks.servers import LOAD_CORE, SERVER_CORE, Server, Workload

# Each connection keeps a thread busy, and with many of them the compiler would hardly get to run.
FEW_CONNECTIONS = 2
# Throughput has stopped rising once this many passes have not beaten the best earlier one by this factor.
FLAT_PASSES = 3
LEAST_RISE = 1.03
MOST_COMPILING = 0.1


@dataclass(frozen=True)
class Pass:
    """One second of each workload."""

    per_second: float
    compiling: float
    """The share of a core that the JVM's compilers used."""


def warm_up(jvm: Server, workloads: Sequence[Workload], most_seconds: int) -> None:
    began = time.monotonic()
    passes: list[Pass] = []

    # With both cores, it compiles sooner.
    pin(jvm, {SERVER_CORE, LOAD_CORE})
    while not is_warm(passes) and time.monotonic() - began < most_seconds:
        passes.append(one_pass(jvm, workloads))
    pin(jvm, {SERVER_CORE})

    # So that the first round is not the first to have every connection.
    for workload in workloads:
        jvm.load(workload, 1)

    outcome = "is warm" if is_warm(passes) else "IS NOT WARM, and needs a longer --warm-up"
    print(f"After {time.monotonic() - began:.0f} s, {jvm.name} {outcome}.")
    history = ", ".join(f"{own.per_second:.0f} / {own.compiling:.0%}" for own in passes)
    print(f"Requests a second / share of a core spent compiling: {history}", flush=True)


def is_warm(passes: Sequence[Pass]) -> bool:
    """Throughput may stay flat for a while and then rise again, so the compilers must have calmed down too."""
    if len(passes) <= FLAT_PASSES:
        return False
    best_earlier = max(own.per_second for own in passes[:-FLAT_PASSES])
    best_lately = max(own.per_second for own in passes[-FLAT_PASSES:])
    return best_lately < best_earlier * LEAST_RISE and passes[-1].compiling < MOST_COMPILING


def one_pass(jvm: Server, workloads: Sequence[Workload]) -> Pass:
    before = compiler_seconds(jvm)
    rounds = [jvm.load(workload, 1, FEW_CONNECTIONS) for workload in workloads]
    compiling = (compiler_seconds(jvm) - before) / len(rounds)

    # A cold server may answer nothing in its first second, and a geometric mean takes no zero.
    return Pass(statistics.geometric_mean(max(own.per_second, 1) for own in rounds), compiling)


def compiler_seconds(jvm: Server) -> float:
    """The CPU time of the threads that HotSpot names "C1 CompilerThread0" and so on. Linux cuts names short."""
    nanoseconds = 0
    for thread in threads(jvm):
        with suppress(FileNotFoundError, ProcessLookupError):
            if "Compiler" in (thread / "comm").read_text():
                nanoseconds += int((thread / "schedstat").read_text().split()[0])
    return nanoseconds / 1e9


def pin(jvm: Server, cores: set[int]) -> None:
    for thread in threads(jvm):
        with suppress(ProcessLookupError):
            os.sched_setaffinity(int(thread.name), cores)


def threads(jvm: Server) -> list[Path]:
    """Any of them may end before it is looked at."""
    return list(Path(f"/proc/{jvm.daemon.process.pid}/task").iterdir())
