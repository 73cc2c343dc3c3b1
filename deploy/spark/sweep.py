"""Spreads `sigsweep verify` over Spark executors, leaving a ledger a shard for `sigsweep merge`.

spark-submit sweep.py --files-from LIST --shards 200 --to /shared/run -- --trust /shared/ca.pem
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import uuid
from dataclasses import dataclass
from pathlib import Path

from pyspark import SparkConf, SparkContext

# Status 1 says that a container is not valid. That is a result, and a retry would only repeat it.
FINISHED = (0, 1)


@dataclass(frozen=True)
class Job:
    """What every task is told."""

    binary: str
    options: list[str]
    shards: int
    folder: Path

    def run_shard(self, index: int, paths: list[bytes]) -> None:
        """Verifies `paths` into a ledger on local disk, where SQLite's locks can be relied on."""
        with tempfile.TemporaryDirectory(prefix="sigsweep-") as local:
            ledger = Path(local, "shard.sqlite")
            command = [self.binary, "verify", "--files-from", "-", "--ledger", str(ledger)]
            command += ["--shard", f"{index}/{self.shards}", "--already-split", *self.options]
            listing = b"".join(path + b"\0" for path in paths)
            run = subprocess.run(
                command,
                input=listing,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                check=False,
            )
            if run.returncode not in FINISHED:
                cause = run.stderr[-2000:].decode(errors="replace").strip()
                raise RuntimeError(
                    f"shard {index}: sigsweep ended with status {run.returncode}: {cause}"
                )
            publish(ledger, self.folder / f"shard-{index:05}.sqlite")


def publish(source: Path, target: Path) -> None:
    """Makes `target` appear whole, however many attempts at one task run or die meanwhile."""
    partial = target.with_name(f".{target.stem}.{uuid.uuid4().hex}.partial")
    try:
        with source.open("rb") as original, partial.open("xb") as copy:
            shutil.copyfileobj(original, copy)
            copy.flush()
            os.fsync(copy.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def read_list(file: Path) -> list[bytes]:
    """The distinct paths of a list, one a line or NUL-separated, as bytes like file names."""
    content = file.read_bytes().removeprefix(b"\xef\xbb\xbf")
    lines = content.split(b"\0") if b"\0" in content else content.splitlines()
    paths = list(dict.fromkeys(line for line in lines if line.strip()))
    if not paths:
        raise ValueError(f"{file} lists nothing")
    for path in paths:
        if not os.path.isabs(path):
            raise ValueError(
                f"{os.fsdecode(path)!r} is relative, "
                "and executors have working folders of their own"
            )
    return paths


def make_empty_folder(folder: Path) -> None:
    """A shard of an earlier run could stand in for one that this run failed to write."""
    folder.mkdir(parents=True, exist_ok=True)
    if any(folder.iterdir()):
        raise ValueError(f"{folder} is not empty; give each run a folder of its own")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--files-from", type=Path, required=True, metavar="LIST", help="files, folders and bundles"
    )
    parser.add_argument(
        "--shards", type=int, required=True, metavar="N", help="how many tasks to make, at most"
    )
    parser.add_argument(
        "--to", type=Path, required=True, metavar="DIR", help="a new folder on shared storage"
    )
    parser.add_argument(
        "--binary", default="sigsweep", metavar="PATH", help="sigsweep, as executors find it"
    )
    parser.add_argument(
        "options", nargs="*", metavar="OPTION", help="after --, options for sigsweep verify"
    )
    arguments = parser.parse_args()
    if arguments.shards < 1:
        parser.error("--shards must be at least 1")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    try:
        paths = read_list(arguments.files_from)
        make_empty_folder(arguments.to)
    except (OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)

    job = Job(
        arguments.binary,
        arguments.options,
        min(arguments.shards, len(paths)),
        arguments.to.resolve(),
    )
    # Dealt out like cards, since neighbours in a list tend to be of a size.
    shards = [(index, paths[index :: job.shards]) for index in range(job.shards)]
    with SparkContext(conf=SparkConf().setAppName("sigsweep")) as spark:
        spark.parallelize(shards, job.shards).foreach(lambda shard: job.run_shard(*shard))
    print(
        f"Wrote {job.shards} shards. "
        f"Join them with: sigsweep merge {job.folder}/*.sqlite --ledger FILE"
    )


if __name__ == "__main__":
    main()
