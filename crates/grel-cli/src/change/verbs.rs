//! The commands that change a table. Each is an operation with a flag for some of its keys; what a flag takes, whether
//! it is needed and its help come from the operation's declaration.

use grel_edit::steps::place_after;
use serde_json::{Value, json};

pub(super) struct Verb {
    pub(super) name: &'static str,
    pub(super) aliases: &'static [&'static str],
    pub(super) operation: &'static str,
    /// The keys whose default is not OpenRefine's, as JSON.
    pub(super) defaults: &'static str,
    pub(super) flags: &'static [Flag],
    pub(super) example: &'static str,
    /// Fills in what depends on the table's columns, and gives the steps.
    pub(super) finish: fn(Value, &[String]) -> Vec<Value>,
}

pub(super) struct Flag {
    pub(super) name: &'static str,
    /// The way to its key, as in `config.type.id`.
    pub(super) key: &'static str,
    /// For a flag that takes nothing and does not just turn its key on: the JSON that it sets, and its help.
    pub(super) sets: Option<(&'static str, &'static str)>,
}

const fn flag(name: &'static str, key: &'static str) -> Flag {
    Flag { name, key, sets: None }
}

const fn switch(name: &'static str, key: &'static str, json: &'static str, help: &'static str) -> Flag {
    Flag { name, key, sets: Some((json, help)) }
}

const COLUMN: Flag = flag("column", "columnName");
const SEPARATOR: Flag = flag("separator", "separator");
const REGEX: Flag = flag("regex", "regex");
const LENGTHS: Flag = flag("lengths", "fieldLengths");

/// Pairs of a flag and another that leaves it nothing to do.
pub(super) const OVERRULED: [(&str, &str); 5] = [
    ("regex", "lengths"),
    ("max", "lengths"),
    ("numeric", "dates"),
    ("case-sensitive", "numeric"),
    ("case-sensitive", "dates"),
];

/// What a verb has unless it says otherwise.
const DEFAULT_VERB: Verb = Verb {
    name: "",
    aliases: &[],
    operation: "",
    defaults: "{}",
    flags: &[COLUMN],
    example: "",
    finish: |step, _| vec![step],
};

pub(super) static VERBS: &[Verb] = &[
    Verb {
        name: "select",
        aliases: &["cut"],
        operation: "column-reorder",
        flags: &[flag("column", "columnNames")],
        example: "-c name,city",
        ..DEFAULT_VERB
    },
    Verb {
        name: "drop",
        operation: "column-multi-removal",
        flags: &[flag("column", "columnNames")],
        example: "-c notes",
        // Older versions of OpenRefine remove one at a time.
        finish: |step, _| {
            items(&step["columnNames"])
                .map(|name| json!({"op": "column-removal", "columnName": name}))
                .collect()
        },
        ..DEFAULT_VERB
    },
    Verb {
        name: "move",
        operation: "column-move",
        flags: &[COLUMN, flag("index", "index")],
        example: "-c id --index 0",
        finish: |step, columns| {
            let last = columns.len().saturating_sub(1) as i64;
            let index = step["index"].as_i64().map(|index| index.min(last));
            with(step, "index", index)
        },
        ..DEFAULT_VERB
    },
    Verb {
        name: "rename",
        operation: "column-rename",
        flags: &[flag("column", "oldColumnName"), flag("into", "newColumnName")],
        example: "-c town --into city",
        ..DEFAULT_VERB
    },
    Verb {
        name: "sort",
        operation: "row-reorder",
        defaults: r#"{"mode": "row-based", "sorting": {"criteria": {"valueType": "string"}}}"#,
        flags: &[
            flag("column", "sorting.criteria.column"),
            switch("numeric", "sorting.criteria.valueType", r#""number""#, "Compare the cells as numbers"),
            switch("dates", "sorting.criteria.valueType", r#""date""#, "Compare cells that are dates"),
            flag("reverse", "sorting.criteria.reverse"),
            flag("case-sensitive", "sorting.criteria.caseSensitive"),
            switch("records", "mode", r#""record-based""#, "Keep the rows of each record together"),
        ],
        example: "-c price --numeric --reverse",
        finish: |step, _| {
            let shared = &step["sorting"]["criteria"];
            let criteria = Value::from_iter(
                items(&shared["column"]).flat_map(|name| with(shared.clone(), "column", name)),
            );
            with(step, "sorting", json!({"criteria": criteria}))
        },
        ..DEFAULT_VERB
    },
    Verb {
        name: "split",
        operation: "column-split",
        defaults: r#"{"removeOriginalColumn": true}"#,
        flags: &[
            COLUMN,
            SEPARATOR,
            REGEX,
            LENGTHS,
            flag("max", "maxColumns"),
            flag("numbers", "guessCellType"),
            switch("keep", "removeOriginalColumn", "false", "Keep the column itself too"),
        ],
        example: r#"-c name --separator ", ""#,
        finish: |mut step, _| {
            // The rows that are left alone have their cell nowhere else.
            if items(&step["engineConfig"]["facets"]).count() > 0 {
                step["removeOriginalColumn"] = false.into();
            }
            with_mode(step)
        },
        ..DEFAULT_VERB
    },
    Verb {
        name: "explode",
        operation: "multivalued-cell-split",
        flags: &[COLUMN, SEPARATOR, REGEX, LENGTHS],
        example: r#"-c authors --separator "|""#,
        finish: |step, columns| with_key(with_mode(step).remove(0), columns),
        ..DEFAULT_VERB
    },
    Verb {
        name: "implode",
        aliases: &["join"],
        operation: "multivalued-cell-join",
        flags: &[COLUMN, SEPARATOR],
        example: r#"-c authors --separator "|""#,
        finish: with_key,
        ..DEFAULT_VERB
    },
    Verb {
        name: "fill",
        aliases: &["fill-down"],
        operation: "fill-down",
        example: "-c city",
        ..DEFAULT_VERB
    },
    Verb {
        name: "blank",
        aliases: &["blank-down"],
        operation: "blank-down",
        example: "-c city",
        ..DEFAULT_VERB
    },
    Verb {
        name: "dedup",
        aliases: &["uniq"],
        operation: "row-duplicate-removal",
        defaults: r#"{"criteria": []}"#,
        flags: &[flag("column", "criteria")],
        example: "-c name,born",
        finish: |step, columns| {
            if items(&step["criteria"]).count() == 0 { with(step, "criteria", columns) } else { vec![step] }
        },
    },
    Verb {
        name: "unpivot",
        operation: "transpose-columns-into-rows",
        defaults: r#"{"keyColumnName": "key", "valueColumnName": "value", "fillDown": true}"#,
        flags: &[
            flag("column", "startColumnName"),
            flag("count", "columnCount"),
            flag("key", "keyColumnName"),
            flag("value", "valueColumnName"),
        ],
        example: "-c 2019 --key year --value gift",
        ..DEFAULT_VERB
    },
    Verb {
        name: "pivot",
        operation: "key-value-columnize",
        flags: &[flag("key", "keyColumnName"), flag("value", "valueColumnName")],
        example: "--key year --value gift",
        ..DEFAULT_VERB
    },
    Verb {
        name: "transpose",
        operation: "transpose-rows-into-columns",
        flags: &[COLUMN, flag("rows", "rowCount")],
        example: "-c line --rows 3",
        ..DEFAULT_VERB
    },
    Verb {
        name: "reconcile",
        operation: "recon",
        defaults: r#"{"config": {"autoMatch": true}}"#,
        flags: &[
            COLUMN,
            flag("at", "config.service"),
            flag("type", "config.type.id"),
            switch(
                "no-match",
                "config.autoMatch",
                "false",
                "Only find candidates, even where the service is sure",
            ),
        ],
        example: "-c city --at https://example.org/api --allow-host example.org",
        ..DEFAULT_VERB
    },
    Verb {
        name: "fetch",
        operation: "column-addition-by-fetching-urls",
        defaults: r#"{"urlExpression": "grel:value", "cacheResponses": true}"#,
        flags: &[
            flag("column", "baseColumnName"),
            flag("url", "urlExpression"),
            flag("into", "newColumnName"),
            flag("delay", "delay"),
        ],
        example: "-c link --into page --allow-host example.org",
        finish: |step, columns| {
            let place = place_after(step["baseColumnName"].as_str().unwrap_or_default(), columns);
            with(step, "columnInsertIndex", place)
        },
        ..DEFAULT_VERB
    },
];

fn items(list: &Value) -> impl Iterator<Item = Value> {
    list.as_array().into_iter().flatten().cloned()
}

/// Sets one key of a step, and gives a list of that step alone.
fn with(mut step: Value, key: &str, value: impl Into<Value>) -> Vec<Value> {
    step[key] = value.into();
    vec![step]
}

fn with_mode(step: Value) -> Vec<Value> {
    let mode = if step["fieldLengths"].is_null() { "separator" } else { "lengths" };
    with(step, "mode", mode)
}

/// Makes the table's first column the step's key column, which starts a record.
fn with_key(step: Value, columns: &[String]) -> Vec<Value> {
    let key = columns.first().map_or(step["columnName"].clone(), |first| first.as_str().into());
    with(step, "keyColumnName", key)
}
