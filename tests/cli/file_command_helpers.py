"""Draws test pictures, and calls the commands that work on files."""

import logging

import numpy as np
from click.testing import CliRunner
from PIL import Image

from edgethresh.cli.main import cli


def edgethresh(*arguments, status=0):
    """Returns what the command printed. It must end with `status`, and without a traceback."""
    root = logging.getLogger()
    handlers = root.handlers[:]
    try:
        result = CliRunner().invoke(cli, [str(argument) for argument in arguments], catch_exceptions=False)
    finally:
        root.handlers = handlers
    assert result.exit_code == status, result.output
    return result.output


def page(seed=0):
    """Returns a picture of dark marks on noisy paper, and its true mask."""
    random = np.random.default_rng(seed)
    truth = np.where(random.random((10, 13)) < 0.3, 0, 255).astype(np.uint8).repeat(4, 0).repeat(4, 1)
    return (truth // 2 + random.integers(40, 70, truth.shape)).astype(np.uint8), truth


def save_page(path, seed=0, **options):
    picture, truth = page(seed)
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(picture).save(path, **options)
    return truth


def names_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())
