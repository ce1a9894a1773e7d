"""Lists the pictures that the constants of `auto` for dark or bright objects are fitted on.

Of the labelled scenes it takes the even-numbered ones, and `make quality` reports the others apart.
"""

from statistics import fmean

import edgethresh as et
from benchmarks import drawn_scenes as drawn
from benchmarks import labelled
from benchmarks import public_data as data
from benchmarks.fitting.judging import Labelled, drawn_scenes, mask_by, mean_f, steadiness
from edgethresh.methods.auto.objects import FITTED, Objects

OTHER_WEIGHT = 0.35
"""Each kind of picture has this weight, except the labelled scenes and the walls, which have 1."""


def fitted_on(folder):
    scenes = {
        kind: [
            Labelled(et.to_grey(picture), labels, objects == "dark")
            for picture, labels in labelled.scenes(folder, kind)[::2]
        ]
        for kind, objects in labelled.GREY_KINDS.items()
    }
    for kind in drawn.OBJECT_KINDS:
        scenes[kind.__name__] = drawn_scenes(kind, 24)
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

        plain = scenes["mottled_objects"] + scenes["objects_of_any_size"]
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
