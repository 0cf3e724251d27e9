"""Runs the cases in cases/ on PySpark, and writes what it gave to recorded/. Start it with `npm run record:spark`."""

import calendar
import datetime
import decimal
import json
import math
import os
import re
import sys
import time
import warnings
from pathlib import Path

os.environ.update(TZ="UTC", SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
time.tzset()
warnings.simplefilter("ignore", FutureWarning)

from pyspark.sql import Column, DataFrame, SparkSession, Window, functions, types

HERE = Path(__file__).parent
METHODS = {
    "eq": "__eq__", "neq": "__ne__", "gt": "__gt__", "gte": "__ge__", "lt": "__lt__", "lte": "__le__",
    "add": "__add__", "sub": "__sub__", "mul": "__mul__", "div": "__truediv__", "mod": "__mod__", "neg": "__neg__",
    "and_": "__and__", "or_": "__or__", "not_": "__invert__", "as_": "alias",
    "startsWith": "startswith", "endsWith": "endswith",
    "ascNullsLast": "asc_nulls_last", "descNullsFirst": "desc_nulls_first",
}  # fmt: skip
for ours, theirs in METHODS.items():
    setattr(Column, ours, getattr(Column, theirs))
DataFrame.as_ = DataFrame.alias


class Functions:
    """PySpark's functions under their camelCase names."""

    def __getattr__(self, name):
        return getattr(functions, re.sub("[A-Z]", lambda letter: "_" + letter[0].lower(), name))


def as_python(code):
    """A case's JavaScript as Python, which differs only in its arrow functions and reserved words."""
    return re.sub(r"\.(and|or|not|as)\(", r".\1_(", re.sub(r"\(([\w, ]*)\) =>", r"lambda \1:", code))


def read_cases(path):
    section, cases = None, []
    for line in path.read_text().splitlines():
        if line.startswith("["):
            section = line
        elif line.startswith("  python: "):
            cases[-1][2] = line.removeprefix("  python: ")
        elif line and line[0] not in " #":
            cases.append([section, line, None])
    return cases


def literal(value, kind):
    """A value of tables.json as Spark SQL, so that Spark needs no Python workers to read it."""
    if value is None:
        text = "NULL"
    elif isinstance(kind, types.ArrayType):
        text = f"array({', '.join(literal(item, kind.elementType) for item in value)})"
    elif isinstance(kind, types.MapType):
        pairs = [f"{literal(key, kind.keyType)}, {literal(item, kind.valueType)}" for key, item in value.items()]
        text = f"map({', '.join(pairs)})"
    elif isinstance(kind, types.StructType):
        text = f"struct({', '.join(literal(value[field.name], field.dataType) for field in kind)})"
    else:
        text = "'" + str(value).replace("\\", "\\\\").replace("'", "\\'") + "'"
    return f"CAST({text} AS {kind.simpleString()})"


def load_table(spark, name, table):
    schema = spark.createDataFrame([], table["schema"]).schema
    rows = table["rows"] or [[None] * len(schema)]
    values = ", ".join(f"({', '.join(literal(v, f.dataType) for v, f in zip(row, schema))})" for row in rows)
    kept = "" if table["rows"] else " WHERE false"
    frame = spark.sql(f"SELECT * FROM VALUES {values} AS t({', '.join(schema.names)}){kept}")
    frame.createOrReplaceTempView(name)
    return frame


def type_name(kind):
    if isinstance(kind, types.ArrayType):
        return f"array<{type_name(kind.elementType)}>"
    if isinstance(kind, types.MapType):
        return f"map<{type_name(kind.keyType)},{type_name(kind.valueType)}>"
    if isinstance(kind, types.StructType):
        quoted = [name if re.fullmatch(r"\w+", name) else f"`{name}`" for name in kind.names]
        return f"struct<{','.join(f'{name}:{type_name(field.dataType)}' for name, field in zip(quoted, kind))}>"
    name = kind.simpleString()
    return {"tinyint": "byte", "smallint": "short", "bigint": "long", "void": "null"}.get(name, name)


def plain(value):
    """A value as JSON, in the form that `plain` in cases.ts gives."""
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    if isinstance(value, int) and abs(value) >= 2**53:
        return str(value)
    if isinstance(value, decimal.Decimal):
        return f"{value:f}"
    if isinstance(value, datetime.datetime):
        return f"{calendar.timegm(value.timetuple()) * 10**6 + value.microsecond} us"
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, bytearray):
        return value.hex()
    if isinstance(value, dict):
        return sorted(([plain(key), plain(item)] for key, item in value.items()), key=lambda entry: str(entry[0]))
    return [plain(item) for item in value] if isinstance(value, (list, tuple)) else value


def answer(spark, names, section, code, python):
    table = re.fullmatch(r"\[select from (\w+)\]", section)
    try:
        result = spark.sql(python or code) if section == "[sql]" else eval(python or as_python(code), names)
        if table:
            result = names[table[1]].select(result.alias("value"))
        if not isinstance(result, DataFrame):
            return {"value": plain(result)}
        columns = [[field.name, type_name(field.dataType)] for field in result.schema]
        return {"columns": columns, "rows": plain(result.collect())}
    except Exception as error:
        # Any other failure is a slip in the case, not an answer of Spark's.
        if not type(error).__module__.startswith(("pyspark.errors.exceptions.captured", "py4j.protocol")):
            print(f"Cannot run {code}: {error!r}", file=sys.stderr)
            return None
        return {"error": str(getattr(error, "java_exception", error)).strip().splitlines()[0][:160]}


def main(afresh):
    settings = {
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "1",
        "spark.sql.adaptive.enabled": "false",
        "spark.sql.session.timeZone": "UTC",
        # Without this, Spark 3 throws on text that only Spark 2 would have parsed.
        "spark.sql.legacy.timeParserPolicy": "CORRECTED",
        "spark.sql.warehouse.dir": str(HERE.parents[1] / ".cache" / "spark-warehouse"),
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Dfile.encoding=UTF-8",
    }
    spark = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
    spark.sparkContext.setLogLevel("OFF")
    names = {"F": Functions(), "col": functions.col, "lit": functions.lit, "Window": Window, "spark": spark}
    names.update(true=True, false=False, null=None, NaN=math.nan)
    for name, table in json.loads((HERE / "tables.json").read_text()).items():
        names[name] = load_table(spark, name, table)

    complete = True
    for path in sorted((HERE / "cases").glob("*.txt")):
        recording = HERE / "recorded" / f"{path.stem}.json"
        known = json.loads(recording.read_text()) if recording.exists() and not afresh else {}
        cases = {f"{case[0]} {case[1]}": case for case in read_cases(path)}
        answers = {key: known.get(key) or answer(spark, names, *case) for key, case in cases.items()}
        complete = complete and all(answers.values())
        lines = [json.dumps({key: value}, ensure_ascii=False)[1:-1] for key, value in answers.items() if value]
        recording.write_text("{\n" + ",\n".join(lines) + "\n}\n")
        print(f"{path.stem}: {len(lines)} cases on Spark {spark.version}")
    spark.stop()
    return complete


sys.exit(0 if main("--all" in sys.argv) else 1)
