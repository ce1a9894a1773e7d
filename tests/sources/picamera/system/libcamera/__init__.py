"""Stands in for libcamera's Python binding, so that the real picamera2 runs without a Pi."""

from libcamera._libcamera import *  # noqa: F403
from libcamera.cameras import CameraConfiguration, CameraManager, FrameBuffer, FrameMetadata, Request
