"""The service's figures in Prometheus's text format. They are gathered only when asked for."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from edgethresh import __version__
from edgethresh.outputs.timing import BOUNDS_MS, Timing
from edgethresh.outputs.worker import OutputWorker
from edgethresh.results.result import Result
from edgethresh.service.control import Status
from edgethresh.service.health.logs import printable
from edgethresh.service.health.tally import Tally

_BOUNDS = [*(f"{bound / 1000:g}" for bound in BOUNDS_MS), "+Inf"]


def render(
    status: Status, latest: Result | None, tally: Tally, corrupt: int, workers: Sequence[OutputWorker]
) -> bytes:
    registry = CollectorRegistry()
    metrics = [*_of_state(status, latest), *_of_loop(status, tally, corrupt), *_of_outputs(workers)]
    registry.register(_Gathered(metrics))
    ProcessCollector(registry=registry)
    return generate_latest(registry)


class _Gathered(Collector):
    def __init__(self, metrics: list[Metric]) -> None:
        self._metrics = metrics

    def collect(self) -> Iterable[Metric]:
        return self._metrics


def _of_state(status: Status, latest: Result | None) -> Iterator[Metric]:
    info = GaugeMetricFamily("edgethresh_info", "The release and the method.", labels=["version", "method"])
    info.add_metric([__version__, status.method], 1)
    yield info
    for name, meaning, value in (
        ("up", "1 while frames flow.", status.healthy),
        ("fps", "Frames a second, over the last few seconds.", status.fps),
        ("degraded", "1 while cheaper settings are in use.", status.degraded),
        ("budget_seconds", "Time allowed for one frame.", status.budget_ms and status.budget_ms / 1000),
        ("threshold", "The last frame's global threshold.", latest.threshold if latest else None),
        (
            "separability",
            "How well it splits the histogram, 0 to 1.",
            latest.separability if latest else None,
        ),
        ("coverage", "The last mask's share of white.", latest.coverage if latest else None),
        (
            "low_contrast",
            "1 if the last frame had nothing to separate.",
            latest.low_contrast if latest else None,
        ),
    ):
        yield GaugeMetricFamily(f"edgethresh_{name}", meaning, None if value is None else float(value))


def _of_loop(status: Status, tally: Tally, corrupt: int) -> Iterator[Metric]:
    for name, meaning, value in (
        ("frames", "Masks made.", status.frames),
        ("dropped_frames", "Frames skipped for a newer one, lost or corrupt.", status.dropped),
        ("corrupt_frames", "Those that were short or damaged.", corrupt),
        ("overruns", "Frames that took longer than the budget.", status.overruns),
        ("degraded_frames", "Masks made with cheaper settings.", tally.degraded),
        ("reconnects", "Times that frames came back after a reopening.", status.reconnects),
    ):
        yield CounterMetricFamily(f"edgethresh_{name}", meaning, value)
    yield _histogram("process", "From frame to mask.", None, {"": tally.process})
    yield _histogram("latency", "From capture until the outputs have the mask.", None, {"": tally.latency})
    yield _histogram("stage", "Time in each stage.", "stage", tally.stages.copy())


def _of_outputs(workers: Sequence[OutputWorker]) -> Iterator[Metric]:
    named = {printable(worker.name): worker for worker in workers}
    for name, meaning in (
        ("written", "Results that an output wrote."),
        ("dropped", "Results that it was too slow for, or lost to a failure."),
        ("failures", "Its failed tries."),
    ):
        counter = CounterMetricFamily(f"edgethresh_output_{name}", meaning, labels=["output"])
        for label, worker in named.items():
            counter.add_metric([label], getattr(worker, name))
        yield counter
    working = GaugeMetricFamily("edgethresh_output_up", "0 while an output fails.", labels=["output"])
    for label, worker in named.items():
        working.add_metric([label], not worker.problem)
    yield working
    latencies = {label: worker.latency for label, worker in named.items()}
    yield _histogram("output_latency", "From capture until an output has written.", "output", latencies)


def _histogram(name: str, meaning: str, label: str | None, timings: Mapping[str, Timing]) -> Metric:
    family = HistogramMetricFamily(f"edgethresh_{name}_seconds", meaning, labels=[label] if label else [])
    for value, timing in timings.items():
        buckets = list(zip(_BOUNDS, timing.cumulative(), strict=True))
        family.add_metric([value] if label else [], buckets, timing.total_ms / 1000)
    return family
