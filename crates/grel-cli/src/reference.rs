//! Printing the reference, for `grel doc` and the REPL's `:doc`.

use std::io::Write;

use anyhow::bail;
use grel_hir::internal::nearest;
use grel_ide::{operations, reference};
use grel_pipeline::steps::{Declaration, OPERATIONS, Record};

/// Prints one entry, or lists them all.
pub(crate) fn describe(name: Option<&str>) -> anyhow::Result<()> {
    let text = match name {
        Some(name) => entry(name)?,
        None => index(),
    };
    Ok(std::io::stdout().write_all(text.as_bytes())?)
}

/// Every name that has an entry.
pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    let operations = OPERATIONS.iter().map(|operation| operation.name.trim_start_matches("core/"));
    reference::signatures().map(|signature| signature.name).chain(operations)
}

fn index() -> String {
    let mut text = String::new();
    for (title, signatures) in reference::sections() {
        text += &format!("{title}\n");
        for signature in signatures.iter() {
            text += &format!("  {:<20} {}\n", signature.name, reference::summary(signature));
        }
    }
    text += "Operations in a recipe\n";
    for operation in OPERATIONS.iter() {
        text += &format!("  {:<36} {}\n", operation.name, operations::summary(operation.record));
    }
    text
}

fn entry(name: &str) -> anyhow::Result<String> {
    if let Some(signature) = reference::find(name) {
        let examples: String =
            reference::examples(signature).map(|example| format!("  {example}\n")).collect();
        return Ok(format!("{signature}\n\n{}\n\n{examples}", reference::description(signature)));
    }
    if let Some(operation) = Declaration::named(name) {
        let example =
            format!("{}\n\n{}", operations::example_step(operation), operations::example_tables(operation));
        let Declaration { name, record, .. } = operation;
        return Ok(format!("{name}\n\n{}\n{example}\n{}", operations::outline(record), see_also(record)));
    }
    if let Some(record) = Record::nested().into_iter().find(|record| operations::slug(record) == name) {
        return Ok(format!(
            "{}\n\n{}{}",
            operations::title(record),
            operations::outline(record),
            see_also(record)
        ));
    }
    let kind = if name.contains(['/', '-']) { "operation" } else { "function" };
    let aliases = reference::signatures().filter_map(|signature| signature.alias);
    match nearest(name.trim_start_matches("core/"), names().chain(aliases)).first() {
        Some(near) => bail!("there is no {kind} named `{name}`; did you mean `{near}`?"),
        None => bail!("there is no {kind} named `{name}`; `grel doc` lists them"),
    }
}

fn see_also(record: &Record) -> String {
    let inner = record.keys.iter().flat_map(|key| key.shape.records());
    let commands: Vec<_> = inner.map(|inner| format!("`grel doc {}`", operations::slug(inner))).collect();
    if commands.is_empty() { String::new() } else { format!("\nSee also {}.\n", commands.join(", ")) }
}
