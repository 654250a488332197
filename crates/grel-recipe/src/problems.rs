//! The diagnostics that are about a recipe's steps, and not about an expression alone.

/// One kind of diagnostic, for `docs/diagnostics.md`.
pub struct ProblemKind {
    pub name: &'static str,
    /// Markdown, starting with its severity.
    pub about: &'static str,
    /// A step that sets it off, on a table with the columns `name`, `First Name` and `price`.
    pub step: &'static str,
    /// The flags that `grel apply` needs for that.
    pub flags: &'static [&'static str],
}

const RECONCILE: &str = r#"{"op": "core/recon", "columnName": "name"}"#;

pub static PROBLEM_KINDS: &[ProblemKind] = &[
    ProblemKind {
        name: "malformed-recipe",
        about: "Error. The file is not JSON, or not a list of operations. `grel check` and the editor give it this name.",
        step: r#"{"op" "core/fill-down"}"#,
        flags: &[],
    },
    ProblemKind {
        name: "malformed-step",
        about: "Error. A step lacks a field that its operation needs, or a field holds the wrong kind of value.",
        step: r#"{"op": "core/text-transform", "columnName": "name"}"#,
        flags: &[],
    },
    ProblemKind {
        name: "unsupported-step",
        about: "Error. The step needs something that grel does not have, such as reconciliation, the network, Jython or \
                an extension. `--skip-unsupported` leaves it out.",
        step: RECONCILE,
        flags: &[],
    },
    ProblemKind {
        name: "skipped-step",
        about: "Warning. The step was left out as asked, so the table may differ from OpenRefine's.",
        step: RECONCILE,
        flags: &["--skip-unsupported"],
    },
    ProblemKind {
        name: "missing-column",
        about: "Error, or a warning where OpenRefine goes on without it. A step, a facet, `cross` or `facetCount` names a \
                column that the table does not have at that point. `--rename` maps it to one that is there.",
        step: r#"{"op": "core/fill-down", "columnName": "prices"}"#,
        flags: &[],
    },
    ProblemKind {
        name: "column-exists",
        about: "Error. A step would make a second column of the same name. Often the recipe was applied already.",
        step: r#"{"op": "core/column-rename", "oldColumnName": "First Name", "newColumnName": "name"}"#,
        flags: &[],
    },
    ProblemKind {
        name: "column-index",
        about: "Warning. A step puts a column beyond the last one, so the recipe was made for a wider table.",
        step: r#"{"op": "core/column-move", "columnName": "name", "index": 7}"#,
        flags: &[],
    },
    ProblemKind {
        name: "too-wide",
        about: "Error. A step would make more columns than a table may have.",
        step: r#"{"op": "core/transpose-rows-into-columns", "columnName": "price", "rowCount": 9000000}"#,
        flags: &[],
    },
    ProblemKind {
        name: "missing-table",
        about: "Error. `cross` names another project. Supply it with `--table NAME=FILE`.",
        step: r#"{"op": "core/text-transform", "columnName": "name", "expression": "value.cross('people', 'name').length()"}"#,
        flags: &[],
    },
    ProblemKind {
        name: "bad-rename",
        about: "Error. A `--rename` does not fit the table's columns.",
        step: r#"{"op": "core/fill-down", "columnName": "cost"}"#,
        flags: &["--rename", "cost=prize"],
    },
];
