//! What each path answers with.

use std::io::{self, BufReader, Read};

use grel_edit::Error;
use grel_edit::project::queries::Failure;
use grel_pipeline::steps::decode_text;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::Serialize;

use crate::http::Answer;
use crate::{ProjectId, Reply, Workbench};

macro_rules! page {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../page/", $name)))),*] };
}

const PAGE: &[(&str, &str)] = page!(
    "index.html" "icon.svg" "main.js"
    "core/api.js" "core/controls.js" "core/overlays.js" "core/project.js" "core/render.js" "core/store.js"
    "clusters.js" "diagnostics.js" "editor.js" "export.js" "facets.js" "files.js" "form.js" "grid.js" "header.js"
    "menu.js" "range.js" "reading.js" "start.js" "steps.js"
    "style/base.css" "style/frame.css" "style/grid.css" "style/editor.css"
    "style/facets.css" "style/steps.css" "style/dialogs.css"
);

/// The bytes of a request other than an upload. It may hold a recipe.
const LARGEST_REQUEST: u64 = 256 << 20;

pub(crate) fn get(path: &str, workbench: &Workbench) -> Answer {
    let wanted = if path.is_empty() { "index.html" } else { path };
    if let Some((name, text)) = PAGE.iter().find(|(name, _)| *name == wanted) {
        return Answer::text(200, media_type(name), *text);
    }
    if let Some((file, name)) = workbench.download(path) {
        let disposition =
            format!("attachment; filename*=UTF-8''{}", utf8_percent_encode(&name, NON_ALPHANUMERIC));
        return Answer::file(file, disposition)
            .unwrap_or_else(|cause| failure(&Error::file("read", name, cause)));
    }
    not_found()
}

pub(crate) fn post(path: &str, body: &mut dyn Read, workbench: &Workbench) -> Answer {
    match path.split_once('?').unwrap_or((path, "")) {
        ("request", _) => json(request(body, workbench)),
        ("upload", parameters) => json(upload(parameters, body, workbench)),
        ("decode", _) => json(decode(body)),
        _ => not_found(),
    }
}

fn request(body: &mut dyn Read, workbench: &Workbench) -> Result<Reply, Error> {
    workbench.reply(serde_json::from_reader(BufReader::new(body.take(LARGEST_REQUEST))).map_err(malformed)?)
}

/// The body is a table. The parameters are its `name`, and its `reading` as JSON.
fn upload(parameters: &str, body: &mut dyn Read, workbench: &Workbench) -> Result<ProjectId, Error> {
    let parameter = |wanted: &str| {
        let value = parameters.split('&').find_map(|pair| pair.strip_prefix(wanted)?.strip_prefix('='));
        percent_decode_str(value.unwrap_or_default()).decode_utf8_lossy()
    };
    let reading = serde_json::from_str(&parameter("reading")).map_err(malformed)?;
    let uploaded = workbench.upload(&parameter("name"), &reading, body);
    // A browser that is still sending would report a broken connection, and not the reason.
    _ = io::copy(body, &mut io::sink());
    uploaded
}

/// The text of a file, such as a recipe, in whichever encoding it was saved.
fn decode(body: &mut dyn Read) -> Result<String, Error> {
    let mut bytes = Vec::new();
    body.take(LARGEST_REQUEST + 1).read_to_end(&mut bytes).map_err(malformed)?;
    if bytes.len() as u64 > LARGEST_REQUEST {
        return Err(Error::Refused("the file is too large to be a recipe".into()));
    }
    Ok(decode_text(&bytes).0)
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::Refused(format!("the request makes no sense: {cause}"))
}

fn json(outcome: Result<impl Serialize, Error>) -> Answer {
    match outcome.and_then(|value| serde_json::to_string(&value).map_err(malformed)) {
        Ok(text) => Answer::text(200, "application/json", text),
        Err(error) => failure(&error),
    }
}

fn failure(error: &Error) -> Answer {
    Answer::text(400, "application/json", serde_json::json!(Failure::from(error)).to_string())
}

fn not_found() -> Answer {
    Answer::text(404, "text/plain", "There is no such page.\n")
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html",
        Some("css") => "text/css",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript",
    }
}
