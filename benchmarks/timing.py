"""Times rival jobs in the same run, taking turns, so that a disturbance falls on all of them."""

import statistics
import time

ROUNDS = 9
TURN_SECONDS = 0.03
SLOW_SECONDS = 0.3


def race(jobs, inputs):
    """Each job's median time for one input, in ms. `jobs` maps names to functions of an input."""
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
