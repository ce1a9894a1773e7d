"""Turn a two-wheeled robot toward a coloured ball. docs/guides/chase-a-ball.md explains it.

Usage: python examples/ball_chaser.py [SOURCE] [COLOUR]

SOURCE is a camera, a video, a picture or `demo`. The defaults are the first camera and red.
"""

import sys

import edgethresh as et

BALL_SETTINGS: et.Settings = {
    "measure": "blobs",
    "min_area": 30,  # Ignore specks of fewer pixels.
    "aspect": (1, 1.6),  # Ignore long shapes.
    "fov": 62.2,  # This is the horizontal field of view of a Raspberry Pi Camera Module 2, in degrees.
}
# A wheel's speed runs from -1, full reverse, to 1, full forward.
TURN_GAIN = 0.02  # wheel speed per degree of yaw
SEARCH_SPEED = 0.2  # wheel speed while the robot spins to look for a ball


def drive(left, right, reason):
    """Replace this with the code that sets your motors' speeds."""
    print(f"left {left:+.2f} right {right:+.2f}  {reason}", flush=True)


class Chaser:
    """Follows one ball by its id, even when another ball comes to look larger."""

    def __init__(self):
        self.chased_id = None

    def wheels_for(self, result):
        """Returns the left wheel's speed, the right wheel's, and the reason for them."""
        balls = result.measurements.blobs.largest
        if not balls:
            return SEARCH_SPEED, -SEARCH_SPEED, "searching"
        ball = next((ball for ball in balls if ball.id == self.chased_id), balls[0])
        self.chased_id = ball.id
        return TURN_GAIN * ball.yaw, -TURN_GAIN * ball.yaw, f"ball {ball.id} at {ball.yaw:+.1f} degrees"


def main(source=None, colour="red"):
    chaser = Chaser()
    try:
        for result in et.stream(source, timeout=10, **BALL_SETTINGS | {"colour": colour}):
            drive(*chaser.wheels_for(result))
    except KeyboardInterrupt:
        pass
    finally:
        drive(0, 0, "stopped")


if __name__ == "__main__":
    main(*sys.argv[1:])
