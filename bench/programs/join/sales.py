import sys

from peer import answer, start_spark

orders, customers, output, query = sys.argv[1:]
spark = start_spark()
spark.read.parquet(orders).createOrReplaceTempView("orders")
spark.read.parquet(customers).createOrReplaceTempView("customers")
spark.sql(query).write.mode("overwrite").parquet(output)
answer()
