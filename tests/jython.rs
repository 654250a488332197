//! `jython:` expressions. Where nothing else is said, a script's expected answer is that of Jython 2.7.3.

use serde_json::{Value, json};

use crate::support::{Run, Scratch, grel};

const TABLE: &str = "k,a,n\nx,\"Hello, World\",7\n,pád,-2.5\ny,,0\n";

/// Fails a test that needs Python if there is none, so that it cannot pass without having run.
#[track_caller]
pub(crate) fn require_python() {
    assert!(grel_jython::find_python().is_some(), "this test needs Python 3 on the PATH, and found none");
}

fn transform(script: &str) -> Value {
    json!({"op": "core/text-transform", "columnName": "a", "expression": format!("jython:{script}")})
}

fn apply(recipe: Value, table: &str, flags: &[&str]) -> Run {
    Scratch::new().with("r.json", recipe.to_string()).run(&[&["apply", "r.json"], flags].concat(), table)
}

/// Runs each script as a step that adds a column, and compares the first rows of that.
#[track_caller]
fn assert_answers(cases: &[(&str, Value)]) {
    let step = |(number, (script, _)): (usize, &(&str, Value))| {
        json!({"op": "core/column-addition", "baseColumnName": "a", "newColumnName": number.to_string(),
            "columnInsertIndex": 3 + number, "onError": "store-error", "expression": format!("jython:{script}")})
    };
    let flags = ["--allow-python", "--guess-types", "--to", "json"];
    let output = apply(cases.iter().enumerate().map(step).collect(), TABLE, &flags).ok();
    let rows: Vec<Value> = serde_json::from_str(&output).unwrap();
    for (number, (script, expected)) in cases.iter().enumerate() {
        let expected = expected.as_array().map_or(std::slice::from_ref(expected), Vec::as_slice);
        let found: Vec<_> =
            rows[..expected.len()].iter().map(|row| row[number.to_string()].clone()).collect();
        assert_eq!(found, expected, "{script}");
    }
}

#[test]
fn without_the_flag_nothing_runs() {
    let recipe = json!([transform("return value.upper() + cells['k'].value")]);
    let run = apply(recipe.clone(), TABLE, &[]);
    assert_eq!((run.code, &*run.stdout), (Some(1), ""));
    assert!(run.stderr.contains("--allow-python"), "{}", run.stderr);
    assert_eq!(apply(recipe.clone(), TABLE, &["--skip-unsupported"]).ok(), TABLE);
    assert_eq!(apply(recipe.clone(), TABLE, &["--python", "python3"]).code, Some(2));

    let run = Scratch::new().with("r.json", recipe.to_string()).run(&["check", "r.json"], "");
    assert_eq!(run.code, Some(0), "{}", run.stderr);
    assert!([run.stdout, run.stderr].concat().contains("runs a script in Python (--allow-python)"));

    let run = apply(recipe, TABLE, &["--allow-python", "--python", "no-such-python", "--skip-unsupported"]);
    assert_eq!((run.code, &*run.stdout), (Some(1), ""));
    assert!(run.stderr.contains("cannot start no-such-python"), "{}", run.stderr);
}

#[test]
fn a_script_sees_its_row_and_record() {
    require_python();
    assert_answers(&[
        ("return cells['n'].value + cells.n['value']", json!([14, -5.0, 0])),
        ("name = 'n'\nreturn row['cells'][name].value", json!([7, -2.5, 0])),
        ("return row.index + rowIndex", json!([0, 2, 4])),
        ("return '|'.join(row.columnNames[:3])", json!("k|a|n")),
        ("return '|'.join(row.record.cells.a.value)", json!(["Hello, World|pád", "Hello, World|pád"])),
        ("return row.record.rowCount * 10 + row.record.toRowIndex", json!([22, 22, 13])),
        ("return cells.n", json!([7, -2.5, 0])),
        ("return cell.value == 'Hello, World'", json!([1, 0])),
        // The wording of errors is ours.
        (
            "import sys\nsys.path.append('lib')\nimport x",
            json!("ModuleNotFoundError: No module named 'x' (line 3)"),
        ),
        ("\nreturn cells['nope']", json!("KeyError: 'nope' (line 2)")),
        ("import sys\nsys.exit(3)", json!("SystemExit: 3 (line 2)")),
    ]);
}

#[test]
fn python_2_is_understood() {
    require_python();
    assert_answers(&[
        ("return cells.n.value / 2", json!([3, -1.25, 0])),
        ("x = [-7]\nx[0] /= 2\nreturn x[0]", json!(-4)),
        ("x = '%s'\nx %= 0.1 + 0.2\nreturn x", json!("0.3")),
        ("return 1e+06 * 1e-05", json!(10.0)),
        ("return round(cells.n.value)", json!([7.0, -3.0, 0.0])),
        ("return str(0.1 + 0.2) + ' %s {}'.format(1.1 * 3) % (1 / 3.0)", json!("0.3 0.333333333333 3.3")),
        ("return `10L + 0777` + ur'\\d\\u00e9' + '\\u00e9'", json!("521\\dé\\u00e9")),
        (
            "try:\n  raise ValueError, 'no'\nexcept (KeyError, ValueError), e:\n  return e.message",
            json!("no"),
        ),
        ("if 1 <> 2:\n\tx = long('4')\n      return sum(xrange(x))", json!(6)),
        ("return isinstance(value, basestring) and {'a': 1}.has_key('a')", json!(1)),
        ("return sorted([(1, 'b'), (2, None)], key=lambda (n, s): s)[0][0] + map(len, ['ab'])[0]", json!(4)),
        ("return value.encode('utf8')", json!(["Hello, World", "pÃ¡d"])),
        ("return u'\\xc3\\xa9'.encode('latin1').decode('utf8')", json!("é")),
        (
            "import urllib2\nreturn urllib2.quote(value.encode('utf8'))",
            json!(["Hello%2C%20World", "p%C3%A1d"]),
        ),
        ("import hashlib\nreturn hashlib.md5('abc').hexdigest()", json!("900150983cd24fb0d6963f7d28e17f72")),
        (
            "import re\nreturn re.sub(r'\\w', 'x', value) + re.sub('.*', '!', value)",
            json!(["xxxxx, xxxxx!", "xáx!"]),
        ),
        ("import string\nreturn string.find(value, 'W')", json!([7, -1])),
    ]);
}

#[test]
fn what_python_3_reads_and_python_2_refuses_is_refused() {
    require_python();
    let calls = [
        "int('2020_01')",
        "long('1_0', 16)",
        "float('1_0.5')",
        "int('5L')",
        "map(int, ['1_0'])",
        "sorted(['1_0'], key=float)",
        "[read('1_0') for read in (str, int)]",
        "string.atoi('1_0')",
        "decimal.Decimal('1_0')",
        "fractions.Fraction('1_0')",
        "re.sub('(a)|b', r'\\1', 'b')",
        "chr(300)",
    ];
    let scripts = calls.map(|call| {
        format!(
            "import decimal, fractions, re, string\ntry:\n  {call}\n\
             except (ValueError, decimal.InvalidOperation, re.error):\n  return 'refused'"
        )
    });
    assert_answers(&scripts.each_ref().map(|script| (script.as_str(), json!("refused"))));
}

#[test]
fn texts_and_numbers_give_jythons_answers() {
    require_python();
    assert_answers(&[
        ("return int('- 5') + long('5L') + int('010', 0) + int('ff', 16) + True / 2", json!(263)),
        ("return type(3) is int and isinstance(2.0, float)", json!(1)),
        ("return sum([0.1] * 10) < 1", json!(1)),
        (
            r"return '|'.join(u'a\x0bb\x0cc\x1cd\x85e\u2028f\rg\r\n\nh\n'.splitlines())",
            json!("a\u{b}b\u{c}c\u{1c}d\u{85}e|f|g||h"),
        ),
        (r"return '|'.join(u'a\r\nb\x0c\n'.splitlines(True))", json!("a\r\n|b\u{c}\n")),
        ("return u'ßa éCOLE'.title() + u'ßA'.capitalize() + u'ßA'.swapcase()", json!("ßa Écoleßaßa")),
        ("return u'²'.isdigit() or u'½'.isalnum()", json!(0)),
        ("return format(0.1 + 0.2) + '{:5}{}'.format(0.1 + 0.2, True) + oct(8)", json!("0.3  0.31010")),
        ("return hash(u'ab')", json!(3105)),
        ("import zlib\nreturn zlib.crc32('a')", json!(-390611389)),
        (
            "import re\nreturn re.sub('|a', '-', 'aba') + '|'.join(re.findall(r'\\b|\\w+', 'ab'))",
            json!("-a-b-a-|b|"),
        ),
        ("import urlparse\nreturn urlparse.parse_qs('a=1;b=2')['a'][0]", json!("1")),
        ("import HTMLParser\nreturn HTMLParser.HTMLParser().unescape('&copy;&copy=2')", json!("©&copy=2")),
    ]);
}

#[test]
fn scripts_serve_in_every_place() {
    require_python();
    let recipe = json!([
        {"op": "core/row-star", "starred": true, "engineConfig": {"facets": [{"type": "list", "columnName": "n",
            "expression": "jython:return value == '7'", "selection": [{"v": {"v": 1}}]}]}},
        {"op": "core/mass-edit", "columnName": "a", "expression": "jython:return row.starred and 'star' or 'x'",
            "edits": [{"from": ["star"], "to": "aaaab"}]},
        {"op": "core/text-transform", "columnName": "a", "expression": "jython:return value.replace('aa', 'a')",
            "repeat": true, "repeatCount": 10},
        transform("import datetime\nreturn datetime.datetime(1969, 3, 4, 5) if value == 'ab' else value"),
        transform("return value.hour if rowIndex == 0 else value"),
    ]);
    assert_eq!(apply(recipe, TABLE, &["--allow-python"]).ok(), "k,a,n\nx,5,7\n,pád,-2.5\ny,,0\n");

    let filter = |script| grel(&["filter", script, "--column", "n", "--allow-python"], TABLE);
    assert_eq!(filter("jython:return float(value) < 0").ok(), "k,a,n\n,pád,-2.5\n");
    let run = filter("jython:return value > 100");
    assert!(run.stderr.contains("3 rows had text where a number is needed"), "{}", run.stderr);
    assert_eq!(run.ok(), TABLE);
    let scratch = Scratch::new().with("t.txt", "{{jython:return [rowIndex, cells.n.value]}}");
    let run = scratch.run(&["template", "t.txt", "--separator", ";", "--allow-python"], TABLE);
    assert_eq!(run.ok().trim_end(), "07;1-2.5;20");
}

#[test]
fn a_word_in_a_string_names_no_reconciliation_and_no_column() {
    require_python();
    for (script, is_read) in [
        ("return 'http://service.test/recon?q=' + value", false),
        (r#"return "a \" cell.recon" + 'http://service.test/cells.json'"#, false),
        ("recon = '''it's\ncell.recon''' # cell.recon\nreturn recon", false),
        ("return '#' + str(cell.recon)", true),
        ("# it's\nreturn cell['recon']", true),
    ] {
        let run = apply(json!([transform(script)]), TABLE, &["--allow-python"]);
        assert_eq!(run.stderr.contains("nothing has reconciled"), is_read, "{script}\n{}", run.stderr);
        assert!(!run.stderr.contains("json"), "{script}\n{}", run.stderr);
    }
    let grel = json!([{"op": "core/text-transform", "columnName": "k", "expression": "'/recon cell.recon'"}]);
    apply(grel, TABLE, &["--strict"]).ok();
}

#[test]
fn a_script_reads_and_copies_a_reconciliation() {
    require_python();
    let recipe = json!([
        {"op": "core/recon-use-values-as-identifiers", "columnName": "k"},
        {"op": "core/recon-judge-similar-cells", "columnName": "k", "similarValue": "x", "judgment": "matched",
            "match": {"id": "E1", "name": "Oslo"}},
        transform("return cells.k"),
        transform("return value + cell.recon.match.id + cell['recon']['judgment']"),
        {"op": "core/text-transform", "columnName": "n", "expression": "jython:return cells.a.value"},
        {"op": "core/column-reorder", "columnNames": ["n"]},
    ]);
    assert_eq!(
        apply(recipe, "k,a,n\nx,1,2\ny,3,4\n", &["--allow-python"]).ok(),
        "n\nxE1matched\nyymatched\n"
    );
}

#[test]
fn a_script_that_cannot_run_stops_the_run_before_its_first_row() {
    require_python();
    for (script, words) in [("return (", "return ("), ("import no_such_module", "there is no module")] {
        let facet = json!({"type": "list", "columnName": "a", "expression": format!("jython:{script}"), "selectBlank": true});
        for step in [transform(script), json!({"op": "core/row-star", "engineConfig": {"facets": [facet]}})] {
            let recipe = json!([transform("print 'r' + 'an'\nreturn value"), step]);
            let run = apply(recipe.clone(), TABLE, &["--allow-python"]);
            assert_eq!((run.code, &*run.stdout), (Some(1), ""));
            assert!(run.stderr.starts_with("error[bad-script]: step 2"), "{}", run.stderr);
            assert!(run.stderr.contains(words) && !run.stderr.contains("ran\n"), "{}", run.stderr);
            assert_eq!(apply(recipe, TABLE, &["--allow-python", "--skip-unsupported"]).ok(), TABLE);
        }
    }
}

#[test]
fn only_a_doubtful_script_gets_a_warning() {
    require_python();
    let doubtful = [
        "value.strip()",
        "d = {1: 2}\nfor k in d: return k",
        "[c for c in 'a']\nreturn c",
        "return eval('1')",
    ];
    let sound = ["return sorted({1: 2}.keys())[0]", "return [c for c in 'a'][0] + ''.join(c for c in 'b')"];
    let run =
        apply(doubtful.iter().chain(&sound).copied().map(transform).collect(), "a\n", &["--allow-python"]);
    for step in 1..=doubtful.len() + sound.len() {
        let is_warned = run.stderr.contains(&format!("warning[doubtful-script]: step {step} "));
        assert_eq!(is_warned, step <= doubtful.len(), "{}", run.stderr);
    }
}

#[test]
fn the_streams_and_the_current_folder_are_kept_from_a_script() {
    require_python();
    let script = "jython:import os, sys, json, csv\nprint 'said', value\nos.write(1, bytearray([34, 10]))\n\
                  try:\n  import mine\nexcept ImportError:\n  return value + sys.stdin.read() + '!'";
    let files = ["mine.py", "json.py", "csv.py", "linecache.py"];
    let scratch = files.iter().fold(Scratch::new(), |scratch, name| scratch.with(name, "print('imported')"));
    let mut command = scratch.command(&["map", script, "t.csv", "--column", "a", "--allow-python"]);
    let _scratch = scratch.with("t.csv", "a\n1\n2\n");
    let output = command.env("PYTHONPATH", ".").output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "a\n1!\n2!\n");
    assert_eq!(String::from_utf8_lossy(&output.stderr).replace('\r', ""), "said 1\n\"\nsaid 2\n\"\n");
}

#[test]
fn a_global_lasts_through_the_chosen_rows_at_any_thread_count() {
    require_python();
    let padding = "x".repeat(400);
    let table: String = (0..8000).map(|row| format!("{},{padding}\n", row % 2)).collect();
    let script = "jython:global n\nn = globals().get('n', 0) + 1\nreturn n";
    let expected: String = (1..=4000).map(|count| format!("0,{padding}\n1,{count}\n")).collect();
    for threads in ["1", "4"] {
        let flags = ["-c", "b", "--where", "cells.a.value == '1'", "--allow-python", "--threads", threads];
        let output = grel(&[&["map", script], &flags[..]].concat(), format!("a,b\n{table}")).ok();
        assert!(output == format!("a,b\n{expected}"), "on {threads}");
    }
}

/// Whatever a script starts shares grel's standard error, so these runs return only once all of that has ended.
#[cfg(unix)]
#[test]
fn a_hang_or_a_crash_names_its_step_and_leaves_no_process() {
    require_python();
    let start = "import os, subprocess\nif rowIndex < 1: return value\nsubprocess.Popen(['sleep', '9999'])\n";
    for (end, words) in [("while 1: pass", "more than 2 s"), ("os._exit(7)", "exit status: 7")] {
        let recipe = json!([transform(&format!("{start}{end}"))]);
        let run = apply(recipe, TABLE, &["--allow-python", "--python-timeout", "2"]);
        assert_eq!(run.code, Some(1));
        assert!(run.stderr.contains("step 1 (core/text-transform), row 2: "), "{}", run.stderr);
        assert!(run.stderr.contains(words), "{}", run.stderr);
    }

    let script = "jython:import re\nprint 'begun'\nreturn re.match('(a+)+b', 'a' * 99)";
    let scratch = Scratch::new().with("t.csv", TABLE);
    let mut child = scratch.command(&["map", script, "t.csv", "-c", "a", "--allow-python"]).spawn().unwrap();
    let mut lines = std::io::BufRead::lines(std::io::BufReader::new(child.stderr.take().unwrap()));
    assert_eq!(lines.next().unwrap().unwrap(), "begun");
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(lines.next().is_none());
}
