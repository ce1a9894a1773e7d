"""Renders the service's metrics in Prometheus's text format. They are gathered only on request."""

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
    metrics = [
        *_state_metrics(status, latest),
        *_loop_metrics(status, tally, corrupt),
        *_output_metrics(workers),
    ]
    registry.register(_FixedCollector(metrics))
    ProcessCollector(registry=registry)
    return generate_latest(registry)


class _FixedCollector(Collector):
    def __init__(self, metrics: list[Metric]) -> None:
        self._metrics = metrics

    def collect(self) -> Iterable[Metric]:
        return self._metrics


def _state_metrics(status: Status, latest: Result | None) -> Iterator[Metric]:
    info = GaugeMetricFamily(
        "edgethresh_info",
        "Always 1. Its labels give the version and the thresholding method.",
        labels=["version", "method"],
    )
    info.add_metric([__version__, status.method], 1)
    yield info
    for name, meaning, value in (
        ("up", "1 while frames are being processed, else 0.", status.healthy),
        ("fps", "Frames a second, over the last few seconds.", status.fps),
        ("degraded", "1 while cheaper settings are in use to meet the time budget.", status.degraded),
        ("budget_seconds", "Time allowed for one frame.", status.budget_ms and status.budget_ms / 1000),
        ("threshold", "The last frame's global threshold.", latest.threshold if latest else None),
        (
            "separability",
            "How well the global threshold splits the last frame's histogram, from 0 to 1.",
            latest.separability if latest else None,
        ),
        ("coverage", "The fraction of the last mask that is white.", latest.coverage if latest else None),
        (
            "low_contrast",
            "1 if the last frame had too little contrast to threshold.",
            latest.low_contrast if latest else None,
        ),
    ):
        yield GaugeMetricFamily(f"edgethresh_{name}", meaning, None if value is None else float(value))


def _loop_metrics(status: Status, tally: Tally, corrupt: int) -> Iterator[Metric]:
    for name, meaning, value in (
        ("frames", "Frames processed.", status.frames),
        ("dropped_frames", "Frames skipped for a newer one, lost or corrupt.", status.dropped),
        ("corrupt_frames", "Dropped frames that were incomplete or damaged.", corrupt),
        ("overruns", "Frames that took longer than the budget.", status.overruns),
        ("degraded_frames", "Frames processed with cheaper settings.", tally.degraded),
        ("reconnects", "Times that the source was reopened and gave frames again.", status.reconnects),
    ):
        yield CounterMetricFamily(f"edgethresh_{name}", meaning, value)
    yield _histogram("process", "Time taken to turn a frame into a mask.", None, {"": tally.process})
    yield _histogram(
        "latency", "Time from capture until the outputs are given the mask.", None, {"": tally.latency}
    )
    yield _histogram("stage", "Time spent in each stage of the pipeline.", "stage", tally.stages.copy())


def _output_metrics(workers: Sequence[OutputWorker]) -> Iterator[Metric]:
    named = {printable(worker.name): worker for worker in workers}
    for name, meaning in (
        ("written", "Results that an output wrote."),
        ("dropped", "Results that an output was too slow for, or lost to a failure."),
        ("failures", "Times that an output failed or stalled."),
    ):
        counter = CounterMetricFamily(f"edgethresh_output_{name}", meaning, labels=["output"])
        for label, worker in named.items():
            counter.add_metric([label], getattr(worker, name))
        yield counter
    working = GaugeMetricFamily(
        "edgethresh_output_up", "0 while an output is failing or takes no data, else 1.", labels=["output"]
    )
    for label, worker in named.items():
        working.add_metric([label], not worker.problem)
    yield working
    latencies = {label: worker.latency for label, worker in named.items()}
    yield _histogram(
        "output_latency", "Time from capture until an output has written the result.", "output", latencies
    )


def _histogram(name: str, meaning: str, label: str | None, timings: Mapping[str, Timing]) -> Metric:
    family = HistogramMetricFamily(f"edgethresh_{name}_seconds", meaning, labels=[label] if label else [])
    for value, timing in timings.items():
        buckets = list(zip(_BOUNDS, timing.cumulative(), strict=True))
        family.add_metric([value] if label else [], buckets, timing.total_ms / 1000)
    return family
