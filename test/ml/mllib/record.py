"""Reads the cases as JSON on standard input, and writes MLlib's answers to test/ml/recorded. See scripts/record-mllib.sh."""

import itertools
import json
import math
import os
import sys
from pathlib import Path

import pyspark
from pyspark.ml import Pipeline, classification, clustering, evaluation, feature, regression
from pyspark.ml.linalg import DenseVector, SparseVector
from pyspark.sql import SparkSession

RECORDED = Path(__file__).parent.parent / "recorded"
spec = json.load(sys.stdin, object_hook=lambda value: float(value["number"]) if list(value) == ["number"] else value)
os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
spark = SparkSession.builder.master("local[1]").config("spark.ui.enabled", False).config("spark.sql.shuffle.partitions", 1).getOrCreate()
spark.sparkContext.setLogLevel("ERROR")


def frame_of(schema, rows):
    columns = [column.split() for column in schema.split(", ")]
    typed = lambda value, kind: float(value) if kind == "double" and value is not None else value
    return spark.createDataFrame([[typed(row[name], kind) for name, kind in columns] for row in rows], schema).cache()


tables = {name: frame_of(**table) for name, table in spec["TABLES"].items()}


def make(name, params):
    modules = (feature, classification, regression, clustering, evaluation)
    return next(getattr(module, name) for module in modules if hasattr(module, name))(**params)


def fit(stages, frame):
    return Pipeline(stages=[make(*stage) for stage in stages]).fit(frame)


def plain(value):
    """As Mastic writes a value in JSON."""
    if isinstance(value, SparseVector):
        return {"size": value.size, "indices": value.indices.tolist(), "values": plain(value.values.tolist())}
    if isinstance(value, (list, DenseVector)):
        return [plain(item) for item in value]
    return "NaN" if isinstance(value, float) and math.isnan(value) else value


def outputs(case):
    model = fit(case["stages"], tables["small"])
    return model, [row.out for row in model.transform(tables[case["on"]]).sort("id").collect()]


def vocabulary(case):
    model, vectors = outputs(case)
    terms = model.stages[-1].vocabulary
    return [{terms[at]: count for at, count in zip(vector.indices, vector.values)} for vector in vectors[:10]]


def coefficients(case):
    model = fit(case["stages"], tables[case["on"]])
    last = model.stages[-1]
    if hasattr(last, "theta"):
        first = model.transform(tables[case["on"]]).sort("id").first()
        return {"weights": last.theta.toArray().tolist(), "offsets": list(last.pi), "probability": list(first.probability)}
    if hasattr(last, "coefficientMatrix"):
        return {"weights": last.coefficientMatrix.toArray().tolist(), "offsets": last.interceptVector.toArray().tolist()}
    return {"weights": [last.coefficients.toArray().tolist()], "offsets": [last.intercept]}


def held_out(case):
    *before, (name, params) = case["stages"]
    variants = [{**params, "seed": seed} for seed in case["seeds"]] if "seeds" in case else [params]
    models = [fit([*before, (name, variant)], tables[case["on"]]) for variant in variants]
    return sum(make(*case["evaluator"]).evaluate(model.transform(tables[case["test"]])) for model in models) / len(models)


def metric(case):
    assembler = feature.VectorAssembler(inputCols=["p0", "p1", "p2"], outputCol="probability")
    return make(*case["evaluator"]).evaluate(assembler.transform(tables["scored"]))


def churn(search):
    """The best test AUC of any candidate, which no search by MLlib over that grid can beat."""
    name, grid = search
    folder = Path(os.environ["MASTIC_TEST_DATA"]) / "sparkify/user_features"
    train, test = (spark.read.parquet(str(folder / f"{part}.snappy.parquet")).selectExpr("*", "double(submit_downgrade_count > 0) AS label") for part in ("train", "test"))
    stages = [("VectorAssembler", {"inputCols": spec["CHURN"]["features"], "outputCol": "counts"}), ("MinMaxScaler", {"inputCol": "counts", "outputCol": "features"})]
    scaler = fit(stages, train)
    train, test = (scaler.transform(part).select("features", "label").cache() for part in (train, test))
    evaluator = evaluation.BinaryClassificationEvaluator(numBins=0)
    return max(evaluator.evaluate(make(name, dict(zip(grid, values))).fit(train).transform(test)) for values in itertools.product(*grid.values()))


def record(file, cases, answer):
    path = RECORDED / f"{file}.json"
    known = json.loads(path.read_text())["answers"] if path.exists() and "--all" not in sys.argv else {}
    lines = [f"{json.dumps(name)}: {json.dumps(known[name] if name in known else answer(case))}" for name, case in cases.items()]
    path.write_text('{"pyspark": "%s", "answers": {\n%s\n}}\n' % (pyspark.__version__, ",\n".join(lines)))
    print(f"{path}: {len(lines)} cases", flush=True)


record("features", spec["FEATURES"], lambda case: plain(outputs(case)[1]))
record("vocabularies", spec["VOCABULARIES"], vocabulary)
record("metrics", spec["METRICS"], metric)
record("coefficients", spec["COEFFICIENTS"], coefficients)
record("held-out", spec["HELD_OUT"], held_out)
if "MASTIC_TEST_DATA" in os.environ:
    record("churn", spec["CHURN"]["searches"], churn)
