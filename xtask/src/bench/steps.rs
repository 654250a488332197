//! What a long list of small steps costs in a project, as when someone reviews a reconciliation value by value.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::Bench;
use super::race::{Runner, race};

/// They make a table of 2.6 MB.
const ROWS: usize = 100_000;
const JUDGMENTS: usize = 2_000;

impl Bench<'_> {
    /// The REPL stands for both front ends, since it is a project with next to nothing round it.
    pub(super) fn steps(&self) -> anyhow::Result<()> {
        let table = self.folder.join("names.csv");
        let mut text = String::from("name,town\n");
        for row in 0..ROWS {
            writeln!(text, "person number {row},town {}", row % 100)?;
        }
        std::fs::write(&table, text)?;

        let mut runners = Vec::new();
        for count in [JUDGMENTS, JUDGMENTS / 10] {
            let steps = judgments(count);
            let recipe = self.write_recipe(&format!("judgments-{count}"), &steps)?;
            let mut singles = Vec::new();
            for (number, step) in steps.iter().enumerate() {
                singles.push(self.write_recipe(&format!("judgment-{number}"), std::slice::from_ref(step))?);
            }
            let together = [
                self.apply(&format!("`apply`, {count} judgments"), &recipe, &table, 2),
                self.repl(
                    &format!("a project, {count} loaded at once"),
                    &table,
                    std::slice::from_ref(&recipe),
                )?,
                self.repl(&format!("a project, {count} made one by one"), &table, &singles)?.slow(),
            ];
            runners
                .extend(together.map(|runner| if count == JUDGMENTS { runner } else { runner.uncompared() }));
        }
        race("Many small steps", &runners, self.args.rounds, &self.folder)
    }

    fn write_recipe(&self, name: &str, steps: &[Value]) -> anyhow::Result<PathBuf> {
        let path = self.folder.join(name).with_extension("json");
        std::fs::write(&path, json!(steps).to_string())?;
        Ok(path)
    }

    /// Loads each recipe in turn, and exports the table.
    fn repl(&self, name: &str, table: &Path, recipes: &[PathBuf]) -> anyhow::Result<Runner> {
        let script = self.folder.join(name.replace([' ', ','], "-"));
        let mut lines = String::new();
        for recipe in recipes {
            writeln!(lines, ":load {}", recipe.display())?;
        }
        std::fs::write(&script, lines)?;
        let command = r#"{ cat "$1"; echo ":export $2"; } | XDG_STATE_HOME="$1.state" "$0" repl "$3""#;
        Ok(Runner::new(name, &[&"sh", &"-c", &command, &self.grel, &script, &"OUT", &table]))
    }
}

/// A step that reconciles every cell with no service, and then so many that each judge one value.
fn judgments(count: usize) -> Vec<Value> {
    let mut steps = vec![json!({
        "op": "core/recon-use-values-as-identifiers", "columnName": "name",
        "service": "http://service.test/recon", "identifierSpace": "urn:entity:", "schemaSpace": "urn:property:",
    })];
    for number in 0..count {
        steps.push(json!({
            "op": "core/recon-judge-similar-cells", "columnName": "name",
            "similarValue": format!("person number {}", number * 37 % ROWS),
            "judgment": "matched", "match": {"id": format!("Q{number}"), "name": format!("Entity {number}")},
        }));
    }
    steps
}
