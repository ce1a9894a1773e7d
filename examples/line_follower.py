"""Steer a two-wheeled robot along a line. docs/guides/follow-a-line.md explains it.

Start the service in one terminal, and this program in another:

    edgethresh run demo --objects dark --invert --measure line -o tcp://127.0.0.1:5556
    python examples/line_follower.py tcp://127.0.0.1:5556
"""

import math
import sys

import edgethresh as et

# A wheel's speed runs from -1, full reverse, to 1, full forward.
SPEED = 0.5  # wheel speed on a straight line
TURN_GAIN = 0.5  # wheel speed per radian between straight ahead and the aiming point
LOOK_AHEAD = 0.45  # distance to the aiming point, as a share of the frame's height


def drive(left, right, reason):
    """Replace this with the code that sets your motors' speeds."""
    print(f"left {left:+.2f} right {right:+.2f}  {reason}", flush=True)


def wheels_for(result):
    """Returns the left and right wheels' speeds, or None if no line is in view.

    This is pure pursuit: the robot aims at the first point of the path that lies beyond LOOK_AHEAD.
    """
    line = result.measurements.line
    if not line.valid:
        return None
    height, width = result.mask.shape
    # Each point becomes (right, forward), measured from the middle of the frame's bottom edge.
    path = [(x - (width - 1) / 2, height - y) for x, y in line.path]
    right, forward = next((point for point in path if math.hypot(*point) > LOOK_AHEAD * height), path[-1])
    angle = math.atan2(right, forward)
    speed = SPEED * max(math.cos(angle), 0)  # Slow down into a corner.
    return speed + TURN_GAIN * angle, speed - TURN_GAIN * angle


def steer(result):
    if not (result.measurements and result.measurements.line):
        drive(0, 0, "start the service with --measure line")
    elif wheels := wheels_for(result):
        left, right = wheels
        drive(left, right, f"frame {result.seq}")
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
