"""What the constants of `auto` with `objects="dark"` or `"bright"` are fitted on.

Of the labelled scenes it takes the even-numbered ones, and `make quality` reports the others apart.
"""

from statistics import fmean

import edgethresh as et
from benchmarks import drawn_scenes as drawn
from benchmarks import labelled
from benchmarks import public_data as data
from benchmarks.fitting.judging import Labelled, mask_by, mean_f, steadiness
from edgethresh.methods.auto.objects import FITTED, Objects

OTHER_WEIGHT = 0.35
"""That of each kind which is not of the labelled scenes."""


def fitted_on(folder):
    scenes = {
        kind: [
            Labelled(et.to_grey(picture), labels, objects == "dark")
            for picture, labels in labelled.scenes(folder, kind)[::2]
        ]
        for kind, objects in labelled.GREY_KINDS.items()
    }
    for kind in drawn.KINDS:
        count = 32 if kind in (drawn.things_of_any_size, drawn.specks_among_clouds) else 8
        scenes[kind.__name__] = [
            Labelled(255 - grey, labels, False)
            if drawn.is_also_bright(kind, seed)
            else Labelled(grey, labels)
            for seed, (grey, labels) in enumerate(drawn.scenes(kind, range(count)))
        ]
    scenes["pages"] = [Labelled(grey, ~truth) for _, grey, truth in data.pages(folder) if grey.size < 450_000]
    frames = list(data.clip(folder, "deeppicar_lane"))
    frames = frames[:6] + frames[20::20]
    scenes["lane clip"] = [Labelled(et.to_grey(frame), data.lane_labels(frame)) for frame in frames]
    walls = enumerate(data.blank_walls((240, 320)))
    scenes["walls"] = [Labelled(wall, wall * 0, number % 3 > 0) for number, wall in walls]
    truth = data.figure(folder, "1036a") > 127
    scenes["large objects"] = [
        Labelled(data.figure(folder, number), truth * 255, False) for number in ("1036b", "1040a", "1046a")
    ]
    return scenes


def fit(folder, search):
    scenes, steadiness_of = fitted_on(folder), steadiness(folder)

    def scores(tuning):
        def mask_of(scene):
            return mask_by(Objects, scene.grey, scene.is_dark, tuning)

        plain = scenes["mottled_things"] + scenes["things_of_any_size"]
        return (
            {name: mean_f(each, mask_of) for name, each in scenes.items()}
            | {"tidiness": fmean(scene.tidiness(mask_of(scene)) for scene in plain)}
            | {
                f"steadiness, {name}": steadiness_of(
                    lambda grey, name=name: mask_by(Objects, grey, name == "dark", tuning)
                )
                for name in ("dark", "bright")
            }
        )

    def total(tuning):
        return sum(
            f * (1 if name.startswith((*labelled.GREY_KINDS, "walls")) else OTHER_WEIGHT)
            for name, f in scores(tuning).items()
        )

    return search(total, FITTED), scores
