"""Compares `auto` with earlier releases, set by set and page by page.

Their figures are kept in earlier_quality.json. `python -m benchmarks.quality_of_releases COMMIT` adds one.
"""

import json
import sys
from pathlib import Path
from statistics import fmean

import numpy as np

import edgethresh as et
from benchmarks import drawn_scenes as drawn
from benchmarks import labelled
from benchmarks import public_data as data
from benchmarks.earlier import RELEASE, earlier
from benchmarks.quality_table import Table
from edgethresh.batch.scores import f_measure

RECORDS = Path(__file__).with_name("earlier_quality.json")
SET_SLACK, PAGE_SLACK = 0.5, 3
"""A set may fall this far below the last release, and a page this far below the better of all."""


def page_scores(binarize, folder, objects=None):
    return [f_measure(binarize(grey, objects=objects), truth) for _, grey, truth in data.pages(folder)]


def set_figures(binarize, folder):
    """Returns the figure of each set by name: a mean F-measure, or the number of codes that are read."""
    years, figures = np.array([year for year, _, _ in data.pages(folder)]), {}
    for objects, name in ((None, "DIBCO"), ("print", 'DIBCO, `"print"`')):
        scores = np.array(page_scores(binarize, folder, objects))
        figures |= {f"{name}, {year}": scores[years == year].mean() for year in sorted(set(years))}
    for name, codes in {
        "Barcodes, first sets": data.barcodes(folder, held_back=False),
        "Barcodes, other sets": data.barcodes(folder, held_back=True),
        "Barcodes, drawn": drawn.codes(range(1000, 1240)),
    }.items():
        figures[name] = sum(data.reads_as(binarize(grey), text) for grey, text in codes)
    for kind, polarity in labelled.GREY_KINDS.items():
        scenes = labelled.scenes(folder, kind)
        lessons = labelled.lesson_numbers(len(scenes))
        for objects, name in ((None, kind), (polarity, f'{kind}, `"{polarity}"`')):
            figures[name] = fmean(
                labelled.f_of_wanted(binarize(picture, objects=objects, invert=polarity == "dark"), labels)
                for number, (picture, labels) in enumerate(scenes)
                if number not in lessons
            )
    return figures


def best_earlier_pages(objects=None):
    """Returns each page's best F-measure in any earlier release that had this form of `auto`."""
    releases = json.loads(RECORDS.read_text()).values()
    return np.max([each[name] for each in releases if (name := f"pages, {objects}") in each], axis=0)


def judge_releases(folder):
    table, before = Table("Set", "Today", RELEASE), json.loads(RECORDS.read_text())[RELEASE]["sets"]
    for name, figure in set_figures(et.binarize, folder).items():
        table.row(name, [figure, before[name]], least=before[name] - SET_SLACK)
    names = [f"{path.parent.name}/{path.name[:3]}" for path in sorted(folder.glob("dibco/*/*.gt.png"))]
    pages = Table("The page that is furthest behind", "Today", "The best earlier release")
    for objects, form in ((None, "no hint"), ("print", '`"print"`')):
        scores, best = page_scores(et.binarize, folder, objects), best_earlier_pages(objects)
        worst = np.argmin(scores - best)
        pages.row(f"{names[worst]}, {form}", [scores[worst], best[worst]], least=best[worst] - PAGE_SLACK)
    table.missed += pages.missed
    return table


def record(commit):
    folder, records = data.require_folder(), json.loads(RECORDS.read_text()) if RECORDS.exists() else {}
    with earlier(commit) as release:
        found = {"pages, None": page_scores(release.binarize, folder)}
        if commit != "0d81827":  # The first release had no form for print.
            found["pages, print"] = page_scores(release.binarize, folder, "print")
            found["sets"] = set_figures(release.binarize, folder)
    records[commit] = json.loads(json.dumps(found), parse_float=lambda number: round(float(number), 2))
    lines = (f"{json.dumps(name)}: {json.dumps(figures)}" for name, figures in records.items())
    RECORDS.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record(sys.argv[1])
