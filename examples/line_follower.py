"""Steer a two-wheeled robot along a dark line.

edgethresh run demo --invert --measure line -o tcp://127.0.0.1:5556
python examples/line_follower.py tcp://127.0.0.1:5556
"""

import sys

import edgethresh as et

SPEED = 0.5
OFFSET_GAIN = 0.4  # for a line at the frame's edge
HEADING_GAIN = 0.004  # for each degree


def drive(left, right, why):
    """Set your motors here."""
    print(f"left {left:+.2f} right {right:+.2f}  {why}", flush=True)


def steer(result):
    line = result.measurements and result.measurements.line
    if not line:
        drive(0, 0, "start the service with --measure line")
    elif not line.valid:
        drive(0, 0, "no line in sight")
    else:
        turn = OFFSET_GAIN * line.offset / (result.mask.shape[1] / 2) + HEADING_GAIN * line.heading
        drive(SPEED + turn, SPEED - turn, f"frame {result.seq}")


results = et.subscribe(sys.argv[1] if len(sys.argv) > 1 else "tcp://127.0.0.1:5556", timeout=0.5)
try:
    while True:
        try:
            steer(next(results))
        except (et.CameraOffline, et.ServiceGone) as outage:
            drive(0, 0, outage)
except KeyboardInterrupt:
    pass
finally:
    drive(0, 0, "stopped")
