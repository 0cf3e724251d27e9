import sys

from peer import answer, start_spark

events, output, query = sys.argv[1:]
spark = start_spark()
spark.read.json(events).createOrReplaceTempView("events")
spark.sql(query).write.mode("overwrite").parquet(output)
answer()
