"""What the benchmarks share. They need the real data and the scorer in ../shared."""

import importlib.util
import os
import platform
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

import psutil

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
ACYL = [sys.executable, "-m", "acyl"]


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float  # the largest single process


def scorer() -> ModuleType:
    spec = importlib.util.spec_from_file_location("score", SHARED / "tools" / "score.py")
    if not SHARED.is_dir() or spec is None or spec.loader is None:
        sys.exit("The benchmarks need the real data in ../shared.")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def make_study(folder: Path, *options: str) -> Path:
    subprocess.run([sys.executable, SHARED / "tools" / "make_study.py", folder, *options], check=True)
    return folder


def measure(command: Sequence[str | Path]) -> Cost:
    """Run a command to its end, on one thread per process."""
    environment = os.environ | dict.fromkeys(
        ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"), "1"
    )
    start, cpu, peak = time.perf_counter(), {}, 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment)
    while process.poll() is None:
        try:
            for member in (process, *process.children(recursive=True)):
                cpu[member.pid], peak = sum(member.cpu_times()[:2]), max(peak, member.memory_info().rss)
        except psutil.Error:
            pass
        time.sleep(0.01)
    if process.returncode:
        sys.exit(f"{command} ended with status {process.returncode}")
    return Cost(time.perf_counter() - start, sum(cpu.values()), peak / 1e6)


def percent(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.1f}"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def machine() -> str:
    return f"{platform.system()}, {os.cpu_count()} cores, Python {platform.python_version()}"
