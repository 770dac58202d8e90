"""What assets get from outside: the folders, and somewhere to report progress."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import dagster as dg

from island_assets.inputs.folder import StudyFolder
from island_assets.progress import Report, in_lines
from island_assets.warehouse.store import Store


class Workspace(dg.ConfigurableResource):
    """The study folder to read, and the folder that results go to."""

    data: str
    out: str

    @property
    def folder(self) -> StudyFolder:
        return StudyFolder(Path(self.data))

    @property
    def out_path(self) -> Path:
        return Path(self.out)

    def store(self) -> Store:
        return Store(self.out_path)


class Progress:
    """Reports to the run's log. The command line swaps in one that draws a bar."""

    @contextmanager
    def of(self, label: str) -> Iterator[Report]:
        yield in_lines(label, dg.get_dagster_logger().info)
