//! Every diagnostic, as the user sees it, and that none is raised without cause.

use grel_cli::catalogue::PROBLEM_KINDS;
use grel_eval::{Compiler, Diagnostic};
use grel_hir::internal::LINTS;

use crate::support::{Scratch, grel};

const TABLE: &str = "name,First Name,price\ntea,Ada,3\n";

fn check(source: &str) -> Vec<Diagnostic> {
    check_stored(source, true)
}

fn check_stored(source: &str, is_stored: bool) -> Vec<Diagnostic> {
    Compiler::new().columns(["name", "First Name", "price"]).stores_result(is_stored).check(source).0
}

fn fixed(source: &str, diagnostic: &Diagnostic) -> Option<String> {
    let mut text = source.to_owned();
    diagnostic
        .fix
        .as_ref()?
        .edits
        .iter()
        .rev()
        .for_each(|edit| text.replace_range(edit.span.clone(), &edit.text));
    Some(text)
}

#[test]
fn each_lint_fires_on_its_examples_and_its_fixes_cure_them() {
    for lint in LINTS {
        let mut shown = String::new();
        let check = |source: &str| check_stored(source, lint.name == "unstorable-result");
        for example in lint.examples {
            let count = |source: &str| check(source).iter().filter(|found| found.name == lint.name).count();
            assert!(count(example) > 0, "{example}");
            for diagnostic in check(example) {
                shown += &format!("{}\n", diagnostic.render(example));
                if let Some(cured) = fixed(example, &diagnostic).filter(|_| diagnostic.name == lint.name) {
                    assert!(count(&cured) < count(example), "{cured}");
                    assert!(grel_syntax::parse(&cured).errors().is_empty(), "{cured}");
                    shown += &format!("fixed: {cured}\n");
                }
            }
        }
        insta::assert_snapshot!(lint.name, shown);
    }
}

#[test]
fn each_problem_of_a_recipe_comes_from_its_example() {
    for kind in PROBLEM_KINDS.iter().filter(|kind| !kind.step.is_empty()) {
        if kind.flags.contains(&"--allow-python") {
            crate::jython::require_python();
        }
        let scratch = Scratch::new();
        std::fs::write(scratch.path("recipe.json"), kind.step).unwrap();

        let run = scratch.run(&[kind.command, kind.flags].concat(), kind.margins.join(TABLE));
        assert!(run.stderr.contains(&format!("[{}]", kind.name)), "{}", run.stderr);
        insta::assert_snapshot!(kind.name, run.stderr);
    }
}

#[test]
fn sound_expressions_get_no_warning() {
    let sources = [
        r#"value * 2 + value.length() + cells.price.value"#,
        r#"if(value, cells.name, cell.recon.match.name)"#,
        r#"if(isBlank(cells.name), cells.price == null, coalesce(cells.name, cell).value)"#,
        r#"value.parseJson().type + value.parseJson().items[0].length"#,
        r#"value.parseJson()[value] * 2 + forEach(value.parseJson(), item, item.price * 2).sum()"#,
        r#"cell.cross("other", "id").cells.length.value.join(";")"#,
        r#"row.record.cells.name.value.join(",") + row.record.cells.name[0].value + row.record.rowCount"#,
        r#"forEach(row.columnNames, name, cells[name].value).join("|")"#,
        r#"floor(value / 10) + value / 10 * 10 + value / 2.0 + 6 / 3 + value[value.length() / 2 - 1]"#,
        r#"value.replace("(", "").replace("[", "").replace("C:\\data", "\"").split("\.")[0].replace("/", "\t")"#,
        r#"value.match("(\\d+)")[0].replace(/(a)(?<b>b)/, "$1${b}\\$").replace("USD", "$")"#,
        r#"value.toDate("fr", "d MMM yyyy HH:mm").toString("YYYY-'W'ww h:mm a") + value.toDate(false, "de", "mm:ss")"#,
        r#"value.toString("%.2f") + value.toString("yyyy-DDD") + value.toDate().toString("HH:mm dd.MM.yy")"#,
        r#"and(isNonBlank(value), value != "x", value.toString().contains("a"))"#,
        r#"or(isBlank(value), if(isBlank(value), false, value.startsWith("a")))"#,
        r#"and(isNonBlank(cells.name.value), value.startsWith("a"))"#,
        r#"value.toDate() < now() == (value.split(",").length() > -9223372036854775808)"#,
        r#"with(value.split(","), parts, parts.slice(1).join(",") + parts[0].trim())"#,
        r#"value.toDate().datePart("weekday") == "MONDAY""#,
    ];
    for source in sources {
        assert_eq!(check(source), [], "{source}");
    }
}

#[test]
fn an_expression_in_quotes_is_told_from_an_ordinary_constant() {
    let is_reported = |source: &str| check(source).iter().any(|found| found.name == "quoted-expression");
    for source in [
        "'value'",
        "'grel:value.trim()'",
        r#"grel:"value.split(\",\")[0]""#,
        r#""value.replace("a","b")""#,
        "'value.split('-')'",
        r"'value.replace(/\d+/,)'",
        "'value.replace( ,_)'",
        "'cells[First Name].value'",
        "'cells.name.value'",
        "'if(isBlank(value),none,value)'",
        "'value==New York'",
        "'value+!'",
        "'value / 100'",
        "'row.index+1'",
        "'cell.recon.match.id'",
    ] {
        assert!(is_reported(source), "{source}");
    }
    let constants = "N/A|value for money|www.example.org|cells|row|cell.com|cells.txt|cells/ml|cells/100|row-1|\
                     value-added|p-value < 0.05|value (USD)|value(s)|value [USD]|value.csv|key=value|\
                     value: 3|value?|value + tax|cells.example.org|1+2|true|";
    for constant in constants.split('|') {
        assert!(
            !is_reported(&format!("'{constant}'")) && !is_reported(&format!("\"{constant}\"")),
            "{constant}"
        );
    }
    for source in [r#"("value")"#, "'value+' + value + '+value'", "'", r#""value".length()"#] {
        assert!(!is_reported(source), "{source}");
    }
}

#[test]
fn reinterpret_says_why_it_needs_both_encodings() {
    let result = grel_eval::compile("value.reinterpret('UTF-8')").unwrap().eval("cafÃ©");
    assert!(format!("{result:?}").contains("has 2; add the encoding that the text was wrongly read in"));
}

#[test]
fn the_examples_of_functions_use_the_types_that_they_declare() {
    let examples = grel_ide::reference::signatures().flat_map(|signature| signature.examples);
    // Some show what a wrong type gives.
    for (source, _) in examples.filter(|(_, result)| *result != "null") {
        assert_eq!(Compiler::new().check(source).0, [], "{source}");
    }
}

#[test]
fn an_array_is_at_fault_only_where_it_is_stored() {
    let split = "value.split('e')";
    assert!(grel(&["map", split, "--column", "name"], TABLE).stderr.contains("[unstorable-result]"));
    assert_eq!(grel(&["eval", split, "--value", "tea"], "").stderr, "");
}

#[test]
fn huge_and_deep_sources_get_a_bounded_number_of_warnings() {
    let nested = |before: &str, after: &str| format!("{}value{}", before.repeat(1_900), after.repeat(1_900));
    let sources = [
        nested("and(isNonBlank(value), ", ")"),
        nested("if(cell, [1], ", ")"),
        nested("", "/2"),
        format!("[{}1]", r#"value.replace("\d", cell).trim,"#.repeat(10_000)),
        format!("value.toDate(\"{}\")", "YYYY-DD-MM ".repeat(900)),
    ];
    for source in sources {
        assert!((1..=200).contains(&check(&source).len()), "{}", &source[..40]);
    }
}
