"""A two-wheeled robot with a camera that looks ahead and down, on a drawn floor. Units are millimetres."""

import cv2
import numpy as np

from tests.colours import noisy

FOV, SIZE, FPS = 62.2, (320, 240), 30
TOP_SPEED, TRACK = 400, 120


class Robot:
    def __init__(self, place, heading, height=150, tilt=45):
        """`place` is x + iy on the floor's picture, and `heading` a unit vector there."""
        self.place, self.heading, self.height, self.tilt = place, heading, height, np.radians(tilt)
        self.frames = 0

    def move(self, left, right):
        left, right = np.clip([left, right], -1, 1) * TOP_SPEED / FPS
        self.heading *= np.exp(1j * (left - right) / TRACK)
        self.place += self.heading * (left + right) / 2

    def project(self, place, height=0):
        """Returns the pixel's x and y, and the depth, of a point at this height above the floor."""
        ahead = (place - self.place) / self.heading + 40  # the camera sits behind the axle
        drop, focal = self.height - height, SIZE[0] / 2 / np.tan(np.radians(FOV / 2))
        depth = ahead.real * np.cos(self.tilt) + drop * np.sin(self.tilt)
        down = drop * np.cos(self.tilt) - ahead.real * np.sin(self.tilt)
        return (SIZE[0] - 1) / 2 + focal * ahead.imag / depth, (SIZE[1] - 1) / 2 + focal * down / depth, depth

    def look_at(self, floor):
        square = self.place + self.heading * np.array([100 - 50j, 100 + 50j, 200 + 50j, 200 - 50j])
        pixels = np.float32(self.project(square)[:2]).T.copy()
        to_frame = cv2.getPerspectiveTransform(np.float32([square.real, square.imag]).T.copy(), pixels)
        self.frames += 1
        seen = cv2.warpPerspective(floor, to_frame, SIZE, borderMode=cv2.BORDER_REPLICATE)
        return noisy(cv2.GaussianBlur(seen, (0, 0), 0.8), seed=self.frames)
