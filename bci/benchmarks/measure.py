"""What every benchmark gives, and timing two things fairly against each other."""

import platform
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import psutil

from bci.errors import BciError


@dataclass(frozen=True)
class Measurement:
    what: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None
    """One of these is the target, where there is one."""

    @property
    def holds(self) -> bool | None:
        if self.at_least is not None:
            return bool(self.value >= self.at_least)
        return None if self.at_most is None else bool(self.value <= self.at_most)


def require_peer(module: str, package: str) -> None:
    if find_spec(module) is None:
        raise BciError(f"It compares with {package}. Install that with: pip install {package}")


def median_seconds(work: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """They take turns, so that a busy moment of the machine hits them alike."""
    seconds: dict[str, list[float]] = {name: [] for name in work}
    for _ in range(rounds):
        for name, each in work.items():
            start = time.perf_counter()
            each()
            seconds[name].append(time.perf_counter() - start)
    return {name: float(np.median(each)) for name, each in seconds.items()}


def hardware() -> str:
    processor, cpuinfo = platform.processor(), Path("/proc/cpuinfo")
    if cpuinfo.exists():  # on Linux, `processor` is only the architecture
        lines = cpuinfo.read_text(encoding="utf-8").splitlines()
        named = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
        processor = next(named, processor)
    return (
        f"{processor or platform.machine()}, {psutil.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()}, "
        f"Python {platform.python_version()}"
    )
