//! From source text to a [`Program`], by way of the front end's queries.

use std::sync::{Arc, LazyLock};

use grel_hir::Diagnostic;
use grel_hir::internal::{Catalogue, Database, Document, Patterns, Reads};
use grel_java::{date, format, regex};
use grel_value::internal::Columns;
use grel_value::{Limits, Value};

use crate::codegen;
use crate::program::Program;

pub(crate) type HostFunction = Arc<dyn Fn(&[Value]) -> Value + Send + Sync>;

/// Says what expressions may use, and compiles them.
#[derive(Clone)]
pub struct Compiler {
    catalogue: Arc<Catalogue>,
    pub(crate) functions: Vec<HostFunction>,
    pub(crate) columns: Option<Arc<Columns>>,
    pub(crate) current: Option<String>,
    stores_result: bool,
}

/// An expression that cannot run. It prints each error with its line of the source and a caret.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", self.render())]
pub struct CompileError {
    text: String,
    diagnostics: Vec<Diagnostic>,
}

/// The built-in functions, under the default limits.
#[doc(hidden)]
pub fn standard_catalogue() -> Arc<Catalogue> {
    static CATALOGUE: LazyLock<Arc<Catalogue>> = LazyLock::new(|| {
        let signatures = grel_stdlib::functions().map(|function| &function.signature);
        let mut catalogue = Catalogue::new(signatures, regex::check);
        catalogue.patterns = Some(&Patterns {
            date_to_read: date::check_parse_pattern,
            date_to_print: date::check_format_pattern,
            number: format::check,
            selector: grel_stdlib::check_selector,
            replacement: regex::check_replacement,
            is_language_tag: date::is_language_tag,
            date_fields: |pattern| date::letter_runs(pattern).map(|run| (run.letter, run.span)).collect(),
        });
        catalogue.into()
    });
    CATALOGUE.clone()
}

impl Default for Compiler {
    fn default() -> Self {
        Compiler::new()
    }
}

impl Compiler {
    /// A compiler that knows the built-in functions and no columns.
    pub fn new() -> Compiler {
        Compiler {
            catalogue: standard_catalogue(),
            functions: Vec::new(),
            columns: None,
            current: None,
            stores_result: false,
        }
    }

    /// Names the columns of the rows that programs will run on, in order.
    pub fn columns(self, names: impl IntoIterator<Item = impl Into<String>>) -> Compiler {
        self.schema(Columns::new(names).into())
    }

    /// Names the column that `value`, `cell` and `columnName` stand for.
    pub fn current_column(mut self, name: impl Into<String>) -> Compiler {
        self.current = Some(name.into());
        self
    }

    /// Adds a variable, whose value comes from [`Row::variable`](crate::Row::variable). It hides a built-in
    /// variable of the same name.
    pub fn variable(mut self, name: impl Into<String>) -> Compiler {
        Arc::make_mut(&mut self.catalogue).add_variable(name.into());
        self
    }

    /// Adds a function, or replaces a built-in one. It is never given an error: that becomes the call's
    /// result.
    pub fn function(
        mut self,
        name: impl Into<String>,
        body: impl Fn(&[Value]) -> Value + Send + Sync + 'static,
    ) -> Compiler {
        Arc::make_mut(&mut self.catalogue).add_function(name.into(), self.functions.len());
        self.functions.push(Arc::new(body));
        self
    }

    /// Sets the bounds on compiling, and on each evaluation.
    pub fn limits(mut self, limits: Limits) -> Compiler {
        Arc::make_mut(&mut self.catalogue).limits = limits;
        self
    }

    /// Compiles an expression. Warnings do not stop it: see [`Program::warnings`].
    pub fn compile(&self, source: &str) -> Result<Program, CompileError> {
        self.build(source, true)
    }

    /// Internal: as [`Compiler::columns`], with each column's slot.
    #[doc(hidden)]
    pub fn schema(mut self, columns: Arc<Columns>) -> Compiler {
        self.columns = Some(columns);
        self
    }

    /// Internal: says whether the results go into cells, for the lints.
    #[doc(hidden)]
    pub fn stores_result(self, stores_result: bool) -> Compiler {
        Compiler { stores_result, ..self }
    }

    /// Internal: the diagnostics and what the expression reads, without compiling it.
    #[doc(hidden)]
    pub fn check(&self, source: &str) -> (Vec<Diagnostic>, Reads) {
        let (db, document) = self.open(source);
        (document.diagnostics(&db).to_vec(), document.reads(&db).clone())
    }

    fn open(&self, source: &str) -> (Database, Document) {
        let mut db = Database::default();
        let document = Document::create(&db, source, self.catalogue.clone(), self.columns.clone());
        document.stores_result(&mut db, self.stores_result);
        (db, document)
    }

    pub(crate) fn build(&self, source: &str, folds: bool) -> Result<Program, CompileError> {
        let (db, document) = self.open(source);
        let mut diagnostics = document.diagnostics(&db).to_vec();
        if !diagnostics.iter().any(Diagnostic::is_error) {
            match codegen::generate(self, document.analysis(&db), document.reads(&db), folds) {
                Ok(code) => return Ok(Program::new(code, diagnostics)),
                Err(error) => diagnostics.push(*error),
            }
        }
        Err(CompileError { text: source.to_owned(), diagnostics })
    }
}

impl std::fmt::Debug for Compiler {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let columns = self.columns.as_ref().map(|columns| columns.names());
        f.debug_struct("Compiler")
            .field("columns", &columns)
            .field("current", &self.current)
            .finish_non_exhaustive()
    }
}

impl CompileError {
    /// The errors, of which there is at least one, and any warnings.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    fn render(&self) -> String {
        let errors = self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        errors.map(|error| error.render(&self.text)).collect::<Vec<_>>().join("\n")
    }
}

#[cfg(test)]
mod tests;
