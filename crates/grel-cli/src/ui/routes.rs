//! What each path answers with.

use std::fs::File;
use std::io::{BufReader, Read};

use anyhow::{Context, bail};
use grel_edit::clusters::METHODS;
use grel_table::Format;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

use super::bench::{Bench, failure};
use super::http::Answer;
use super::looks::{self, text};
use super::saved::Saved;
use super::{assist, changes, forms};

macro_rules! page {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../../page/", $name)))),*] };
}

const PAGE: &[(&str, &str)] = page!(
    "index.html" "icon.svg" "main.js" "api.js" "dom.js" "model.js" "grid.js" "editor.js" "facets.js"
    "clusters.js" "menu.js" "form.js" "steps.js" "files.js"
    "style/base.css" "style/frame.css" "style/grid.css" "style/editor.css"
    "style/facets.css" "style/steps.css" "style/dialogs.css"
);

/// The bytes of JSON in a request, which may be a recipe.
const LARGEST_REQUEST: u64 = 256 << 20;

pub(super) fn get(path: &str, bench: &Bench) -> Answer {
    let kinds = [(".html", "text/html"), (".css", "text/css"), (".svg", "image/svg+xml")];
    match PAGE.iter().find(|(name, _)| *name == if path.is_empty() { "index.html" } else { path }) {
        Some((name, text)) => Answer::text(
            200,
            kinds.iter().find(|(end, _)| name.ends_with(end)).map_or("text/javascript", |kind| kind.1),
            *text,
        ),
        None if path == "download" => download(bench).unwrap_or_else(refusal),
        None => Answer::text(404, "text/plain", "There is no such page.\n"),
    }
}

pub(super) fn post(path: &str, body: &mut dyn Read, bench: &Bench) -> Answer {
    answer(path, body, bench)
        .map_or_else(refusal, |answer| Answer::text(200, "application/json", answer.to_string()))
}

fn refusal(error: anyhow::Error) -> Answer {
    Answer::text(400, "application/json", failure(&error).to_string())
}

fn download(bench: &Bench) -> anyhow::Result<Answer> {
    let (folder, name) = bench.shared().export.take().context("nothing was exported")?;
    let disposition =
        format!("attachment; filename*=UTF-8''{}", utf8_percent_encode(&name, NON_ALPHANUMERIC));
    Answer::file(File::open(folder.path().join(&name))?, disposition)
}

fn answer(path: &str, body: &mut dyn Read, bench: &Bench) -> anyhow::Result<Value> {
    if let Some(name) = path.strip_prefix("upload?name=") {
        let task = bench.begin_change(None)?;
        changes::open(bench, Saved::upload(&percent_decode_str(name).decode_utf8_lossy(), body)?, &task)?;
        drop(task);
        return bench.state();
    }
    let request: &Value = &serde_json::from_reader(BufReader::new(body.take(LARGEST_REQUEST)))?;
    let lane = request["lane"].as_str().unwrap_or(path);
    match path.split_once('/').unwrap_or((path, "")) {
        ("state", "") => bench.state(),
        ("catalogue", "") => {
            let formats = Vec::from_iter(
                Format::ALL.into_iter().filter(|format| format.can_be_read()).map(|format| format.names().0),
            );
            Ok(
                json!({"operations": forms::operations(), "methods": METHODS, "formats": formats, "extensions": looks::extensions()}),
            )
        }
        ("progress", "") => Ok(json!(bench.task(lane).map(|task| task.share_done()))),
        ("cancel", "") => Ok(json!(bench.task(lane).map(|task| task.cancel()).is_some())),
        ("change", action) => changes::change(bench, action, request).and_then(|()| bench.state()),
        ("rows", "") => looks::rows(bench, request, &bench.begin(lane)),
        ("facet", "") => looks::facet(bench, request, &bench.begin(lane)),
        ("preview", "") => looks::preview(bench, request, &bench.begin(lane)),
        ("clusters", "") => looks::clusters(bench, request, &bench.begin(lane)),
        ("export", "") => looks::export(bench, request, &bench.begin(lane)),
        ("draft", "") => forms::draft(
            text(request, "op")?,
            text(request, "column")?,
            bench.work()?.0.session.table().columns(),
        ),
        ("recipe", "") => {
            let (work, _) = bench.work()?;
            Ok(json!({"recipe": work.session.recipe(), "command": work.command(text(request, "extension")?)}))
        }
        ("assist", "") => {
            let cursor = request["cursor"].as_u64().unwrap_or(0) as usize;
            Ok(assist::assist(
                text(request, "expression")?,
                cursor,
                bench.work()?.0.session.table().columns(),
            ))
        }
        _ => bail!("there is no such request"),
    }
}
