"""What a release is made to write, and the settings that it is given for that."""

import cv2

from tests.release.masks import scene

TUNING = {
    "method": "sauvola",
    "settings": {
        "window": 41,
        "k": 0.15,
        "luma": "bt601",
        "roi": [8, 4, 140, 100],
        "smooth": "gaussian",
        "smooth_size": 3,
        "tophat": "dark",
        "stretch": True,
        "invert": True,
        "min_area": 9,
        "specks": "white",
        "deadband": 2.5,
        "measure": ["centroid", "blobs", "line"],
        "max_blobs": 3,
        "line_bands": 4,
    },
}
RUN = ("demo", "--size", "160x120", "--fps", "20", "--budget-ms", "40", "--on-overrun", "degrade")
MEASURED = ("--method", "otsu", "--invert", "--roi", "2,3,160,120", "--measure", "centroid,blobs,line")
MESSAGES = {"measured": MEASURED, "classes": ("--method", "otsu", "--classes", "3")}
FRAMES = 3
OF_ONE_RUN = ("seq", "captured_ns", "process_ms", "latency_ms", "dropped")


def draw_frames(folder):
    (folder / "frames").mkdir()
    for step in range(FRAMES):
        cv2.imwrite(str(folder / "frames" / f"{step}.png"), scene(step))
