//! Work whose time goes into getting the cells: from a service, or out of XML.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::Bench;
use super::race::Runner;

impl Bench<'_> {
    pub(super) fn reconcile(&self) -> anyhow::Result<()> {
        let Some(port) = self.args.service else {
            println!("Reconciliation is left out: start a service, and name its port with --service");
            return Ok(());
        };
        let config = json!({
            "mode": "standard-service", "service": format!("http://127.0.0.1:{port}/recon"),
            "identifierSpace": "urn:entity", "schemaSpace": "urn:property",
            "autoMatch": true, "columnDetails": [], "limit": 0,
        });
        let step = json!({"op": "core/recon", "engineConfig": {"facets": []}, "columnName": "name", "config": config});
        let [recipe, once, often] =
            ["reconcile.json", "once.csv", "often.csv"].map(|name| self.folder.join(name));
        let names: String = (0..5000).map(|number| format!("Lima {number}\n")).collect();
        std::fs::write(&recipe, json!([step]).to_string())?;
        std::fs::write(&once, format!("name\n{names}"))?;
        std::fs::write(&often, format!("name\n{}", names.repeat(200)))?;
        let grel = |name, table: &Path| {
            Runner::new(
                name,
                &[
                    &self.grel,
                    &"apply",
                    &recipe,
                    &table,
                    &"-o",
                    &"OUT",
                    &"--strict",
                    &"--allow-host",
                    &"127.0.0.1",
                ],
            )
        };
        let larger = grel("grel, each value in 200 rows", &often).uncompared();
        self.race(
            "Reconciling 5,000 distinct values",
            [Some(grel("grel", &once)), Some(larger), self.openrefine(&recipe, &once)],
        )
    }

    pub(super) fn xml(&self) -> anyhow::Result<()> {
        let recipe = self.folder.join("none.json");
        let small = self.catalogue(100)?;
        let large = self.catalogue(1000)?;
        std::fs::write(&recipe, "[]")?;
        let grel =
            |name, file: &Path| Runner::new(name, &[&self.grel, &"apply", &recipe, &file, &"-o", &"OUT"]);
        let import = json!({"recordPath": ["list", "record"], "guessCellValueTypes": false}).to_string();
        let openrefine =
            |oracle| Runner::new("OpenRefine", &[oracle, &"apply", &recipe, &small, &"OUT", &import]).slow();
        let openrefine = self.args.oracle.as_ref().map(|oracle| openrefine(oracle));
        self.race(
            "100 MB of XML to CSV",
            [Some(grel("grel", &small)), Some(grel("grel, 1 GB", &large).uncompared().slow()), openrefine],
        )?;
        Ok([small, large].iter().try_for_each(std::fs::remove_file)?)
    }

    /// Records as a library has them, with attributes and with fields that repeat.
    fn catalogue(&self, megabytes: usize) -> anyhow::Result<PathBuf> {
        let path = self.folder.join(format!("catalogue-{megabytes}.xml"));
        let mut file = BufWriter::new(File::create(&path)?);
        let mut size = 0;
        writeln!(file, "<list>")?;
        for id in 0_usize.. {
            let subjects: String =
                (0..id % 4).map(|turn| format!("  <subject>Topic {}</subject>\n", id % 997 + turn)).collect();
            let record = format!(
                "<record id=\"{id}\">\n  <title lang=\"en\">Letters &amp; papers, volume {id}</title>\n  \
                 <author><name>Émile {}</name><born>{}</born></author>\n{subjects}</record>\n",
                id % 5003,
                1700 + id % 290
            );
            file.write_all(record.as_bytes())?;
            size += record.len();
            if size >= megabytes * 1_000_000 {
                break;
            }
        }
        writeln!(file, "</list>")?;
        Ok(file.flush().map(|()| path)?)
    }
}
