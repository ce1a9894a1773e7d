"""Runs jobs under emulation while `tracer.c` records them.

The arguments are the folder of traces, and then the jobs. It writes `labels.json` there, to name each trace.
"""

import json
import os
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from benchmarks.arm.jobs import JOBS
from edgethresh.kernels.runtime.compiler import Kernel

MARK = 1 << 30


class Recorder:
    def __init__(self):
        self.labels = []

    @contextmanager
    def recording(self, *label):
        """Records the block's instructions, and appends them to any earlier ones with the same label."""
        if label not in self.labels:
            self.labels.append(label)
        self._mark(self.labels.index(label) + 1)
        yield
        self._mark(0)

    @staticmethod
    def _mark(number):
        with suppress(ProcessLookupError):
            os.getsid(MARK + number)

    @contextmanager
    def kernel_by_kernel(self, job):
        call = Kernel.__call__

        def recorded(kernel, *arguments):
            with self.recording(job, kernel.function.__name__):
                return call(kernel, *arguments)

        Kernel.__call__ = recorded
        yield
        Kernel.__call__ = call


def main(folder, *names):
    recorder, frames = Recorder(), np.load(Path(folder).parent / "frames.npy")
    for name in names:
        job = JOBS[name](frames)
        job()
        with recorder.recording(name, None):
            job()
        with recorder.kernel_by_kernel(name):
            job()
    Path(folder, "labels.json").write_text(json.dumps(recorder.labels))


if __name__ == "__main__":
    main(*sys.argv[1:])
