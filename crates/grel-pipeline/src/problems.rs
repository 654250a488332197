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
    /// The lines that the table needs above its header, and below its rows.
    pub margins: [&'static str; 2],
}

const OF_EXTENSION: &str = r#"{"op": "wikidata/perform-wikibase-edits"}"#;

pub static PROBLEM_KINDS: &[ProblemKind] = &[
    ProblemKind {
        name: "malformed-recipe",
        about: "Error. The file is not JSON, or not a list of operations. `grel check` and the editor give it this name.",
        step: r#"{"op" "core/fill-down"}"#,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "malformed-step",
        about: "Error. A step lacks a field that its operation needs, or a field holds the wrong kind of value.",
        step: r#"{"op": "core/text-transform", "columnName": "name"}"#,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "unclosed-recipe",
        about: "Warning. The recipe has no closing `]`. OpenRefine runs it too, but it may have been cut short.",
        step: r#"[{"op": "core/fill-down", "columnName": "price"}"#,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "unknown-key",
        about: "Warning. A step has a key that is misspelt or in the wrong place. It is ignored, so the step may do \
                something else than was meant, such as remove every row.",
        step: r#"{"op": "core/row-removal", "facets": [{"type": "text", "columnName": "name", "query": "x"}]}"#,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "unsupported-step",
        about: "Error. The step needs something that grel does not have, such as Clojure or \
                an extension. `--skip-unsupported` leaves it out.",
        step: OF_EXTENSION,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "skipped-step",
        about: "Warning. The step was left out as asked, so the table may differ from OpenRefine's.",
        step: OF_EXTENSION,
        flags: &["--skip-unsupported"],
        margins: ["", ""],
    },
    ProblemKind {
        name: "needs-consent",
        about: "Error. The step reaches outside the table, as to a host, and no flag permits that. \
                `grel check` only lists such needs.",
        step: r#"{"op": "core/column-addition-by-fetching-urls", "baseColumnName": "name", "newColumnName": "page", "urlExpression": "'https://example.org/' + value"}"#,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "bad-script",
        about: "Error. A [`jython:` expression](jython.md) does not compile, or imports Java or a module that is not \
                installed; or Python could not be started to check it.",
        step: r#"{"op": "core/text-transform", "columnName": "name", "expression": "jython:import java.util"}"#,
        flags: &["--allow-python"],
        margins: ["", ""],
    },
    ProblemKind {
        name: "doubtful-script",
        about: "Warning. A script has no `return`, or Python 3 may give it [another answer](jython.md#what-differs) \
                than Jython did.",
        step: r#"{"op": "core/text-transform", "columnName": "name", "expression": "jython:return ''.join(set(value))"}"#,
        flags: &["--allow-python"],
        margins: ["", ""],
    },
    ProblemKind {
        name: "missing-column",
        about: "Error, or a warning where OpenRefine goes on without it. A step, a facet, `cross` or `facetCount` names a \
                column that the table does not have at that point. `--rename` maps it to one that is there.",
        step: r#"{"op": "core/fill-down", "columnName": "prices"}"#,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "ignored-facet",
        about: "Warning. A facet does not compile, so it is passed over, as it was when OpenRefine recorded the step. \
                On a step that removes rows, that is an error. A scatterplot that is turned or logarithmic gets \
                this warning too, since OpenRefine chooses its rows as if it were neither.",
        step: r#"{"op": "core/row-star", "engineConfig": {"facets": [{"type": "list", "expression": "f(", "selectBlank": true}]}}"#,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "not-reconciled",
        about: "Warning. An expression reads `cell.recon`, or a step judges cells, but no earlier step reconciles.",
        step: r#"{"op": "core/text-transform", "columnName": "name", "expression": "cell.recon.match.id"}"#,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "repeated-column",
        about: "Warning. A step that reshapes the table makes two columns of one name.",
        step: r#"{"op": "core/transpose-columns-into-rows", "startColumnName": "price", "keyColumnName": "a", "valueColumnName": "a"}"#,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "column-exists",
        about: "Error. A step would make a second column of the same name. Often the recipe was applied already.",
        step: r#"{"op": "core/column-rename", "oldColumnName": "First Name", "newColumnName": "name"}"#,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "column-index",
        about: "Warning. A step puts a column beyond the last one, so the recipe was made for a wider table.",
        step: r#"{"op": "core/column-move", "columnName": "name", "index": 7}"#,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "too-wide",
        about: "Error. A step would make more columns than a table may have.",
        step: r#"{"op": "core/transpose-rows-into-columns", "columnName": "price", "rowCount": 9000000}"#,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "missing-table",
        about: "Error. `cross` names another project. Supply it with `--table NAME=FILE`.",
        step: r#"{"op": "core/text-transform", "columnName": "name", "expression": "value.cross('people', 'name').length()"}"#,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "bad-rename",
        about: "Error. A `--rename` does not fit the table's columns.",
        step: r#"{"op": "core/fill-down", "columnName": "cost"}"#,
        flags: &["--rename", "cost=prize"],
        margins: ["", ""],
    },
    ProblemKind {
        name: "lines-left-out",
        about: "Warning. The first lines of the table look like a title, and were left out. `--skip N` confirms that, and \
                `--skip 0` keeps them. Until then the file cannot be replaced with `-o`. The rows that a web page hides \
                get this warning too, and so does XML of which more is left out than read.",
        step: r#"{"op": "core/fill-down", "columnName": "price"}"#,
        flags: &[],
        margins: ["Prices in 2020\n\n", ""],
    },
    ProblemKind {
        name: "rounded-integers",
        about: "Warning. `--guess-types` reads an integer that does not fit in 64 bits, such as an id of 20 digits, as a \
                float, which loses its last digits. Leave the flag out, and use `toNumber()` on the columns that need it.",
        step: r#"{"op": "core/fill-down", "columnName": "price"}"#,
        flags: &["--guess-types"],
        margins: ["", "89014103211118510720,Emmy,3\n"],
    },
    ProblemKind {
        name: "saved-limit",
        about: "Warning. A project was saved with a row limit, and the table has more rows, or comes through a pipe \
                and may have. Give a `--limit` of your own, or take the limit out of the project.",
        step: r#"{"version": 2, "reading": {"limit": "0"}, "steps": []}"#,
        flags: &[],
        margins: ["", ""],
    },
    ProblemKind {
        name: "doubtful-quotes",
        about: "Warning. A row's quotes do not fit the way the file is read, so its cells are likely wrong. Say how the \
                file is quoted with `--quote`, `--escape` or `--no-quotes`.",
        step: r#"{"op": "core/fill-down", "columnName": "price"}"#,
        flags: &[],
        margins: ["", "\"a \"big\", red pot\",Emmy,3\n"],
    },
];
