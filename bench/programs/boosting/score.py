import os
import sys

import lightgbm
import pyarrow as pa
import pyarrow.parquet as pq
from peer import THREADS

source, model, output = sys.argv[1:]
table = pq.read_table(source)
scores = lightgbm.Booster(model_file=model).predict(table.drop(["id", "label"]), num_threads=THREADS)
os.makedirs(output)
pq.write_table(table.select(["id", "label"]).append_column("score", pa.array(scores)), f"{output}/scores.parquet")
