import json
from datetime import date
from decimal import Decimal

import pyarrow as pa
import pytest
from pyspark.sql import DataFrame

import grel
from support import (
    ACROSS_PARTS,
    BENCHMARK_RECIPE,
    COUNTRIES,
    add,
    benchmark_table,
    cells,
    command_line,
    counts,
    quietly,
    records_table,
    sort,
    step,
    transform,
    where,
)


@pytest.fixture(scope="module")
def shuffled(spark):
    """`records_table` out of order, with its order in a column."""
    table = records_table()
    table = table.append_column("line", pa.array(range(len(table))))
    return spark.createDataFrame(table).repartition(4).localCheckpoint()


def check(recipe, dataframe):
    tables = {"countries": COUNTRIES}
    with quietly():
        result = grel.spark.apply(recipe, dataframe, tables, order="line", drop_order=True)
        report = grel.last_report()
        grel.apply(recipe, records_table(), tables)
    assert result.rdd.getNumPartitions() > 1
    assert cells(result.toArrow()) == cells(command_line(recipe, records_table(), tables=tables))
    assert counts(report) == counts(grel.last_report())


def test_the_benchmark_recipe(spark):
    table = benchmark_table(500)
    result = grel.spark.apply(BENCHMARK_RECIPE, spark.createDataFrame(table))
    assert result.rdd.getNumPartitions() == 4
    assert cells(result.toArrow()) == cells(command_line(json.loads(BENCHMARK_RECIPE.read_text()), table))


@pytest.mark.parametrize("name", ACROSS_PARTS)
def test_a_kind_of_step_gives_the_cells_of_the_command_line(name, shuffled):
    check(ACROSS_PARTS[name], shuffled)


def test_counts_that_are_too_many_to_broadcast(shuffled, monkeypatch):
    monkeypatch.setattr("grel.spark._driver.BROADCAST_COUNTS", 0)
    check([add("n", "city", "facetCount(value.facetCount('value', 'city') % 4, 'value', 'qty')")], shuffled)


def test_untouched_columns_keep_their_types(spark):
    schema = "`a.b` string, small byte, day date, money decimal(4,2), list array<int>, pair struct<x:binary>"
    rows = [("b", 1, date(2020, 1, 1), Decimal("1.10"), [1], (b"\xff",)), ("", None, None, None, [], None)]
    dataframe = spark.createDataFrame(rows, schema)
    with pytest.warns(grel.GrelWarning, match="(?s)rows that tie.*order="):
        result = grel.spark.apply(
            [add("A.B", "money", "value"), sort("small", "number", blankPosition=-1)], dataframe
        )
    assert result.dtypes == [dataframe.dtypes[0], ("A.B", "double"), *dataframe.dtypes[1:]]
    assert [(row[0], *row[2:]) for row in result.collect()] == rows[::-1]


ODD_TYPES = [
    "array()",
    "map()",
    "null",
    "array(null)",
    "named_struct('none', array(), 'n', if(id = 0, 1, null))",
    "map('k', array())",
    "interval '1-2' year to month",
    "interval '-3' year",
    "array(named_struct('span', interval '5' month))",
    "make_interval(1, 2, 3, 4, 5, 6, 7.000008)",
    "interval '1 2' day to hour",
    "named_struct('a', 1, 'a', 2)",
    "parse_json('{\"a\": 1}')",
    "timestamp'9999-12-31 00:00:00Z'",
    "'a' collate utf8_lcase",
    "cast(x'f0' as string)",
]


def test_any_column_passes_through_with_its_metadata(spark):
    columns = [f"{value} c{at}" for at, value in enumerate(ODD_TYPES)]
    dataframe = spark.range(2).selectExpr("id", *columns).withMetadata("id", {"comment": "the key"})
    recipe = [add("text", "c6", "value"), sort("id", "number", reverse=True)]
    result = grel.spark.apply(recipe, dataframe, order="id")
    assert result.dtypes == [dataframe.dtypes[0], ("text", "string"), *dataframe.dtypes[1:]]
    for name in ["id", "c6", "c8", "c11"]:
        assert result.schema[name] == dataframe.schema[name]
    shown = [f"hex(string({name}))" for name in dataframe.columns]
    assert result.selectExpr(*shown).collect() == dataframe.selectExpr(*shown).collect()[::-1]
    assert result.select("text").first().text == "INTERVAL '1-2' YEAR TO MONTH"

    longer = grel.spark.apply([step("row-addition", addedRows=[{}], index=0)], dataframe, order="id")
    assert set(longer.selectExpr(*shown).first()) == {None}


def test_text_that_is_not_utf8_is_refused(spark):
    with pytest.raises(Exception, match='the column "a" has text that is not valid UTF-8'):
        grel.spark.apply([transform("a", "value.toUppercase()")], spark.sql("select cast(x'f0' as string) a"))


def test_spark_connect_is_refused_by_name():
    # The real class needs gRPC and a server.
    remote = type("DataFrame", (DataFrame,), {"__module__": "pyspark.sql.connect.dataframe"})
    with pytest.raises(TypeError, match="Spark Connect"):
        grel.spark.apply([], object.__new__(remote))


def test_a_spark_table_for_cross_and_warnings_from_executors(spark):
    recipe = [transform("city", "value.cross('c', 'city')[0].cells.country.value")]
    dataframe = spark.createDataFrame(pa.table({"city": ["Oslo", "Lima"]}))
    with pytest.warns(grel.GrelWarning, match='"Lima"'):
        result = grel.spark.apply(recipe, dataframe, {"c": spark.createDataFrame(COUNTRIES)})
    assert [row.city for row in result.collect()] == ["Norway", "Lima"]


def test_a_table_with_no_rows(spark):
    recipe = [transform("id", "value + 1"), step("row-addition", addedRows=[{"cells": [{"v": 7}]}])]
    assert [row.id for row in grel.spark.apply(recipe, spark.range(0), order="id").collect()] == [7]


SPLIT = ACROSS_PARTS["column-split"][0]


@pytest.mark.parametrize(
    ("refused", "order", "reason"),
    [
        (step("key-value-columnize", keyColumnName="key", valueColumnName="qty"), "line", "whole table"),
        (transform("tags 2", "value.cross('', 'key').length()"), "line", "whole table"),
        (transform("city", "value.facetCount('value', columnName)"), "line", "whole table"),
        (step("fill-down", "city"), None, "order of the rows"),
        (transform("tags 2", "rowIndex"), None, "order of the rows"),
        (step("row-removal", facets=where("qty", "true"), mode="record-based"), None, "order of the rows"),
    ],
)
def test_a_step_is_refused_by_name_before_any_job(refused, order, reason, shuffled, spark):
    spark.sparkContext.setJobGroup("refused", "none may start")
    try:
        with pytest.raises(grel.CompileError, match=rf"step 2 \({refused['op']}\): .*{reason}"):
            grel.spark.apply([SPLIT, refused], shuffled, order=order)
    finally:
        spark.sparkContext.setJobGroup("others", "")
    assert spark.sparkContext.statusTracker().getJobIdsForGroup("refused") == []


@pytest.mark.parametrize(
    ("order", "message"), [("day", "has '.*' in .* rows"), ("absent", "no column named")]
)
def test_an_order_must_give_every_row_a_place(order, message, shuffled):
    with pytest.raises(ValueError, match=message):
        grel.spark.apply([], shuffled, order=order)
