"""Manages the ring of memory-mapped buffers that a driver fills."""

import ctypes
import errno
from dataclasses import dataclass

import numpy as np
import videodev2 as v4l2

from edgethresh.sources.v4l2.node import Node
from edgethresh.sources.v4l2.structures import Plane

_BUFFER_COUNT = 4


@dataclass(frozen=True, slots=True)
class FilledBuffer:
    """The driver does not write to this dequeued buffer until it is requeued."""

    index: int
    data: np.ndarray
    """The driver wrote these bytes to the first plane."""
    other_planes: tuple[np.ndarray, ...]
    """A multi-planar format has these further planes."""
    sequence: int
    stamp_ns: int
    monotonic: bool
    """This is true if `stamp_ns` is on the monotonic clock."""
    damaged: bool


class BufferRing:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._planes = (Plane * v4l2.VIDEO_MAX_PLANES)()
        self._planes_pointer = ctypes.cast(self._planes, ctypes.POINTER(v4l2.v4l2_plane))
        request = v4l2.v4l2_requestbuffers(
            count=_BUFFER_COUNT, type=node.buffer_type, memory=v4l2.V4L2_MEMORY_MMAP
        )
        count = node.ioctl(v4l2.VIDIOC_REQBUFS, request).count
        if not count:
            raise OSError(errno.ENOMEM, "the driver has no memory for frames")
        self._memory = [self._map(index) for index in range(count)]
        for index in range(count):
            self.requeue(index)
        node.ioctl(v4l2.VIDIOC_STREAMON, ctypes.c_int(node.buffer_type))

    def __len__(self) -> int:
        return len(self._memory)

    def dequeue_all(self) -> list[FilledBuffer]:
        """Dequeues every buffer that is ready, oldest first."""
        taken: list[FilledBuffer] = []
        while len(taken) < len(self):
            try:
                buffer = self._node.ioctl(v4l2.VIDIOC_DQBUF, self._describe(0))
            except BlockingIOError:
                break
            taken.append(self._filled(buffer))
        return taken

    def requeue(self, index: int) -> None:
        self._node.ioctl(v4l2.VIDIOC_QBUF, self._describe(index))

    def _describe(self, index: int) -> v4l2.v4l2_buffer:
        buffer = v4l2.v4l2_buffer(index=index, type=self._node.buffer_type, memory=v4l2.V4L2_MEMORY_MMAP)
        if self._node.multiplanar:
            buffer.m.planes, buffer.length = self._planes_pointer, len(self._planes)
        return buffer

    def _map(self, index: int) -> list[np.ndarray]:
        buffer = self._node.ioctl(v4l2.VIDIOC_QUERYBUF, self._describe(index))
        if self._node.multiplanar:
            places = [(plane.m.mem_offset, plane.length) for plane in self._planes[: buffer.length]]
        else:
            places = [(buffer.m.offset, buffer.length)]
        return [np.frombuffer(memoryview(self._node.map(*place)).toreadonly(), np.uint8) for place in places]

    def _filled(self, buffer: v4l2.v4l2_buffer) -> FilledBuffer:
        memory = self._memory[buffer.index]
        if self._node.multiplanar:
            data = [
                m[plane.data_offset : plane.bytesused] for m, plane in zip(memory, self._planes, strict=False)
            ]
        else:
            data = [memory[0][: buffer.bytesused]]
        clock = buffer.flags & v4l2.V4L2_BUF_FLAG_TIMESTAMP_MASK
        return FilledBuffer(
            buffer.index,
            data[0],
            tuple(data[1:]),
            buffer.sequence,
            buffer.timestamp.tv_sec * 1_000_000_000 + buffer.timestamp.tv_usec * 1000,
            monotonic=clock == v4l2.V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC,
            damaged=bool(buffer.flags & v4l2.V4L2_BUF_FLAG_ERROR),
        )
