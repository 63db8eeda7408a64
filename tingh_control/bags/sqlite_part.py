"""A .db3 file. Only the two tables that every version of rosbag2 has are read."""

import shutil
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from tingh_control.bags.part import Channel, Part


class SqlitePart(Part):
    """A damaged file is read up to the damage."""

    def __init__(self, path: Path, scratch: Path) -> None:
        super().__init__(path)
        log = path.with_name(path.name + "-wal")  # left only by a recorder that did not finish
        self.was_cut = log.is_file() and log.stat().st_size > 0
        if self.was_cut:
            path = shutil.copyfile(path, scratch / f"whole_{path.name}")
            shutil.copyfile(log, f"{path}-wal")
            with closing(sqlite3.connect(path)) as database:
                database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        self._database = sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)
        try:
            self._database.execute("PRAGMA writable_schema=ON")  # lets a file that is cut open
            rows = self._database.execute("SELECT id, name, type, serialization_format FROM topics")
            self.channels = {number: Channel(*map(str, rest)) for number, *rest in rows}
        except sqlite3.Error:
            self.close()
            raise ValueError("it is empty, or not a rosbag2 database") from None
        self.counts.update(topic for (topic,) in self._rows("SELECT topic_id FROM messages"))

    def messages(self, wanted: Collection[int]) -> Iterator[tuple[int, int, bytes]]:
        numbers = ", ".join(str(int(number)) for number in wanted)
        return self._rows(
            f"SELECT timestamp, topic_id, data FROM messages WHERE topic_id IN ({numbers}) "
            + ("ORDER BY id" if self.is_damaged else "ORDER BY timestamp, id")
        )

    def close(self) -> None:
        self._database.close()

    def _rows(self, query: str) -> Iterator[Any]:
        try:
            for row in self._database.execute(query):  # noqa: UP028, it must not close the cursor
                yield row
        except sqlite3.DatabaseError:
            self.is_damaged = True
