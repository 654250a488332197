//! The manual's catalogue of the diagnostics that are about a recipe or a run, and not about an expression alone.

/// One kind of diagnostic, for `docs/diagnostics.md`.
pub struct ProblemKind {
    /// The stable name that the diagnostic has.
    pub name: &'static str,
    /// Markdown, starting with its severity.
    pub about: &'static str,
    /// A step that sets it off, on a table with the columns `name`, `First Name` and `price`. It is empty if no step can.
    pub step: &'static str,
    /// The command that shows it, on a `recipe.json` with that step.
    pub command: &'static [&'static str],
    /// The flags that the command needs for that.
    pub flags: &'static [&'static str],
    /// The lines that the table needs above its header, and below its rows.
    pub margins: [&'static str; 2],
}

/// What a kind has unless it says otherwise.
pub const USUAL: ProblemKind = ProblemKind {
    name: "",
    about: "",
    step: "",
    command: &["apply", "recipe.json"],
    flags: &[],
    margins: ["", ""],
};

const OF_EXTENSION: &str = r#"{"op": "wikidata/perform-wikibase-edits"}"#;

/// Every kind, in the order of the manual.
pub static PROBLEM_KINDS: &[ProblemKind] = &[
    ProblemKind {
        name: "malformed-recipe",
        about: "Error. The file is not JSON, or not a list of operations. `grel check` and the editor give it this name.",
        step: r#"{"op" "core/fill-down"}"#,
        command: &["check", "recipe.json"],
        ..USUAL
    },
    ProblemKind {
        name: "malformed-step",
        about: "Error. A step lacks a field that its operation needs, or a field holds the wrong kind of value.",
        step: r#"{"op": "core/text-transform", "columnName": "name"}"#,
        ..USUAL
    },
    ProblemKind {
        name: "unclosed-recipe",
        about: "Warning. The recipe has no closing `]`. OpenRefine runs it too, but it may have been cut short.",
        step: r#"[{"op": "core/fill-down", "columnName": "price"}"#,
        ..USUAL
    },
    ProblemKind {
        name: "unknown-key",
        about: "Warning. A step has a key that is misspelt or in the wrong place. It is ignored, so the step may do \
                something else than was meant, such as remove every row.",
        step: r#"{"op": "core/row-removal", "facets": [{"type": "text", "columnName": "name", "query": "x"}]}"#,
        ..USUAL
    },
    ProblemKind {
        name: "unsupported-step",
        about: "Error. The step needs something that grel does not have, such as Clojure or \
                an extension. `--skip-unsupported` leaves it out.",
        step: OF_EXTENSION,
        ..USUAL
    },
    ProblemKind {
        name: "skipped-step",
        about: "Warning. The step was left out as asked, so the table may differ from OpenRefine's.",
        step: OF_EXTENSION,
        flags: &["--skip-unsupported"],
        ..USUAL
    },
    ProblemKind {
        name: "needs-consent",
        about: "Error. The step reaches outside the table, as to a host, and no flag permits that. \
                `grel check` only lists such needs.",
        step: r#"{"op": "core/column-addition-by-fetching-urls", "baseColumnName": "name", "newColumnName": "page", "urlExpression": "'https://example.org/' + value"}"#,
        ..USUAL
    },
    ProblemKind {
        name: "bad-script",
        about: "Error. A [`jython:` expression](jython.md) does not compile, or imports Java or a module that is not \
                installed; or Python could not be started to check it.",
        step: r#"{"op": "core/text-transform", "columnName": "name", "expression": "jython:import java.util"}"#,
        flags: &["--allow-python"],
        ..USUAL
    },
    ProblemKind {
        name: "doubtful-script",
        about: "Warning. A script has no `return`, or Python 3 may give it [another answer](jython.md#what-differs) \
                than Jython did.",
        step: r#"{"op": "core/text-transform", "columnName": "name", "expression": "jython:return ''.join(set(value))"}"#,
        flags: &["--allow-python"],
        ..USUAL
    },
    ProblemKind {
        name: "missing-column",
        about: "Error, or a warning where OpenRefine goes on without it. A step, a facet, `cross` or `facetCount` names a \
                column that the table does not have at that point. `--rename` maps it to one that is there.",
        step: r#"{"op": "core/fill-down", "columnName": "prices"}"#,
        ..USUAL
    },
    ProblemKind {
        name: "ignored-facet",
        about: "Warning. A facet does not compile, so it is passed over, as it was when OpenRefine recorded the step. \
                On a step that removes rows, that is an error. A scatterplot that is turned or logarithmic gets \
                this warning too, since OpenRefine chooses its rows as if it were neither.",
        step: r#"{"op": "core/row-star", "engineConfig": {"facets": [{"type": "list", "expression": "f(", "selectBlank": true}]}}"#,
        ..USUAL
    },
    ProblemKind {
        name: "not-reconciled",
        about: "Warning. An expression reads `cell.recon`, or a step judges cells, but no earlier step reconciles.",
        step: r#"{"op": "core/text-transform", "columnName": "name", "expression": "cell.recon.match.id"}"#,
        ..USUAL
    },
    ProblemKind {
        name: "repeated-column",
        about: "Warning. A step that reshapes the table makes two columns of one name.",
        step: r#"{"op": "core/transpose-columns-into-rows", "startColumnName": "price", "keyColumnName": "a", "valueColumnName": "a"}"#,
        ..USUAL
    },
    ProblemKind {
        name: "column-exists",
        about: "Error. A step would make a second column of the same name. Often the recipe was applied already.",
        step: r#"{"op": "core/column-rename", "oldColumnName": "First Name", "newColumnName": "name"}"#,
        ..USUAL
    },
    ProblemKind {
        name: "column-index",
        about: "Warning. A step puts a column beyond the last one, so the recipe was made for a wider table.",
        step: r#"{"op": "core/column-move", "columnName": "name", "index": 7}"#,
        ..USUAL
    },
    ProblemKind {
        name: "too-wide",
        about: "Error. A step would make more columns than a table may have.",
        step: r#"{"op": "core/transpose-rows-into-columns", "columnName": "price", "rowCount": 9000000}"#,
        ..USUAL
    },
    ProblemKind {
        name: "missing-table",
        about: "Error. `cross` names another project. Supply it with `--table NAME=FILE`.",
        step: r#"{"op": "core/text-transform", "columnName": "name", "expression": "value.cross('people', 'name').length()"}"#,
        ..USUAL
    },
    ProblemKind {
        name: "bad-rename",
        about: "Error. A `--rename` does not fit the table's columns.",
        step: r#"{"op": "core/fill-down", "columnName": "cost"}"#,
        flags: &["--rename", "cost=prize"],
        ..USUAL
    },
    ProblemKind {
        name: "lines-left-out",
        about: "Warning. The first lines of the table look like a title, and were left out. `--skip N` confirms that, and \
                `--skip 0` keeps them. Until then the file cannot be replaced with `-o`. The rows that a web page hides \
                get this warning too, and so does XML of which more is left out than read.",
        step: r#"{"op": "core/fill-down", "columnName": "price"}"#,
        margins: ["Prices in 2020\n\n", ""],
        ..USUAL
    },
    ProblemKind {
        name: "rounded-integers",
        about: "Warning. `--guess-types` reads an integer that does not fit in 64 bits, such as an id of 20 digits, as a \
                float, which loses its last digits. Leave the flag out, and use `toNumber()` on the columns that need it.",
        step: r#"{"op": "core/fill-down", "columnName": "price"}"#,
        flags: &["--guess-types"],
        margins: ["", "89014103211118510720,Emmy,3\n"],
        ..USUAL
    },
    ProblemKind {
        name: "saved-limit",
        about: "Warning. A project was saved with a row limit, and the table has more rows, or comes through a pipe \
                and may have. Give a `--limit` of your own, or take the limit out of the project.",
        step: r#"{"version": 2, "reading": {"limit": "0"}, "steps": []}"#,
        ..USUAL
    },
    ProblemKind {
        name: "doubtful-quotes",
        about: "Warning. A row's quotes do not fit the way the file is read, so its cells are likely wrong. Say how the \
                file is quoted with `--quote`, `--escape` or `--no-quotes`.",
        step: r#"{"op": "core/fill-down", "columnName": "price"}"#,
        margins: ["", "\"a \"big\", red pot\",Emmy,3\n"],
        ..USUAL
    },
    ProblemKind {
        name: "types-lost",
        about: "Warning. A command with `--record` read as text some cells that the recipe's earlier steps make numbers, \
                dates or booleans, so the recipe may give another table than the command did. Say which type you mean, \
                as in `value.toNumber()`, or keep the table in a `.parquet` file between commands.",
        step: r#"[{"op": "core/text-transform", "columnName": "price", "expression": "value.toNumber()"}]"#,
        command: &["map", "value+1", "-c", "price", "--record", "recipe.json"],
        ..USUAL
    },
    ProblemKind {
        name: "unused-flag",
        about: "Warning. A flag has no effect with this command, this input or this output. Leave it out, or name the \
                format that it is for with `--from` or `--to`.",
        step: r#"{"op": "core/fill-down", "columnName": "price"}"#,
        flags: &["--to", "json", "--out-delimiter", "tab"],
        ..USUAL
    },
    ProblemKind {
        name: "not-replayable",
        about: "Warning. The recipe is an [OpenRefine project](projects.md) with something that a replay cannot repeat: \
                a change that has no operation, such as a cell that was edited by hand, or a setting of its import that \
                no flag has. The table may differ from the project's. `grel check` gives the warning this name.",
        ..USUAL
    },
];
