"""Measures how right `auto`, colour, teaching and lines are, and prints the docs' tables.

`make quality` runs it. It exits with 1 if a figure is past its limit.
"""

import argparse
import sys

import cv2
import numpy as np

import edgethresh as et
from benchmarks import public_data as data
from benchmarks import tracks
from benchmarks.quality_of_auto import judge_auto, judge_hints
from benchmarks.quality_of_colour import judge_colour
from benchmarks.quality_of_releases import judge_releases
from benchmarks.quality_of_teaching import judge_street_kinds, judge_teaching, judge_teaching_peers
from benchmarks.quality_table import Table


def judge_lines(folder):
    """Scores the line on drawn tracks. It was developed on the seeds below 40, so these start at 100."""
    table, binarizer = (
        Table("Of 100 drawn tracks of each kind", "Right"),
        et.Binarizer(invert=True, measure="line"),
    )
    for work, kinds, draw, judge in (
        ("Followed", tracks.KINDS, tracks.track, tracks.is_followed),
        ("With the right branches", tracks.JUNCTIONS, tracks.junction, tracks.has_its_branches),
    ):
        shares = {}
        for kind in kinds:
            drawn = (draw(kind, seed) for seed in range(100, 200))
            shares[kind] = sum(
                judge(binarizer(each.picture, still=True).measurements.line, each) for each in drawn
            )
        detail = ", ".join(f"{kind} {share}" for kind, share in shares.items())
        table.row(f"{work}: {detail}", [np.mean([*shares.values()])], least=95)
    return table


def main():
    parts = {
        "auto": judge_auto,
        "hints": judge_hints,
        "releases": judge_releases,
        "colour": judge_colour,
        "teaching": judge_teaching,
        "teaching-peers": judge_teaching_peers,
        "teaching-streets": judge_street_kinds,
        "lines": judge_lines,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    chosen = parser.parse_args().only or parts
    folder = data.require_folder()
    cv2.setNumThreads(1)
    missed = [work for name in chosen for work in parts[name](folder).missed]
    return f"Missed: {'; '.join(missed)}" if missed else 0


if __name__ == "__main__":
    sys.exit(main())
