"""The benchmark recipe on a Polars frame in memory, against its translation: frames.py RECIPE TABLE.csv"""

import statistics
import sys
import time
from collections.abc import Callable

import polars as pl
from peers import polars_steps

import grel

ROUNDS = 9


def main(recipe: str, table: str) -> None:
    frame = pl.read_csv(table, infer_schema=False)
    runners: dict[str, Callable[[], pl.DataFrame]] = {
        "grel.apply": lambda: grel.apply(recipe, frame),
        "Polars, streaming": lambda: polars_steps(frame.lazy()).collect(engine="streaming"),
        "Polars, in-memory": lambda: polars_steps(frame.lazy()).collect(engine="in-memory"),
    }
    ours, *theirs = (run() for run in runners.values())
    # The translation is spared printing its dates.
    theirs = [other.cast({"date": pl.String}) for other in theirs]
    if not all(ours.equals(other) and ours.schema == other.schema for other in theirs):
        sys.exit("the results differ")
    del ours, theirs

    times: dict[str, list[tuple[float, float]]] = {name: [] for name in runners}
    for _ in range(ROUNDS):
        for name, run in runners.items():
            wall, cpu = time.perf_counter(), time.process_time()
            run()
            times[name].append((time.perf_counter() - wall, time.process_time() - cpu))

    print(
        f"{len(frame):,} rows, Polars {pl.__version__}, {pl.thread_pool_size()} threads, median of {ROUNDS}\n"
    )
    print("| | Wall | CPU | Wall, to grel's | CPU, to grel's |\n| --- | --- | --- | --- | --- |")
    medians = {
        name: [statistics.median(kind) for kind in zip(*runs, strict=True)] for name, runs in times.items()
    }
    our_wall, our_cpu = medians["grel.apply"]
    for name, (wall, cpu) in medians.items():
        print(f"| {name} | {wall:.2f} s | {cpu:.2f} s | {wall / our_wall:.2f} | {cpu / our_cpu:.2f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
