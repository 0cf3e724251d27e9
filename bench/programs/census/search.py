import sys

from peer import THREADS, answer, start_spark

spark = start_spark()

from pyspark.ml import Pipeline
from pyspark.ml.classification import DecisionTreeClassifier, LogisticRegression, RandomForestClassifier
from pyspark.ml.evaluation import BinaryClassificationEvaluator
from pyspark.ml.feature import OneHotEncoder, StringIndexer, VectorAssembler
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder

SEARCHES = {
    "logistic": (LogisticRegression(), {"regParam": [0.01, 0.5, 2], "elasticNetParam": [0, 0.5, 1], "maxIter": [1, 5, 10]}),
    "tree": (DecisionTreeClassifier(), {"maxDepth": [1, 2, 6, 10], "maxBins": [20, 40, 80]}),
    "forest": (RandomForestClassifier(), {"maxDepth": [3, 5, 7], "maxBins": [20, 50], "numTrees": [5, 10]}),
}

people = spark.read.csv(sys.argv[1], header=True, inferSchema=True)
texts = [name for name, kind in people.dtypes if kind == "string"]
indexes, dummies = ([f"{name}_{suffix}" for name in texts] for suffix in ("index", "dummies"))
stages = [
    StringIndexer(inputCols=texts, outputCols=indexes),
    OneHotEncoder(inputCols=indexes, outputCols=dummies),
    VectorAssembler(inputCols=dummies + ["age", "fnlwgt", "hours", "gain", "loss", "years"], outputCol="features"),
]
encoded = Pipeline(stages=stages).fit(people).transform(people)
train, test = (encoded.filter(rows).select("features", "label").cache() for rows in ("NOT held_out", "held_out"))
evaluator = BinaryClassificationEvaluator(rawPredictionCol="probability")

aucs = {}
for name, (estimator, axes) in SEARCHES.items():
    grid = ParamGridBuilder()
    for param, values in axes.items():
        grid.addGrid(estimator.getParam(param), values)
    search = CrossValidator(estimator=estimator, estimatorParamMaps=grid.build(), evaluator=evaluator, numFolds=5, seed=1, parallelism=THREADS)
    aucs[name] = evaluator.evaluate(search.fit(train).transform(test))
answer(**aucs)
