"""The benchmark's work, as each peer would do it: peers.py PEER WORK INPUT OUTPUT.

`prepare TABLE` writes the table in the other formats, and `same OURS THEIRS...` compares outputs.
"""

from __future__ import annotations

import gzip
import shutil
import sys
from typing import TYPE_CHECKING

# Each peer is imported only when it runs, since its start-up is part of its time.
if TYPE_CHECKING:
    import polars as pl


def polars_steps(table: pl.LazyFrame) -> pl.LazyFrame:
    import polars as pl

    col = pl.col
    return table.filter(col("price") != "n/a").select(
        "id",
        col("name").str.strip_chars().str.replace_all(r"\s+", " ").str.to_lowercase(),
        col("city").str.strip_chars().str.to_uppercase(),
        col("phone").str.replace_all(r"\D+", ""),
        "price",
        (col("price").cast(pl.Float64) * 100).round().cast(pl.Int64).alias("cents"),
        col("date").str.to_date("%m/%d/%Y"),
        col("tags").str.split(";").list.unique().list.sort().list.join("|"),
        col("meta").str.json_path_match("$.sku").alias("sku"),
        col("note").fill_null("none"),
    )


def scan(path: str) -> pl.LazyFrame:
    import polars as pl

    if path.endswith(".xlsx"):
        return pl.read_excel(path, infer_schema_length=0).lazy()
    if path.endswith(".jsonl"):
        return pl.scan_ndjson(path)
    return pl.scan_parquet(path) if path.endswith(".parquet") else pl.scan_csv(path, infer_schema=False)


def run_polars(work: str, source: str, target: str) -> None:
    import polars as pl

    table = scan(source)
    match work.split("-"):
        case ["recipe"]:
            table = polars_steps(table)
        case ["sort"]:
            table = table.sort("date", maintain_order=True)
        case ["cross"]:
            table = table.join(
                scan("lookup.csv"), left_on="id", right_on="key", how="left", maintain_order="left"
            )
        case ["count"]:
            table = table.with_columns(n=pl.len().over("phone"))
        case ["dedupe"]:
            table = table.unique(["name", "city"], keep="first", maintain_order=True)
        case ["split"]:
            parts = (
                pl.col("date").str.split_exact("/", 2).struct.rename_fields(["date 1", "date 2", "date 3"])
            )
            table = table.with_columns(parts).unnest("date")
        case ["facet", column]:
            counts = table.select(pl.col(column).alias("value").value_counts()).unnest("value")
            table = counts.sort(["count", "value"], descending=[True, False])
        case _:
            table = table.with_columns(pl.col("name").str.strip_chars().str.to_lowercase())
    if target.endswith(".parquet"):
        table.sink_parquet(target, compression="snappy")
    elif target.endswith(".jsonl"):
        table.sink_ndjson(target)
    else:
        table.sink_csv(target)


QUERIES = {
    "recipe": r"""SELECT
        id, lower(regexp_replace(trim(name), '\s+', ' ', 'g')) AS name, upper(trim(city)) AS city,
        regexp_replace(phone, '\D+', '', 'g') AS phone, price, round(price::DOUBLE * 100)::BIGINT AS cents,
        strptime(date, '%m/%d/%Y')::DATE AS date,
        array_to_string(list_sort(list_distinct(string_split(tags, ';'))), '|') AS tags,
        meta->>'sku' AS sku, coalesce(note, 'none') AS note
        FROM t WHERE price <> 'n/a'""",
    "sort": "FROM t ORDER BY date, id::INT",
    "cross": "SELECT t.*, label FROM t LEFT JOIN read_csv('lookup.csv', all_varchar=true) ON id = key",
    "count": "SELECT *, count(*) OVER (PARTITION BY phone) AS n FROM t",
    "dedupe": "SELECT DISTINCT ON (name, city) * FROM t ORDER BY id::INT",
    "split": """SELECT * EXCLUDE (date), split_part(date, '/', 1) AS "date 1",
        split_part(date, '/', 2) AS "date 2", split_part(date, '/', 3) AS "date 3" FROM t""",
}


def run_duckdb(work: str, source: str, target: str) -> None:
    import duckdb

    source, target = (path.replace("'", "''") for path in (source, target))
    readers = {"jsonl": f"read_json('{source}', dateformat='none')", "parquet": f"'{source}'"}
    table = readers.get(source.rpartition(".")[2], f"read_csv('{source}', all_varchar=true)")
    query = QUERIES.get(work, "SELECT * REPLACE (lower(trim(name)) AS name) FROM t")
    duckdb.sql(f"COPY (WITH t AS (FROM {table}) {query}) TO '{target}'")


def run_rapidfuzz(source: str, target: str) -> None:
    """Counts the pairs within one edit, some rows of the matrix at a time, since all of it takes 10 GB."""
    import numpy as np
    from rapidfuzz.distance import Levenshtein
    from rapidfuzz.process import cdist

    names = scan(source).collect()["name"].str.to_lowercase().unique().to_list()
    pairs = 0
    for start in range(0, len(names), 2000):
        some, rest = names[start : start + 2000], names[start:]
        distances = cdist(some, rest, scorer=Levenshtein.distance, score_cutoff=1, dtype=np.uint8, workers=-1)
        pairs += int(np.count_nonzero(np.triu(distances == 1)))
    with open(target, "w", encoding="utf-8") as out:
        print(pairs, file=out)


def prepare(source: str) -> None:
    shutil.copy(source, "t.csv")
    with open(source, "rb") as plain, gzip.open("t.csv.gz", "wb", compresslevel=6) as packed:
        shutil.copyfileobj(plain, packed)
    table = scan(source).collect()
    table.write_ndjson("t.jsonl")
    table.write_parquet("t.parquet", compression="snappy")
    table.head(min(len(table) // 5, 10**6)).write_excel("t.xlsx")
    table.select(key="id", label="phone").sample(fraction=1, shuffle=True, seed=1).write_csv("lookup.csv")


def is_same(paths: list[str]) -> bool:
    """DuckDB keeps no order of rows."""
    ours, polars, *duckdb = (scan(path).collect() for path in paths)
    others = (other.select(ours.columns).sort("id") for other in duckdb)
    return ours.equals(polars.select(ours.columns)) and all(ours.sort("id").equals(other) for other in others)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["prepare", source]:
            prepare(source)
        case ["same", *paths]:
            sys.exit(not is_same(paths))
        case ["rapidfuzz", _, source, target]:
            run_rapidfuzz(source, target)
        case [peer, work, source, target]:
            {"polars": run_polars, "duckdb": run_duckdb}[peer](work, source, target)
