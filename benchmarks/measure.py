"""Timing helpers. Every figure is printed beside the one that it is compared with."""

import contextlib
import subprocess
import sys
import time

import psutil

MISSED = []


def best_of(runs, *actions):
    """The least seconds that each action takes. They take turns, so that a busy spell hits all alike."""
    times = [[] for _ in actions]
    for _ in range(runs):
        for action, taken in zip(actions, times, strict=True):
            start = time.perf_counter()
            action()
            taken.append(time.perf_counter() - start)
    return [min(taken) for taken in times]


def process(*arguments):
    """Seconds and peak resident GB of `python arguments`."""
    start, peak = time.perf_counter(), 0
    child = psutil.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    while child.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, child.memory_info().rss)
        time.sleep(0.02)
    if child.returncode:
        raise SystemExit(f"{arguments} failed")
    return time.perf_counter() - start, peak / 1e9


def bilan(*arguments, runs=1):
    return min(process("-m", "bilan", *arguments) for _ in range(runs))


def show(label, value, unit="", at_least=None, at_most=None):
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    target = f"at least {at_least}" if at_least else f"at most {at_most}" if at_most else ""
    verdict = f"  ({target}: {'met' if met else 'MISSED'})" if target else ""
    print(f"  {label:<62}{value:>10.3g} {unit}{verdict}", flush=True)
    if not met:
        MISSED.append(label)
