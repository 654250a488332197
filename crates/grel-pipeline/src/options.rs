//! How to run a recipe.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use grel_eval::{Limits, Table};
use grel_net::{AskAgain, HostHeader, MOST_REQUESTS_AT_ONCE};
use grel_table::{Format, ReadOptions};

/// How to run a recipe. The defaults give OpenRefine's result, on every core.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How to read the input.
    pub read: ReadOptions,
    /// The output's format. By default, the one that its file name says, or else the input's.
    pub format: Option<Format>,
    /// The output's delimiter. By default the input's, if their formats are the same.
    pub delimiter: Option<u8>,
    /// In CSV and TSV, puts `'` before text that a spreadsheet would run.
    pub escape_formulas: bool,
    /// Keeps white space at the ends of cells in CSV and TSV, which OpenRefine's export drops.
    pub keep_spaces: bool,
    /// Removes only rows that really are duplicates. OpenRefine also removes any row whose hash it has seen.
    pub exact_duplicates: bool,
    /// Leaves out the steps that cannot be run, with a warning, rather than refusing the recipe.
    pub skip_unsupported: bool,
    /// Fails on any warning or [`Trouble`](crate::Trouble).
    pub strict: bool,
    /// Pairs of an old and a new column name. The recipe may use either, and the output has the new one.
    pub renames: Vec<(String, String)>,
    /// The tables that `cross` may search, by name.
    pub tables: Vec<(String, Arc<Table>)>,
    /// The hosts that a step may reach, each as `HOST` or `HOST:PORT`. By default there are none.
    pub allowed_hosts: Vec<String>,
    /// Pairs of a service's address in the recipe, or the start of one, and where it has moved to.
    pub services: Vec<(String, String)>,
    /// A file that keeps each answer from the network, so that none is asked for twice.
    pub cache: Option<PathBuf>,
    /// Uses only the cache and the recipe's own judgments, and never the network.
    pub offline: bool,
    /// Keeps failed requests in the cache too, with their errors, and takes them for answers. A repeated run then
    /// sends no request and gives the same cells. By default each run asks again for what failed.
    pub remember_failures: bool,
    /// The kinds of outcome in the cache that each run with these options asks for again, once.
    pub ask_again: Vec<AskAgain>,
    /// How a server's operator can reach you, such as an email address. It is added to the `User-Agent`.
    pub contact: Option<String>,
    /// Headers such as API keys, each for one host. None follows a redirect to another host, or is stored.
    pub request_headers: Vec<HostHeader>,
    /// How many requests a host may have in flight: 1, 2, or by default 3.
    pub requests_at_once: usize,
    /// The Python 3 that runs `jython:` expressions. By default none may.
    pub python: Option<PathBuf>,
    /// How long such an expression may take over one cell.
    pub python_timeout: Duration,
    /// What a matched cell is written as.
    pub matched: Matched,
    /// How many threads work. By default, one for each core.
    pub threads: Option<usize>,
    /// The bytes of rows that a step which needs the whole table holds before it turns to a temporary file.
    pub memory_budget: usize,
    /// The bounds on each expression.
    pub limits: Limits,
}

/// What a cell that is matched to an entity is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Matched {
    /// The entity's name, as in OpenRefine.
    Name,
    /// The entity's identifier.
    Id,
    /// The cell's own text.
    Text,
}

impl Options {
    pub(crate) fn interpreter(&self) -> Option<grel_jython::Python> {
        self.python.clone().map(|program| grel_jython::Python { program, timeout: self.python_timeout })
    }
}

impl Default for Options {
    fn default() -> Self {
        Options {
            read: ReadOptions::default(),
            format: None,
            delimiter: None,
            escape_formulas: false,
            keep_spaces: false,
            exact_duplicates: false,
            skip_unsupported: false,
            strict: false,
            renames: Vec::new(),
            tables: Vec::new(),
            allowed_hosts: Vec::new(),
            services: Vec::new(),
            cache: None,
            offline: false,
            remember_failures: false,
            ask_again: Vec::new(),
            contact: None,
            request_headers: Vec::new(),
            requests_at_once: MOST_REQUESTS_AT_ONCE,
            python: None,
            python_timeout: Duration::from_secs(60),
            matched: Matched::Name,
            threads: None,
            memory_budget: 128 << 20,
            limits: Limits::default(),
        }
    }
}
