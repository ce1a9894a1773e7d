"""Times competing jobs in alternation, so that a disturbance affects all of them alike."""

import statistics
import time
from contextlib import contextmanager
from pathlib import Path

ROUNDS = 15
TURN_SECONDS = 0.03
SLOW_SECONDS = 0.3


def race(jobs, inputs):
    """Returns each job's median time for one input, in ms. `jobs` maps names to functions of an input."""
    turns = {name: [] for name in jobs}
    for job in jobs.values():
        job(inputs[0])
    for round_ in range(ROUNDS):
        for name, job in jobs.items():
            is_slow = turns[name] and min(turns[name]) * len(inputs) > SLOW_SECONDS
            if round_ < 2 or not is_slow:
                turns[name].append(_turn(job, inputs))
    return {name: 1000 * statistics.median(seconds) for name, seconds in turns.items()}


def _turn(job, inputs):
    calls, started = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - started) < TURN_SECONDS:
        for item in inputs:
            job(item)
        calls += len(inputs)
    return elapsed / calls


@contextmanager
def reporting_steal_time():
    """Prints the CPU steal time of the block. On a virtual machine, it spoils every tail latency."""

    def ticks():
        return [int(field) for field in Path("/proc/stat").read_text().split()[1:9]]

    before = ticks()
    yield
    spent = [now - then for now, then in zip(ticks(), before, strict=True)]
    print(f"\nThe host took {100 * spent[-1] / sum(spent):.1f} % of the processors' time.", flush=True)
