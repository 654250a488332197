//! Every diagnostic, as the user sees it.

use grel_eval::Compiler;
use grel_hir::internal::LINTS;

#[test]
fn each_lint_fires_on_its_examples() {
    let compiler = Compiler::new().columns(["name", "First Name", "price"]);
    for lint in LINTS {
        let mut shown = String::new();
        for example in lint.examples {
            let compiled = compiler.compile(example);
            let diagnostics =
                compiled.as_ref().map_or_else(|error| error.diagnostics(), |program| program.warnings());
            assert!(diagnostics.iter().any(|diagnostic| diagnostic.name == lint.name), "{example}");
            shown.extend(diagnostics.iter().map(|diagnostic| diagnostic.render(example) + "\n"));
        }
        insta::assert_snapshot!(lint.name, shown);
    }
}
