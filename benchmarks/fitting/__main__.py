"""Fits the constants of one form of `auto`, starting from those that it has, and prints them."""

import argparse
import importlib
from functools import partial

import cv2

from benchmarks import public_data as data
from benchmarks.fitting.search import search


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("form", choices=("edges", "objects", "printed"))
    parser.add_argument("--trials", type=int, default=600, help="The number of changes to try.")
    options = parser.parse_args()
    cv2.setNumThreads(1)
    form = importlib.import_module(f"benchmarks.fitting.{options.form}")
    searcher = partial(search, trials=options.trials)
    tuning, scores = form.fit(data.require_folder(), searcher)
    print(tuning, "\n\n| Fitted on | Before | After |\n|---|---|---|")
    after = scores(tuning)
    for name, before in scores(form.FITTED).items():
        print(f"| {name} | {before:.2f} | {after[name]:.2f} |")


if __name__ == "__main__":
    main()
