"""Runs in the guest: takes shell commands from the host over a virtio port, one JSON line each way."""

import base64
import json
import subprocess
import time
from pathlib import Path

PORT = Path("/dev/virtio-ports/agent")


def answer(request):
    done = subprocess.run(
        ["timeout", "--kill-after=10", str(request["timeout"]), "bash", "-c", request["command"]],
        input=base64.b64decode(request["input"]),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    return {"id": request["id"], "status": done.returncode, "output": done.stdout.decode(errors="replace")}


while not PORT.exists():
    time.sleep(0.2)
with PORT.open("r+b", buffering=0) as port, open(port.fileno(), "rb", closefd=False) as lines:
    while True:
        if line := lines.readline():
            reply = json.dumps(answer(json.loads(line))).encode() + b"\n"
            while reply:
                reply = reply[port.write(reply) :]
        else:  # the host is not connected
            time.sleep(0.2)
