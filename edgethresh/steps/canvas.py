"""The array that a method writes to, and how it becomes the whole frame's answer."""

from edgethresh.lazy import np
from edgethresh.pictures.arrays import check_out, has_adjacent_columns
from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece


class Canvas(Step):
    goal, stage = Goal.MAP, "method"

    _is_scratch = False

    def run(self, piece: Workpiece) -> None:
        dtype, answer = np.float32 if piece.goal is Goal.MAP else np.uint8, piece.answer
        if answer is None:
            answer = piece.answer = np.empty(piece.shape, dtype)
            self._is_scratch = False
        else:
            check_out(answer, piece.shape, dtype)
            is_plain = type(answer) is np.ndarray and has_adjacent_columns(answer)
            self._is_scratch = not is_plain or np.may_share_memory(answer, piece.plane)
        if self._is_scratch:
            piece.out = piece.scratch("canvas", dtype)
        else:
            piece.out = answer[piece.region] if piece.region else answer

    def hand_back(self, piece: Workpiece) -> None:
        if self._is_scratch:
            piece.answer[piece.region or ...] = piece.out
        if piece.region:
            (rows, columns), answer = piece.region, piece.answer
            black = np.inf if piece.goal is Goal.MAP else 0
            answer[: rows.start] = answer[rows.stop :] = black
            answer[rows, : columns.start] = answer[rows, columns.stop :] = black
