"""Turn a two-wheeled robot toward a coloured ball.

python examples/ball_chaser.py demo red
"""

import sys

import edgethresh as et

BALL = {"measure": "blobs", "min_area": 30, "aspect": (1, 1.6), "fov": 62.2}  # a Camera Module 2
TURN_GAIN = 0.02  # for each degree
SEARCH_TURN = 0.2


def drive(left, right, why):
    """Set your motors here."""
    print(f"left {left:+.2f} right {right:+.2f}  {why}", flush=True)


class Chaser:
    """Keeps to one ball by its id, even when another comes to look larger."""

    chased = None

    def wheels_for(self, result):
        balls = result.measurements.blobs.largest
        if not balls:
            return SEARCH_TURN, -SEARCH_TURN, "searching"
        ball = next((ball for ball in balls if ball.id == self.chased), balls[0])
        self.chased = ball.id
        return TURN_GAIN * ball.yaw, -TURN_GAIN * ball.yaw, f"ball {ball.id} at {ball.yaw:+.1f} degrees"


def main(source=None, colour="red"):
    chaser = Chaser()
    try:
        for result in et.stream(source, colour=colour, timeout=10, **BALL):
            drive(*chaser.wheels_for(result))
    except KeyboardInterrupt:
        pass
    finally:
        drive(0, 0, "stopped")


if __name__ == "__main__":
    main(*sys.argv[1:])
