"""Drives a simulated robot with the examples' own steering code."""

import runpy
from pathlib import Path

import cv2
import numpy as np
import pytest

import edgethresh as et
from tests.colours import noisy
from tests.examples.robot import SIZE, Robot

EXAMPLES = Path(__file__).parents[2] / "examples"
CORNERS = np.array([(300, 1500), (300, 800), (1100, 800), (1100, 500), (1300, 250), (1300, 0)])


def course():
    floor = cv2.polylines(np.full((1500, 1600), 200.0), [CORNERS], False, 40, 19)
    floor[1090:1110, 100:500] = 40  # a crossing
    floor[780:820, 640:680] = 200  # a gap
    floor[:, 850:960] *= 0.55  # a hard shadow
    return floor.astype(np.uint8)


@pytest.mark.parametrize("degrees", [-15, 0, 7, 15])
@pytest.mark.parametrize("aside", [-20, 0, 20])
def test_the_line_follower_completes_a_course(aside, degrees):
    wheels_for, floor = runpy.run_path(str(EXAMPLES / "line_follower.py"))["wheels_for"], course()
    robot = Robot(300 + aside + 1400j, -1j * np.exp(1j * np.radians(degrees)))
    binarizer = et.Binarizer(objects="dark", invert=True, measure="line")
    off_centre = cv2.distanceTransform(cv2.polylines(floor | 1, [CORNERS], False, 0), cv2.DIST_L2, 5)
    while robot.place.imag > 150:
        wheels = wheels_for(binarizer(robot.look_at(floor)))
        assert wheels and robot.frames < 600, f"it stopped at {robot.place:.0f}"
        robot.move(*wheels)
        assert off_centre[round(robot.place.imag), round(robot.place.real)] < 60
    assert abs(robot.place.real - 1300) < 15


@pytest.mark.parametrize("bearing", [-25, 20, 140])
def test_the_ball_chaser_turns_to_the_red_ball(bearing):
    example, robot = runpy.run_path(str(EXAMPLES / "ball_chaser.py")), Robot(0j, 1 + 0j, height=60, tilt=0)
    binarizer, chaser = et.Binarizer(colour="red", **example["BALL_SETTINGS"]), example["Chaser"]()
    balls = {(40, 40, 200): 700 * np.exp(1j * np.radians(bearing)), (200, 90, 30): 500 + 30j}
    for _ in range(120):
        picture = np.full((*SIZE[::-1], 3), 150, np.uint8)
        for paint, place in balls.items():
            x, y, depth = robot.project(place, 35)
            if depth > 100:
                cv2.circle(picture, (round(x), round(y)), round(9000 / depth), paint, -1)
        robot.move(*chaser.wheels_for(binarizer(noisy(picture)))[:2])
    assert np.degrees(np.angle(robot.heading)) == pytest.approx(bearing, abs=1)
