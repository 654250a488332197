"""The benchmark's work, as each peer would do it: peers.py WORK INPUT OUTPUT. All write the same bytes."""

from __future__ import annotations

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


def polars_recipe(source: str, target: str) -> None:
    import polars as pl

    polars_steps(pl.scan_csv(source, infer_schema=False)).sink_csv(target)


def polars_map(source: str, target: str) -> None:
    import polars as pl

    name = pl.col("name").str.strip_chars().str.to_lowercase()
    pl.scan_csv(source, infer_schema=False).with_columns(name).sink_csv(target)


def duckdb_recipe(source: str, target: str) -> None:
    import duckdb

    duckdb.read_csv(source, all_varchar=True).filter("price <> 'n/a'").project(r"""
        id, lower(regexp_replace(trim(name), '\s+', ' ', 'g')) AS name, upper(trim(city)) AS city,
        regexp_replace(phone, '\D+', '', 'g') AS phone, price, round(price::DOUBLE * 100)::BIGINT AS cents,
        strptime(date, '%m/%d/%Y')::DATE AS date,
        array_to_string(list_sort(list_distinct(string_split(tags, ';'))), '|') AS tags,
        meta->>'sku' AS sku, coalesce(note, 'none') AS note
    """).write_csv(target)


if __name__ == "__main__":
    works = {"polars-recipe": polars_recipe, "polars-map": polars_map, "duckdb-recipe": duckdb_recipe}
    works[sys.argv[1]](sys.argv[2], sys.argv[3])
