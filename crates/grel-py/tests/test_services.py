"""Reconciling against datasette-reconcile, a service that others wrote, from Python and from the command."""

import http.server
import json
import re
import sqlite3
import subprocess
import sys
import threading

import pyarrow as pa
import pytest

import grel
from grel import _native
from grel._recipe import Settings
from support import add, cells, command_line, step

TOWNS = [("T1", "Oslo", "NO", 709037), ("T2", "Lima", "PE", 9674755), ("T3", "Lima", "US", 35579)]
TOWNS += [(f"T{number}", f"Åby & {number}.", "SE", number) for number in range(10, 45)]
TABLE = pa.table({"town": ["oslo", "Lima", "Lima", "Atlantis", None], "land": ["NO", "US", "PE", None, "NO"]})
NOWHERE = "http://127.0.0.1:9/recon"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("service")
    with sqlite3.connect(folder / "places.db") as database:
        database.execute("create table towns (id text primary key, name text, country text, people integer)")
        database.executemany("insert into towns values (?, ?, ?, ?)", TOWNS)
    database.close()
    table = {"plugins": {"datasette-reconcile": {"name_field": "name"}}}
    (folder / "metadata.json").write_text(json.dumps({"databases": {"places": {"tables": {"towns": table}}}}))
    command = [sys.executable, "-m", "datasette", "places.db", "-m", "metadata.json", "--port", "0"]
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as server:
        found = (re.search(r"http://127\.0\.0\.1:\d+", line) for line in server.stderr)
        try:
            yield next(filter(None, found))[0] + "/places/towns/-/reconcile"
        finally:
            server.terminate()


def reconcile(address, **config):
    return step("recon", "town", config={"service": address, "autoMatch": True, **config})


def extend(address):
    fields = {"endpoint": address, "extension": {"properties": [{"id": "people"}]}, "columnInsertIndex": 1}
    return step("extend-reconciled-data", baseColumnName="town", **fields)


def judge(text, entity):
    match = {"id": entity, "name": text.upper()}
    return step("recon-judge-similar-cells", "town", similarValue=text, judgment="matched", match=match)


def test_reconciling_by_a_second_column_and_extending(service):
    recipe = [
        reconcile(service, columnDetails=[{"column": "land", "propertyID": "country"}]),
        extend(service),
    ]
    result = grel.apply(recipe, TABLE, allow_hosts=["127.0.0.1"])
    assert result["town"].to_pylist() == ["Oslo", "Lima", "Lima", "Atlantis", None]
    assert result["people"].to_pylist() == [709037, 35579, 9674755, None, None]
    assert cells(command_line(recipe, TABLE, "--allow-host", "127.0.0.1")) == cells(result)


def test_several_batches_of_text_that_needs_escaping(service):
    ids, names = ([town[place] for town in TOWNS[3:]] for place in (0, 1))
    result = grel.apply(reconcile(service), pa.table({"town": names}), allow_hosts="127.0.0.1", matched="id")
    assert result["town"].to_pylist() == ids


def test_a_moved_service_is_repeated_from_the_cache(service, tmp_path):
    recipe = [reconcile(NOWHERE), add("score", "town", "cell.recon.best.score"), extend(NOWHERE)]
    options = {"services": {NOWHERE: service}, "cache": tmp_path / "answers"}
    first = grel.apply(recipe, TABLE[:1], allow_hosts=["127.0.0.1"], **options)
    assert first.to_pylist() == [{"town": "Oslo", "people": 709037, "score": 100.0, "land": "NO"}]
    assert grel.apply(recipe, TABLE[:1], offline=True, **options) == first


def test_a_failure_is_remembered_until_it_is_asked_again(tmp_path):
    seen = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            seen.append(self.headers)
            self.send_response(401 if len(seen) == 1 else 200)
            self.end_headers()
            self.wfile.write(b"page")

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"'http://127.0.0.1:{server.server_port}/' + value"
        fields = {"baseColumnName": "town", "newColumnName": "page", "urlExpression": address}
        recipe = step("column-addition-by-fetching-urls", **fields)
        options = {
            "allow_hosts": "127.0.0.1",
            "cache": tmp_path / "answers",
            "remember_failures": True,
            "contact": "library@example.org",
            "request_headers": {"127.0.0.1": {"X-Api-Key": "hunter2"}},
            "requests_at_once": 1,
        }
        for _ in range(2):
            with pytest.warns(grel.GrelWarning, match="status 401"):
                grel.apply(recipe, TABLE[:1], **options)
        result = grel.apply(recipe, TABLE[:1], ask_again="failed", **options)
        server.shutdown()
    assert result["page"].to_pylist() == ["page"]
    assert [headers["X-Api-Key"] for headers in seen] == ["hunter2", "hunter2"]
    assert seen[0]["User-Agent"].endswith("(library@example.org)")
    with pytest.raises(ValueError, match='"failed" and "empty"'):
        grel.apply([], TABLE, ask_again="all", **options)


def test_without_consent_the_host_is_named():
    with pytest.raises(grel.CompileError, match=re.escape('allow_hosts=["127.0.0.1:9"]')):
        grel.apply(reconcile(NOWHERE), TABLE)
    with pytest.raises(ValueError, match='"name", "id" or "text"'):
        grel.apply([], TABLE, matched="label")


def test_partitions_refuse_requests_by_name():
    job = _native.Job(json.dumps(reconcile(NOWHERE)), ["town"], [], Settings())
    with pytest.raises(
        grel.CompileError, match=r"step 1 \(core/recon\): cannot run on partitions"
    ) as refusal:
        _native.Pass(job, [], True).describe()
    assert "allow_hosts" not in str(refusal.value)


def test_spark_keeps_judgments_through_a_sort(spark):
    order = {"op": "core/row-reorder", "sorting": {"criteria": [{"column": "line", "valueType": "number"}]}}
    recipe = [reconcile(NOWHERE), judge("oslo", "T1"), judge("lima", "T2"), order]
    frame = spark.createDataFrame([(2, "oslo"), (1, "lima"), (3, "oslo")], "line int, town string")
    result = grel.spark.apply(recipe, frame.repartition(2), order="line", offline=True, matched="id")
    assert [row.town for row in result.collect()] == ["T2", "T1", "T1"]


def test_a_script_runs_only_with_consent():
    script, table = "jython:return value[::-1]", pa.table({"town": ["Oslo"]})
    with pytest.raises(grel.CompileError, match="allow_python=True"):
        grel.map(script, table, "town")
    assert grel.map(script, table, "town", allow_python=True)["town"].to_pylist() == ["olsO"]
