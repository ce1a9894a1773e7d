"""Times teaching with eight VGA lessons, for `make bench`. Run as a module, it prints processor seconds."""

import time

import cv2

import edgethresh as et
from benchmarks import labelled, public_data

MAX_SECONDS = 2


def vga_lessons(scenes, is_dabbed):
    """Returns the pictures of a kind's eight lessons and their labels, at 640x480."""
    numbers = labelled.split_for_teaching(len(scenes))[0]
    frames = [cv2.resize(scenes[n][0], (640, 480)) for n in numbers]
    masks = [cv2.resize(scenes[n][1], (640, 480), interpolation=cv2.INTER_NEAREST) for n in numbers]
    return frames, list(map(labelled.dabs, masks, numbers)) if is_dabbed else masks


def seconds_to_teach(frames, labels):
    """Returns the processor time of the quicker of two runs, since the first may load kernels."""
    times = []
    for _ in range(2):
        started = time.process_time()
        et.teach(frames, labels)
        times.append(time.process_time() - started)
    return min(times)


if __name__ == "__main__":
    cv2.setNumThreads(1)
    for kind in labelled.KINDS:
        scenes = labelled.scenes(public_data.require_folder(), kind)
        masks, dabs = (seconds_to_teach(*vga_lessons(scenes, is_dabbed)) for is_dabbed in (False, True))
        print(f"{kind}: {masks:.2f} s with masks, and {dabs:.2f} s with dabs", flush=True)
