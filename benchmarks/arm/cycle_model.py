"""Estimates a trace's cycles with llvm-mca's models of the processors' pipelines."""

import re
import subprocess

import numpy as np

CORES = {"A53": "cortex-a53", "A72": "cortex-a72", "A76": "neoverse-n1"}
"""LLVM has no model of the A76 itself. The Neoverse N1 is the server core with the same pipeline."""
TOOLS = {"llvm-mc-19": "llvm-19", "llvm-mca-19": "llvm-19"}
SAMPLE_LENGTH = 1500
"""A sample has this many consecutive instructions. A shorter one would not fill the pipeline."""

# These instructions are replaced by nop. The model charges a call 100 cycles, and knows nothing of what the
# operating system or another core would do.
_NOT_MODELLED = re.compile(r"(bl|blr|br|ret|svc|mrs|msr|dc|dmb|lda?xr|stl?xr|ldar|stlr)[bh]?(\s|$)")


def cycles(path, samples):
    """Returns the whole trace's cycles on each core, estimated from samples spread evenly over it."""
    trace = np.fromfile(path, "<u4")
    if len(trace) > samples * SAMPLE_LENGTH:
        starts = np.linspace(0, len(trace) - SAMPLE_LENGTH, samples, dtype=int)
        sample = trace[(starts[:, None] + np.arange(SAMPLE_LENGTH)).ravel()]
    else:
        sample = trace
    assembly = _disassemble(sample)
    return np.array([len(trace) * _cycles_per_instruction(assembly, model) for model in CORES.values()])


def _llvm(tool, *arguments, text):
    return subprocess.run([tool, *arguments], input=text, capture_output=True, text=True, check=True).stdout


def _disassemble(words):
    listing = _llvm(
        "llvm-mc-19", "--triple=aarch64", "--disassemble", text=" ".join(map(hex, words.tobytes()))
    )
    lines = (line.strip() for line in listing.splitlines())
    return "\n".join(
        "nop" if _NOT_MODELLED.match(line) else line for line in lines if not line.startswith(".")
    )


def _cycles_per_instruction(assembly, model):
    options = "--iterations=1 --all-views=false --summary-view --skip-unsupported-instructions=any"
    summary = _llvm("llvm-mca-19", "--mtriple=aarch64", f"--mcpu={model}", *options.split(), text=assembly)
    figures = dict(re.findall(r"^(Instructions|Total Cycles): +(\d+)", summary, re.MULTILINE))
    return int(figures["Total Cycles"]) / int(figures["Instructions"])
