import sys

import lightgbm
import pyarrow.parquet as pq
from peer import THREADS

source, model = sys.argv[1:]
table = pq.read_table(source)
rows = lightgbm.Dataset(table.drop(["id", "label"]), table["label"])
params = {"objective": "binary", "num_leaves": 31, "max_bin": 255, "num_threads": THREADS, "verbose": -1}
lightgbm.train(params, rows, num_boost_round=100).save_model(model)
