import json
import math
import sys

from peer import answer, start_spark

trips, output, query, places = sys.argv[1:]
places = json.loads(places)
spark = start_spark()


def holds(box, x, y):
    return box[0] <= x <= box[1] and box[2] <= y <= box[3]


def distance(x1, y1, x2, y2):
    along, across = math.sin(math.radians(y2 - y1) / 2), math.sin(math.radians(x2 - x1) / 2)
    chord = along**2 + math.cos(math.radians(y1)) * math.cos(math.radians(y2)) * across**2
    return 0.6213712 * 12742 * math.asin(math.sqrt(chord))


def borough(x, y):
    return next((name for name, box in places["boroughs"] if holds(box, x, y)), "others")


if "borough(" in query:
    spark.udf.register("distance", distance, "double")
    spark.udf.register("borough", borough, "string")
    for name, box in places["landmarks"]:
        spark.udf.register(f"in_{name}", lambda x, y, box=box: int(holds(box, x, y)), "int")

schema = """key string, fare_amount double, pickup_datetime timestamp, pickup_longitude double, pickup_latitude double,
    dropoff_longitude double, dropoff_latitude double, passenger_count int"""
spark.read.csv(trips, header=True, schema=schema).createOrReplaceTempView("trips")
spark.sql(query).write.mode("overwrite").parquet(output)
answer()
