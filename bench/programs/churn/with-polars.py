import json
import sys

import polars as pl

events, output, page_counts = sys.argv[1:]
schema = {"userId": pl.String, "gender": pl.String, "page": pl.String, "length": pl.Float64}
(
    pl.scan_ndjson(f"{events}/*.json", schema=schema)
    .filter(pl.col("userId") != "")
    .group_by("userId", "gender")
    .agg(
        pl.len().alias("count_items"),
        pl.col("length").sum().ceil().cast(pl.Int64).alias("sum_length"),
        *[(pl.col("page") == page).sum().alias(name) for name, page in json.loads(page_counts).items()],
    )
    .with_columns(label=(pl.col("submit_downgrade_count") > 0).cast(pl.Int32))
    .sink_parquet(f"{output}/part.parquet", compression="snappy")
)
