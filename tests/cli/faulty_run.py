"""Runs the real command on a test camera. The file `fault`, read at every use, names how the camera fails."""

from pathlib import Path

from edgethresh.cli.main import main
from edgethresh.service import service
from tests.service.fakes import Camera


class Directed(Camera):
    @property
    def fault(self):
        return Path("fault").read_text() if Path("fault").exists() else None

    @fault.setter
    def fault(self, _):
        pass


if __name__ == "__main__":
    service.make_source = lambda spec, **settings: Directed()
    main()
