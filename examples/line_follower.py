"""Steer a two-wheeled robot along a dark line, through corners, crossings and gaps.

edgethresh run demo --objects dark --invert --measure line -o tcp://127.0.0.1:5556
python examples/line_follower.py tcp://127.0.0.1:5556
"""

import math
import sys

import edgethresh as et

SPEED = 0.5
LOOK_AHEAD = 0.45  # of the frame's height
TURN_GAIN = 0.5  # for each radian between straight ahead and the aim


def drive(left, right, why):
    """Set your motors here."""
    print(f"left {left:+.2f} right {right:+.2f}  {why}", flush=True)


def wheels_for(result):
    """Aims at the place where the path gets a set distance from the robot. None without a line."""
    line = result.measurements.line
    if not line.valid:
        return None
    height, width = result.mask.shape
    ahead = [(x - (width - 1) / 2, height - y) for x, y in line.path]
    right, forward = next((place for place in ahead if math.hypot(*place) > LOOK_AHEAD * height), ahead[-1])
    angle = math.atan2(right, forward)
    speed = SPEED * max(math.cos(angle), 0)  # slower into a corner
    return speed + TURN_GAIN * angle, speed - TURN_GAIN * angle


def steer(result):
    if not (result.measurements and result.measurements.line):
        drive(0, 0, "start the service with --measure line")
    elif wheels := wheels_for(result):
        drive(*wheels, f"frame {result.seq}")
    else:
        drive(0, 0, "no line in sight")


def main(address="tcp://127.0.0.1:5556"):
    results = et.subscribe(address, timeout=0.5)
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


if __name__ == "__main__":
    main(*sys.argv[1:])
