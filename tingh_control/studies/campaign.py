"""Running many flights: in order, and resumable."""

import csv
import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from tingh_control.analysis.progress import progress_bar
from tingh_control.settings.errors import TinghError
from tingh_control.settings.files import try_lock, write_atomically
from tingh_control.settings.resources import VERSION
from tingh_control.studies.manifest import claim
from tingh_control.studies.workers import in_order, on_cores, on_dask

Result = dict[str, Any]


@dataclass(frozen=True)
class Campaign:
    """Where results go, and what computes them. Each finished flight is one line of runs.jsonl."""

    folder: Path
    jobs: int = -1
    scheduler: str = ""

    def run(
        self,
        name: str,
        inputs: dict[str, Any],
        work: Callable[[Any], Result],
        cases: Iterable[Any],
        count: int,
    ) -> str:
        """Compute the cases that have no line yet, and return the version that began the study.

        `inputs` is whatever decides their results.
        """
        version = claim(self.folder, name, inputs)
        with (self.folder / "runs.jsonl").open("a+b") as log:
            if not try_lock(log):
                raise TinghError(
                    f"{self.folder}: a study is running there; wait, or name another folder"
                )
            log.seek(0)
            done = size = 0
            for line in log:
                if line.endswith(b"\n"):
                    done, size = done + 1, size + len(line)
            if done > count:
                raise TinghError(
                    f"{self.folder}: it holds {done} flights, more than the {count} asked for; "
                    "raise --runs"
                )
            if version != VERSION and done < count:
                raise TinghError(
                    f"{self.folder}: it holds {done} of {count} flights from version {version}, "
                    f"and this is {VERSION}. They are kept; finish the study with that version, "
                    "or name a new folder"
                )
            log.truncate(size)  # an interruption may have left half a line
            workers = on_dask(self.scheduler) if self.scheduler else on_cores(self.jobs)
            with workers as pool, progress_bar(count, name, "flights", done) as bar:
                for result in in_order(pool, work, islice(cases, done, None)):
                    log.write(json.dumps(result).encode() + b"\n")
                    log.flush()
                    bar.update()
        return version

    def results(self) -> Iterator[Result]:
        """Stream the finished flights."""
        path = self.folder / "runs.jsonl"
        with path.open("rb") as log:
            for number, line in enumerate(log, 1):
                try:
                    yield json.loads(line)
                except ValueError:
                    raise TinghError(
                        f"{path}:{number}: damaged; delete the lines from there on"
                    ) from None

    def write_csv(self, name: str, rows: Iterable[Result]) -> None:
        """Write rows, less their lists, with the columns of the first."""
        with (self.folder / name).open("w", newline="", encoding="utf-8") as stream:
            writer = None
            for row in rows:
                if writer is None:
                    columns = [key for key, value in row.items() if not isinstance(value, list)]
                    writer = csv.DictWriter(stream, columns, extrasaction="ignore")
                    writer.writeheader()
                writer.writerow(row)

    def finish(self, summary: Result) -> Result:
        """Write runs.csv and summary.json."""
        self.write_csv("runs.csv", self.results())
        write_atomically(self.folder / "summary.json", json.dumps(summary, indent=1) + "\n")
        return summary
