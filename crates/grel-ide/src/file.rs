//! A text that is being edited, and the expressions in it.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use grel_hir::internal::{Analysis, Database, Document};
use grel_pipeline::plan::{Header, Request, Role, Site, Step, Summary};
use grel_pipeline::steps::operations::rows;
use grel_pipeline::steps::{self, Declaration};
use grel_pipeline::{Error, Note, Options, Problem};

use crate::embedding::Embedding;
use crate::pool::Pool;

pub struct File {
    kind: Kind,
    text: String,
    pub(crate) context: Arc<Context>,
    pub(crate) pool: Pool,
    /// False for JSON that is not a recipe, which is left alone.
    is_grel: bool,
    pub(crate) contents: Contents,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Expression,
    Recipe,
    /// A recipe if it looks like one, and otherwise left alone.
    Json,
}

/// What a file is to run on.
#[derive(Clone, Default)]
pub struct Context {
    /// The table's columns, if they are known.
    pub header: Option<Vec<String>>,
    /// The name by which `cross` may ask for that table.
    pub table_name: Option<String>,
    pub options: Options,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub span: Range<usize>,
    pub text: String,
}

#[derive(Default)]
pub(crate) struct Contents {
    /// In the order of the text.
    pub(crate) expressions: Vec<Expression>,
    pub(crate) problems: Vec<Problem>,
    /// Why the text is no recipe at all.
    pub(crate) malformed: Option<Error>,
    notes: Vec<Note>,
    required: Vec<String>,
}

pub(crate) struct Expression {
    pub(crate) site: Site,
    pub(crate) document: Document,
    pub(crate) embedding: Embedding,
}

impl File {
    pub fn new(kind: Kind, text: impl Into<String>, context: Arc<Context>) -> File {
        File::in_database(Database::default(), kind, text.into(), context)
    }

    /// A lone expression, on a table with these columns.
    pub fn expression(text: &str, header: Option<&[String]>) -> File {
        File::new(
            Kind::Expression,
            text,
            Context { header: header.map(<[_]>::to_vec), ..Context::default() }.into(),
        )
    }

    pub(crate) fn in_database(db: Database, kind: Kind, text: String, context: Arc<Context>) -> File {
        // This guess counts only while the JSON is broken.
        let is_grel =
            text.trim_start_matches('\u{FEFF}').trim_start().starts_with('[') && text.contains("\"core/");
        let mut file =
            File { kind, text, context, pool: Pool::new(db), is_grel, contents: Contents::default() };
        file.read();
        file
    }

    /// Takes the whole new text. Only the expressions that differ are parsed again.
    pub fn edit(&mut self, text: impl Into<String>) {
        self.text = text.into();
        self.read();
    }

    pub fn use_context(&mut self, context: Arc<Context>) {
        self.context = context;
        self.read();
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text, unless it is a lone expression.
    pub(crate) fn json(&self) -> Option<&str> {
        (self.kind != Kind::Expression).then_some(&self.text)
    }

    /// False for JSON that is not a recipe.
    pub fn is_grel(&self) -> bool {
        self.is_grel
    }

    /// Which columns of the table were taken for names that are spelled otherwise, and what the steps will need.
    pub fn notes(&self) -> &[Note] {
        &self.contents.notes
    }

    /// The columns that the table must have. They are known only once the context has a header, even an empty one.
    pub fn required_columns(&self) -> &[String] {
        &self.contents.required
    }

    fn read(&mut self) {
        let recipe = match self.kind {
            // As a one-step recipe, it finds its columns and tables just as it does when it runs.
            Kind::Expression => Ok(vec![rows::filter(&self.text, None)]),
            Kind::Recipe | Kind::Json => steps::parse(&self.text),
        };
        // A recipe stays one while an edit has broken its JSON.
        self.is_grel = self.kind != Kind::Json
            || recipe.as_ref().map_or(self.is_grel, |steps| names_an_operation(steps));
        self.contents = match recipe {
            _ if !self.is_grel => Contents::default(),
            Ok(recipe) => self.contents_of(&recipe),
            Err(error) => Contents { malformed: Some(error), ..Contents::default() },
        };
    }

    fn contents_of(&mut self, steps: &[Step]) -> Contents {
        let Context { header, table_name, options } = &*self.context;
        // A first plan that knows nothing of the expressions finds them, so that they can be parsed here.
        let blank = Arc::<Summary>::default();
        let sites = Request { steps, options, summarise: &|_| blank.clone() }.plan(None, &[]).sites;
        let mut summaries = HashMap::default();
        for (site, document) in sites.iter().zip(self.pool.assign(&sites)) {
            let summarise =
                || Summary::new(document.reads(&self.pool.db).clone(), document.diagnostics(&self.pool.db));
            summaries.entry(site.source.as_str()).or_insert_with(|| Arc::new(summarise()));
        }
        let request =
            Request { steps, options, summarise: &|source| summaries.get(source).unwrap_or(&blank).clone() };
        let required = if header.is_some() { request.required_columns() } else { Vec::new() };
        let header =
            header.as_ref().map(|names| Header::new(names, table_name.clone(), &required, &options.renames));
        let plan = request.plan(header.as_ref(), &[]);

        let notes = [plan.notes.clone(), plan.needs(steps, options)].concat();
        let documents = self.pool.assign(&plan.sites);
        let mut expressions = Vec::new();
        for (site, document) in plan.sites.into_iter().zip(documents) {
            let is_lone = self.kind == Kind::Expression;
            document.use_schema(&mut self.pool.db, site.columns.clone());
            // A lone expression is most often meant for a cell, and an array is no use as a condition either.
            document.stores_result(&mut self.pool.db, is_lone || site.role == Role::Cell);
            let embedding = match is_lone {
                true => Some(Embedding::whole(&self.text)),
                false => Embedding::in_json(&self.text, site.span.clone(), &site.source),
            };
            expressions.extend(embedding.map(|embedding| Expression { site, document, embedding }));
        }
        expressions.sort_by_key(|expression| expression.site.span.start);
        Contents { expressions, problems: plan.problems, malformed: None, notes, required }
    }

    /// Each expression, but for one that is too long to have been parsed.
    pub(crate) fn analyses(&self) -> impl Iterator<Item = (Analysis<'_>, &Embedding)> {
        self.contents.expressions.iter().filter_map(|expression| self.analysis(expression))
    }

    /// The expression at a position, and the position in it.
    pub(crate) fn at(&self, offset: usize) -> Option<(Analysis<'_>, &Embedding, usize)> {
        let offset = self.text.floor_char_boundary(offset);
        let mut expressions = self.contents.expressions.iter();
        let (expression, inner) =
            expressions.find_map(|expression| Some((expression, expression.embedding.inner(offset)?)))?;
        self.analysis(expression).map(|(analysis, embedding)| (analysis, embedding, inner))
    }

    fn analysis<'f>(&'f self, expression: &'f Expression) -> Option<(Analysis<'f>, &'f Embedding)> {
        let analysis = expression.document.analysis(&self.pool.db);
        analysis.catalogue.limits.admits_source(analysis.text).then_some((analysis, &expression.embedding))
    }
}

/// Whether any `op` is OpenRefine's, as `core/fill-down` is and the `add` of a JSON Patch is not.
fn names_an_operation(steps: &[Step]) -> bool {
    let mut names = steps.iter().filter_map(|step| Some(&step.name.as_ref()?.operation));
    names.any(|name| is_an_operation(name))
}

pub(crate) fn is_an_operation(name: &str) -> bool {
    name.contains('/') || Declaration::named(name).is_some()
}

impl TextEdit {
    /// `text` after edits that are in order and do not overlap.
    pub(crate) fn apply(edits: &[TextEdit], text: &str) -> String {
        let mut edited = String::new();
        let mut done = 0;
        for edit in edits {
            edited.extend([&text[done..edit.span.start], &edit.text]);
            done = edit.span.end;
        }
        edited + &text[done..]
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;
    use crate::testing::{context, recipe};

    #[test]
    fn only_what_was_edited_is_parsed_again() {
        let parses = Arc::new(Mutex::new(0));
        let counter = parses.clone();
        let db = Database::observed(move |query| *counter.lock().unwrap() += usize::from(query == "parse"));
        let mut sources: Vec<String> =
            (0..200).map(|step| format!("cells.price.value + {}", step % 150)).collect();
        let mut file = File::in_database(db, Kind::Recipe, recipe(&sources), context());
        let mut parsed_for = |sources: &[String]| {
            file.edit(recipe(sources));
            (file.diagnostics().len(), std::mem::take(&mut *parses.lock().unwrap()))
        };
        assert_eq!(parsed_for(&sources), (0, 200));
        assert_eq!(parsed_for(&sources), (0, 0));

        // Step 170 has the same text as step 20.
        sources[20] = "cells.prise.value".into();
        assert_eq!(parsed_for(&sources), (1, 1));
        sources.insert(0, "value.trim()".into());
        assert_eq!(parsed_for(&sources), (1, 1));
        sources.remove(21);
        sources.reverse();
        assert_eq!(parsed_for(&sources), (0, 0));
    }

    #[test]
    fn edits_add_no_documents() {
        let mut file = File::new(Kind::Recipe, recipe(&["1", "2"]), context());
        for round in 0..50 {
            file.edit("[{");
            file.edit(recipe(&[format!("{round} + 1"), format!("{round} + 2")]));
        }
        assert_eq!(file.pool.len(), 2);
    }

    #[test]
    fn other_json_is_left_alone() {
        let others = [
            "",
            "{",
            "[1, 2]",
            r#"{"name": "core/x"}"#,
            r#"[{"op": "add", "path": "/a"}]"#,
            r#"[{"a": "core/x"}]"#,
        ];
        for text in others {
            assert_eq!(File::new(Kind::Json, text, context()).diagnostics().len(), 0, "{text}");
        }
        let mut file = File::new(Kind::Json, "[]", context());
        file.edit(recipe(&["value"]));
        file.edit("[{");
        assert_eq!(file.diagnostics()[0].diagnostic.name, "malformed-recipe");
    }
}
