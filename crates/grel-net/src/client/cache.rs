//! The answers, in an SQLite file that people can look inside. `docs/cli.md` describes the format.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, OptionalExtension, TransactionBehavior, params};

use super::question::{Key, Question};
use crate::{Answer, Failure, FailureKind};

/// The letters `grel`.
const APPLICATION: i32 = 0x6772_656C;
const VERSION: i32 = 1;
const TABLE: &str = "CREATE TABLE answers (
    digest BLOB NOT NULL, variant TEXT NOT NULL, status INTEGER NOT NULL,
    kind TEXT NOT NULL, url TEXT NOT NULL, properties TEXT NOT NULL, question TEXT NOT NULL,
    received TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP, answer TEXT NOT NULL,
    PRIMARY KEY (digest, variant))";

pub(super) struct Cache {
    connection: Connection,
    /// As messages call it.
    name: String,
    is_offline: bool,
}

type Opening<T> = Result<T, Box<dyn std::error::Error>>;

const FOREIGN: &str = "the file is not a cache of grel's, and was left as it is; name another";

impl Cache {
    pub(super) fn open(path: Option<&Path>, is_offline: bool) -> Result<Cache, Failure> {
        let name = path.map_or("the cache in the folder for temporary files".into(), |path| {
            format!("the cache {}", path.display())
        });
        match path.map_or_else(temporary, |path| lasting(path, is_offline)) {
            Ok(connection) => Ok(Cache { connection, name, is_offline }),
            Err(cause) => Err(Failure::new(FailureKind::Cache, format!("cannot use {name}: {cause}"))),
        }
    }

    /// Whether there is an answer that need not be asked for again. A refusal may pass, or be mended by a login.
    pub(super) fn has(&self, key: &Key) -> Result<bool, Failure> {
        let query =
            "SELECT 1 FROM answers WHERE digest = ? AND variant = ? AND status NOT IN (401, 402, 403, 407)";
        let found = self
            .connection
            .prepare_cached(query)
            .and_then(|mut query| query.exists((key.digest, &key.variant)));
        found.map_err(|cause| self.fault("read", &cause))
    }

    /// Offline, another variant will do, so that a run can be repeated without its secrets.
    pub(super) fn get(&self, key: &Key) -> Result<Option<Answer>, Failure> {
        let find = |condition: &str| {
            let query =
                format!("SELECT status, answer FROM answers WHERE digest = ? AND {condition} LIMIT 1");
            let answer = |row: &rusqlite::Row<'_>| {
                let text = row.get_ref(1)?.as_str()?;
                Ok(match row.get(0)? {
                    200 => Ok(text.into()),
                    status => Err(Failure::new(FailureKind::Status(status), text)),
                })
            };
            self.connection.prepare_cached(&query)?.query_row((key.digest, &key.variant), answer).optional()
        };
        let found = match find("variant = ?") {
            Ok(None) if self.is_offline => find("variant <> ? ORDER BY status"),
            found => found,
        };
        found.map_err(|cause| self.fault("read", &cause))
    }

    /// Keeps the answers of one request, and a page's error status, so that a repeated run has the same gaps.
    pub(super) fn put(&mut self, questions: &[Question], answers: &[Answer]) -> Result<(), Failure> {
        let mut write = || {
            let transaction = self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            for (Question { errand, text, key }, answer) in questions.iter().zip(answers) {
                let (status, answer) = match answer.as_ref().map_err(|failure| (failure.kind, failure)) {
                    Ok(answer) => (200, answer.clone()),
                    Err((FailureKind::Status(status), failure)) if errand.form(&[]).is_none() => {
                        (status, failure.to_string().into())
                    }
                    Err(_) => continue,
                };
                let (task, url) = (&errand.task, errand.target.url.as_str());
                let insert =
                    "REPLACE INTO answers (digest, variant, status, kind, url, properties, question, answer)
                    VALUES (?, ?, ?, ?, ?, ?, ?, ?)";
                let row =
                    params![key.digest, key.variant, status, task.name(), url, task.detail(), text, answer];
                transaction.prepare_cached(insert)?.execute(row)?;
            }
            transaction.commit()
        };
        write().map_err(|cause| self.fault("write to", &cause))
    }

    fn fault(&self, verb: &str, cause: &rusqlite::Error) -> Failure {
        Failure::new(FailureKind::Cache, format!("cannot {verb} {}: {cause}", self.name))
    }
}

impl Drop for Cache {
    /// Leaves one plain file, which can be read from a folder that cannot be written to. That fails while another
    /// run has it open, and that run does it then.
    fn drop(&mut self) {
        if !self.is_offline {
            _ = self.connection.busy_timeout(Duration::ZERO);
            _ = self.connection.execute_batch("PRAGMA journal_mode = DELETE");
        }
    }
}

/// SQLite keeps a database with no name in a file that is gone when the process is, however it ends.
fn temporary() -> Opening<Connection> {
    let connection = Connection::open("")?;
    connection.execute_batch(TABLE)?;
    Ok(connection)
}

fn lasting(path: &Path, is_offline: bool) -> Opening<Connection> {
    // SQLite would take a very short file for an empty one, and would wait for ever on a pipe.
    let mut start = Vec::new();
    if path.is_file() {
        File::open(path)?.take(16).read_to_end(&mut start)?;
    }
    if path.exists() && !path.is_file() || !start.is_empty() && start != b"SQLite format 3\0" {
        return Err(FOREIGN.into());
    }
    if start.is_empty() && is_offline {
        return Err("it is not there, or empty; a run without --offline fills it".into());
    }
    // A relative name such as `:memory:` means something else to SQLite.
    let mut connection = Connection::open(std::path::absolute(path)?)?;
    connection.busy_timeout(Duration::from_secs(30))?;
    let behaviour = if is_offline { TransactionBehavior::Deferred } else { TransactionBehavior::Immediate };
    let transaction = connection.transaction_with_behavior(behaviour)?;
    let number = |name| transaction.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
    match (number("application_id")?, number("user_version")?) {
        (APPLICATION, VERSION) => {}
        (APPLICATION, version) if version > VERSION => {
            return Err(format!(
                "a newer grel wrote it, in version {version} of the format, and this one reads only {VERSION}"
            )
            .into());
        }
        (0, 0) if number("schema_version")? == 0 => transaction.execute_batch(&format!(
            "PRAGMA application_id = {APPLICATION}; PRAGMA user_version = {VERSION}; {TABLE}"
        ))?,
        _ => return Err(FOREIGN.into()),
    }
    transaction.commit()?;
    if !is_offline {
        // With a log, an answer outlives a killed run without a wait for the disk, and a power cut spoils nothing.
        connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")?;
    }
    Ok(connection)
}
