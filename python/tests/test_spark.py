"""`hanbeam.spark` and the example job, on a cluster of two executors that are processes of their own."""

import ipaddress
import os
import runpy
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import hanbeam
from support import AWKWARD, BINARY, PATIENCE, ROOT, command_line, many_texts, parse, run, run_examples, tuples

pytestmark = pytest.mark.spark
TEXTS = AWKWARD + many_texts(6000)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


def descendants():
    return psutil.Process().children(recursive=True)


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    from pyspark.sql import SparkSession

    folder = tmp_path_factory.mktemp("spark")
    # Short jobs gain nothing from Java's slower compiler or its parallel collector.
    java = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    settings = {
        "spark.driver.extraJavaOptions": java,
        "spark.executor.extraJavaOptions": java,
        "spark.driver.host": "127.0.0.1",
        "spark.local.dir": str(folder),
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.scheduler.maxRegisteredResourcesWaitingTime": f"{PATIENCE}s",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "200",
        "spark.sql.files.maxPartitionBytes": "100k",
        "spark.sql.warehouse.dir": str(folder / "warehouse"),
        "spark.ui.enabled": "false",
    }
    environment = {
        "PYSPARK_PYTHON": sys.executable,
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_LOCAL_HOSTNAME": "127.0.0.1",
        "SPARK_SCALA_VERSION": "2.13",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, value in environment.items():
            patch.setenv(name, value)
        before = set(descendants())
        session = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings).getOrCreate()
        yield session
        ours = set(descendants()) - before
        session.stop()
    # Spark's driver ends when its standard input does.
    session.sparkContext._gateway.proc.stdin.close()
    for straggler in psutil.wait_procs(ours, timeout=20)[1]:
        straggler.kill()


def run_job(*arguments):
    runpy.run_path(str(ROOT / "python/examples/spark_job.py"))["main"](list(map(str, arguments)))


def read_parts(folder):
    return pa.concat_tables(map(pq.read_table, sorted(folder.glob("part-*.parquet"))))


def write_parts(folder, texts):
    folder.mkdir()
    table = pa.table({"id": range(len(texts)), "body": texts})
    for start in range(0, len(texts), 1000):
        pq.write_table(table.slice(start, 1000), folder / f"{start}.parquet")


def test_the_job_tags_text_as_the_command_line_does(spark, model, dictionary, tmp_path):
    text = tmp_path / "in.txt"
    text.write_bytes("\n".join(TEXTS).encode() + b"\xff\n")
    run_job(text, tmp_path / "out", "--model", model, "--dict", dictionary)
    expected = parse(run(BINARY, "tag", text, "-f", "jsonl", "-m", model, "--dict", dictionary).stdout)
    assert tuples(read_parts(tmp_path / "out")["tokens"].to_pylist()) == expected


def test_the_job_tags_parquet_and_keeps_nulls(spark, tmp_path):
    write_parts(tmp_path / "in", [None, *AWKWARD])
    run_job(tmp_path / "in", tmp_path / "out", "--column", "body", "--model", "ud")
    table = read_parts(tmp_path / "out")
    assert table.column_names == ["id", "body", "tokens"]
    assert tuples(table["tokens"].to_pylist()) == [None, *command_line(AWKWARD, "-m", "ud")]


def test_the_manual(spark):
    run_examples("docs/spark.md", spark=spark)


def test_each_worker_loads_the_model_once(spark, model):
    from pyspark.sql.functions import arrow_udf

    from hanbeam.spark import tag

    @arrow_udf("struct<worker: long, loads: long>")
    def watch(tokens: pa.Array) -> pa.Array:
        from hanbeam.spark import _load

        return pa.array([{"worker": os.getpid(), "loads": _load.cache_info().misses}] * len(tokens))

    rows = spark.range(4000, numPartitions=10).selectExpr("string(id) as text")
    seen = rows.select(watch(tag("text", hanbeam.Tagger(model, beam=3))).alias("seen")).select("seen.*").collect()
    workers = {row.worker for row in seen}
    # Twenty batches in ten tasks, and no worker's count of loads moves after its first.
    assert 2 <= len(set(seen)) == len(workers) < 10
    assert min(row.loads for row in seen) >= 1


def test_the_cluster_listens_on_loopback_alone(spark):
    spark.range(2).collect()
    java = [process for process in descendants() if process.name() == "java"]
    sockets = [found for process in java for found in process.net_connections() if found.status == "LISTEN"]
    assert len(java) == 3
    assert sockets
    assert all(ipaddress.ip_address(found.laddr.ip.removeprefix("::ffff:")).is_loopback for found in sockets)


def test_the_output_is_the_same_when_an_executor_is_killed(spark, model, dictionary, tmp_path):
    from pyspark import TaskContext
    from pyspark.sql.functions import arrow_udf

    from hanbeam.spark import tag

    expected = command_line(TEXTS, "-m", model, "--dict", dictionary)
    own = shutil.copy(model, tmp_path / "own.hbm")
    tagger = hanbeam.Tagger(own, [dictionary])
    # The executors share this disk, so only this shows that the files are shipped.
    own.unlink()
    dictionary.unlink()
    write_parts(tmp_path / "in", TEXTS)
    marks = tmp_path
    patience = PATIENCE

    @arrow_udf("array<struct<word: string, tag: string, start: int, end: int>>")
    def stall(ids: pa.Array, tokens: pa.Array) -> pa.Array:
        """Holds one task in its third batch, the first time round."""
        if 3400 in ids.to_pylist():
            if TaskContext.get().attemptNumber() > 0:
                (marks / "retried").touch()
            else:
                (marks / f"stalled-{os.getpid()}").touch()
                time.sleep(patience)
        return tokens

    tagged = spark.read.parquet(str(tmp_path / "in")).select("id", stall("id", tag("body", tagger)).alias("tokens"))
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(tagged.write.parquet, str(tmp_path / "out"))
        [mark] = wait_until(lambda: list(marks.glob("stalled-*")) or (job.done() and [job.result()]))
        [worker] = [process for process in descendants() if mark.name == f"stalled-{process.pid}"]
        executor = next(process for process in worker.parents() if process.name() == "java")
        assert executor in descendants()
        assert any("CoarseGrainedExecutorBackend" in argument for argument in executor.cmdline())
        for process in [executor, worker]:
            process.kill()
        job.result(PATIENCE)

    table = read_parts(tmp_path / "out").sort_by("id")
    assert (marks / "retried").exists()
    assert table["id"].to_pylist() == list(range(len(TEXTS)))
    assert tuples(table["tokens"].to_pylist()) == expected


class OfAnotherRelease(hanbeam.Tagger):
    """Its pickle is that of a tagger whose built-in model the executors lack."""

    def __reduce__(self):
        return object.__new__, (hanbeam.Tagger,), self.__getstate__() | {"_core": (None, 0)}


def test_an_executor_with_another_model_is_refused(spark):
    import hanbeam.spark

    frame = spark.createDataFrame([("我爱北京",)], "text string")
    with pytest.raises(Exception, match="built-in model is not the driver's"):
        frame.select(hanbeam.spark.tag("text", OfAnotherRelease())).collect()
