import sys

from peer import answer, start_spark

train_path, test_path, kind = sys.argv[1:]
spark = start_spark()

from pyspark.ml import Pipeline
from pyspark.ml.evaluation import RegressionEvaluator
from pyspark.ml.feature import VectorAssembler
from pyspark.ml.regression import GBTRegressor, RandomForestRegressor

train = spark.read.parquet(train_path)
assembler = VectorAssembler(inputCols=[name for name in train.columns if name != "fare"], outputCol="features")
regressor = {"forest": RandomForestRegressor, "gbt": GBTRegressor}[kind](labelCol="fare", seed=1)
model = Pipeline(stages=[assembler, regressor]).fit(train)
answer(rmse=RegressionEvaluator(labelCol="fare").evaluate(model.transform(spark.read.parquet(test_path))))
