"""Tags text files or a Parquet table on Spark, and writes Parquet with one more column, `tokens`.

spark-submit spark_job.py INPUT OUTPUT [--column NAME] [--model MODEL] [--dict FILE]...
"""

import argparse

from pyspark.sql import SparkSession

import hanbeam
import hanbeam.spark


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Tags Chinese text on Spark, and writes Parquet.")
    parser.add_argument("input", help="a file, a folder or a pattern that Spark can read")
    parser.add_argument("output", help="a new folder")
    parser.add_argument("--column", help="read Parquet and tag this column (default: read lines of UTF-8 text)")
    parser.add_argument("--model", default="pku", help="pku, ud or a model file on the driver")
    parser.add_argument("--dict", action="append", default=[], help="a user dictionary on the driver")
    options = parser.parse_args(arguments)

    tagger = hanbeam.Tagger(options.model, options.dict)
    spark = SparkSession.builder.appName("hanbeam").getOrCreate()
    if options.column:
        rows = spark.read.parquet(options.input)
    else:
        # Spark would end a line at a lone CR too, which the command line does not.
        rows = spark.read.text(options.input, lineSep="\n").withColumnRenamed("value", "text")
    rows.withColumn("tokens", hanbeam.spark.tag(options.column or "text", tagger)).write.parquet(options.output)


if __name__ == "__main__":
    main()
