"""Builds a collection and searches it on Spark: python on_spark.py SOURCE COLLECTION QUERY

Run by itself it uses this machine's cores, and under spark-submit whatever cluster that names.
"""

import os
import sys

from pyspark.sql import SparkSession

import xcde.spark


def main(source: str, collection: str, query: str) -> None:
    builder = SparkSession.builder.config("spark.log.level", "ERROR")
    if "PYSPARK_GATEWAY_PORT" not in os.environ:
        # The workers need the Python that has xcde, and nothing needs the network.
        os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
        builder = builder.master("local[*]").config("spark.ui.enabled", "false")
    spark = builder.getOrCreate()

    report = xcde.spark.build(spark, source, collection)
    print(f"{report.added} added, {report.replaced} replaced, {report.unchanged} unchanged")

    xcde.spark.register(spark)
    hits = spark.read.format("xcde").option("query", query).load(collection)
    hits.select("document", "line", "left", "match", "right").show(truncate=40)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
