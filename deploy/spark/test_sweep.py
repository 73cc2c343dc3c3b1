"""Runs the job on a cluster of two executors on loopback.

SIGSWEEP and SIGSWEEP_CORPUS name the binaries. Needs Java and Linux.
"""

import json
import os
import shlex
import sqlite3
import subprocess
import sys
import tarfile
from contextlib import closing
from pathlib import Path

import pytest

from sweep import Job, make_empty_folder, read_list

HERE = Path(__file__).resolve().parent
SIGSWEEP = Path(os.environ["SIGSWEEP"]).resolve()
CORPUS = Path(os.environ["SIGSWEEP_CORPUS"]).resolve()
SHARDS = 6


def sigsweep(*arguments: str | Path, status: int = 0) -> list[str]:
    run = subprocess.run([SIGSWEEP, *arguments], capture_output=True, text=True, check=False)
    assert run.returncode == status, run.stderr
    return run.stdout.removesuffix("\n").split("\n")


def submit(scratch: Path, *arguments: str | Path) -> str:
    """Runs the job, and gives its log."""
    settings = {
        "spark.ui.enabled": "false",
        "spark.master.rest.enabled": "false",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.executor.memory": "512m",
        "spark.local.dir": str(scratch),
        # Both executors are up before the first task starts.
        "spark.cores.max": "2",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "120s",
    }
    tools = Path(sys.executable).parent
    environment = os.environ | {
        "PATH": f"{tools}{os.pathsep}{os.environ['PATH']}",
        "PYSPARK_PYTHON": sys.executable,
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_LOCAL_HOSTNAME": "localhost",
        "TMPDIR": str(scratch),
    }
    command: list[str | Path] = [tools / "spark-submit", "--master", "local-cluster[2,1,1024]"]
    for name, value in settings.items():
        command += ["--conf", f"{name}={value}"]
    command += [HERE / "sweep.py", *arguments]
    run = subprocess.run(
        command, env=environment, cwd=scratch, capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stdout or run.stderr
    return run.stdout + run.stderr


def test_a_cluster_that_loses_an_executor_gives_the_records_of_one_machine(tmp_path: Path) -> None:
    archive, shared, listing = tmp_path / "archive", tmp_path / "shared", tmp_path / "list"
    subprocess.run([CORPUS, "cases", archive], check=True)
    containers = sorted(archive.rglob("*.ddoc"))
    with tarfile.open(archive / "a bundle õ.tar.gz", "w:gz") as bundle:
        for container in containers[:20]:
            bundle.add(container, container.name)
    paths = [*containers, archive / "a bundle õ.tar.gz", archive / "absent.ddoc"]
    listing.write_bytes(b"\n".join(map(bytes, paths)))
    trust: list[str | Path] = ["--trust", archive / "trust.pem"]

    wrapper = tmp_path / "sigsweep"
    wrapped = [sys.executable, HERE / "lose_executor.py", tmp_path / "lost", SIGSWEEP]
    wrapper.write_text(f'#!/bin/sh\nexec {shlex.join(map(str, wrapped))} "$@"\n')
    wrapper.chmod(0o755)
    job: list[str | Path] = [
        "--files-from",
        listing,
        "--shards",
        str(SHARDS),
        "--to",
        shared,
        "--binary",
        wrapper,
    ]
    log = submit(tmp_path, *job, "--", *trust)

    assert "Lost executor" in log
    shards = sorted(shared.iterdir())
    assert [shard.name for shard in shards] == [
        f"shard-{index:05}.sqlite" for index in range(SHARDS)
    ]
    sigsweep("merge", *shards, "--ledger", tmp_path / "merged.sqlite")
    with closing(sqlite3.connect(tmp_path / "merged.sqlite")) as ledger:
        merged = [line for (line,) in ledger.execute("SELECT json FROM latest ORDER BY path")]
    single = sigsweep("verify", "--files-from", listing, "--format", "jsonl", *trust, status=1)
    assert sorted(merged) == sorted(single)
    assert len(merged) == len(containers) + 20 + 1
    assert {"valid", "invalid", "unreadable"} <= {json.loads(line)["verdict"] for line in merged}


def test_a_run_that_cannot_be_done_fails_its_task_and_leaves_nothing(tmp_path: Path) -> None:
    job = Job(str(SIGSWEEP), ["--trust", str(tmp_path / "absent.pem")], 1, tmp_path)
    with pytest.raises(RuntimeError, match=r"status 2.*absent\.pem"):
        job.run_shard(0, [bytes(tmp_path)])
    assert not any(tmp_path.iterdir())


def test_an_executor_that_cannot_see_the_archive_fails_its_task(tmp_path: Path) -> None:
    with pytest.raises(RuntimeError, match="no input exists"):
        Job(str(SIGSWEEP), [], 1, tmp_path).run_shard(0, [bytes(tmp_path / "not-mounted")])
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("content", "paths"),
    [(b"/a\r\n\r\n/b \xf5\r\n/a\r\n", [b"/a", b"/b \xf5"]), (b"/a\nb\0/c\0", [b"/a\nb", b"/c"])],
)
def test_a_list_gives_each_path_once(tmp_path: Path, content: bytes, paths: list[bytes]) -> None:
    (tmp_path / "list").write_bytes(content)
    assert read_list(tmp_path / "list") == paths


def test_relative_paths_and_a_used_folder_are_refused(tmp_path: Path) -> None:
    (tmp_path / "list").write_text("a.ddoc\n")
    with pytest.raises(ValueError, match="relative"):
        read_list(tmp_path / "list")
    with pytest.raises(ValueError, match="not empty"):
        make_empty_folder(tmp_path)
