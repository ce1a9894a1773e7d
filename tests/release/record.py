"""Records what the installed edgethresh offers and stores. Run it once for each release, with that release:

python -m tests.release.record tests/release/VERSION
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import zmq

import edgethresh as et
from tests.release import interface, links, masks, stored, taught
from tests.release.running import edgethresh, serving, started


def save_tuning(folder, *arguments, **environment):
    with serving(folder, *arguments, **environment) as ask:
        assert ask("PUT", "/api/tuning", stored.TUNING)[0] == ask("POST", "/api/save", {})[0] == 200


def first_message(folder, *arguments):
    address = f"ipc://{folder}/masks.sock"
    with zmq.Context() as context, context.socket(zmq.SUB) as socket:
        socket.subscribe(b"")
        socket.connect(address)
        with started(folder, *arguments, "-o", address):
            return socket.recv()


def write_files(scratch, target):
    stored.draw_frames(scratch)
    save_tuning(scratch, *stored.RUN)
    shutil.copy(scratch / "edgethresh.toml", target / "saved.toml")
    (target / "front.toml").write_text('source = "demo"\nsize = "160x120"\nmethod = "otsu"\nmin_area = 4\n')
    save_tuning(scratch, "--config", target / "front.toml", STATE_DIRECTORY=str(target))
    edgethresh(scratch, "flat-field", "frames", "-o", target / "flat-field.png")
    edgethresh(scratch, "run", "frames", *stored.MEASURED, "-o", target / "records.jsonl")
    for name, flags in stored.MESSAGES.items():
        message = first_message(scratch, "frames/0.png", "--realtime", "--loop", *flags)
        (target / f"{name}.message").write_bytes(message)
    (target / "offline.message").write_bytes(first_message(scratch, "/dev/video99"))
    return masks.checksum([et.binarize(masks.scene(5), "otsu", flat_field=target / "flat-field.png")])


def main(target):
    target.mkdir()
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        recorded = {
            "python": interface.python_names(),
            "flags": interface.flags(),
            "routes": interface.routes(Path(one)),
            "masks": {case: masks.checksums(case) for case in masks.CASES},
            "flattened": write_files(Path(other), target),
            "taught": taught.write_recipes(Path(other), target),
            "serial": {name: links.serial_lines(Path(other), flags) for name, flags in links.SERIAL.items()},
            "mqtt": links.mqtt_messages(Path(other)),
        }
    (target / "recorded.json").write_text(json.dumps(recorded, indent=1) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
