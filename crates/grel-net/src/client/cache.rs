//! The answers, in an SQLite file that people can look inside. `docs/cli.md` describes the format.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use grel_value::internal::{Advice, Remedy};
use rusqlite::{Connection, OptionalExtension, Row, Transaction, TransactionBehavior, params};

use super::protocol::Task;
use super::question::{Key, Question};
use crate::{Answer, Failure, FailureKind, Host, Settings};

/// The letters `grel`.
const APPLICATION_ID: i32 = 0x6772_656C;
const VERSION: i32 = 1;
const CREATE_ANSWERS: &str = "CREATE TABLE answers (
    digest BLOB NOT NULL, variant TEXT NOT NULL, status INTEGER NOT NULL,
    kind TEXT NOT NULL, url TEXT NOT NULL, properties TEXT NOT NULL, question TEXT NOT NULL,
    received TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP, answer TEXT NOT NULL,
    PRIMARY KEY (digest, variant))";
/// Only a run that remembers failures adds this table. It is apart from `answers` so that the version can stay:
/// a release that does not know it still reads the answers, and asks for the rest.
const CREATE_FAILURES: &str = "CREATE TABLE IF NOT EXISTS failures (
    digest BLOB NOT NULL, variant TEXT NOT NULL, status INTEGER, redirected_to TEXT,
    kind TEXT NOT NULL, url TEXT NOT NULL, properties TEXT NOT NULL, question TEXT NOT NULL,
    received TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP, error TEXT NOT NULL,
    PRIMARY KEY (digest, variant))";

pub(super) struct Cache {
    connection: Connection,
    /// What messages call the cache.
    name: String,
    is_offline: bool,
    /// Whether the file has the table `failures`.
    has_failures: bool,
    /// Whether this run reads that table and adds to it.
    remembers_failures: bool,
}

type OpenResult<T> = Result<T, Box<dyn std::error::Error>>;

/// Why an offline run cannot use its cache.
#[derive(Debug, thiserror::Error)]
#[error("it is not there, or empty")]
struct NotFilled;

const NOT_A_CACHE: &str = "the file is not a cache of grel's, and was left as it is; name another";

impl Cache {
    pub(super) fn open(settings: &Settings) -> Result<Cache, Failure> {
        let path = settings.cache.as_deref();
        let is_offline = settings.offline;
        let name = path.map_or("the cache in the folder for temporary files".into(), |path| {
            format!("the cache {}", path.display())
        });
        let open = || -> OpenResult<Cache> {
            let connection = match path {
                Some(path) => open_file(path, is_offline)?,
                None => open_temporary()?,
            };
            if settings.remember_failures && !is_offline {
                connection.execute_batch(CREATE_FAILURES)?;
            }
            let has_failures = connection.table_exists(None, "failures")?;
            let remembers_failures = settings.remember_failures && has_failures;
            Ok(Cache { connection, name: name.clone(), is_offline, has_failures, remembers_failures })
        };
        open().map_err(|cause| {
            let failure = Failure::new(FailureKind::Cache, format!("cannot use {name}: {cause}"));
            if cause.is::<NotFilled>() {
                return failure.advise(Advice::new(
                    "; a run without ",
                    Remedy::UnsetOption("offline"),
                    " fills it",
                ));
            }
            failure
        })
    }

    /// The latest outcome of a question.
    pub(super) fn get(&self, key: &Key) -> Result<Option<Answer>, Failure> {
        self.find(key).map_err(|cause| self.fault("read", &cause))
    }

    fn find(&self, key: &Key) -> rusqlite::Result<Option<Answer>> {
        // An answer removes the failure before it, so a failure that is still there is the later of the two.
        if let Some(failure) = self.find_failure(key, "variant = ?")? {
            return Ok(Some(Err(failure)));
        }
        let answer = self.find_answer(key, "variant = ?")?;
        if answer.is_some() || !self.is_offline {
            return Ok(answer);
        }
        // Offline, another variant will do, so that a run can be repeated without its secrets.
        if let Some(answer) = self.find_answer(key, "variant <> ? ORDER BY status")? {
            return Ok(Some(answer));
        }
        Ok(self.find_failure(key, "variant <> ?")?.map(Err))
    }

    fn find_answer(&self, key: &Key, condition: &str) -> rusqlite::Result<Option<Answer>> {
        let query = format!("SELECT status, answer FROM answers WHERE digest = ? AND {condition} LIMIT 1");
        let answer = |row: &Row<'_>| {
            let text = row.get_ref(1)?.as_str()?;
            Ok(match row.get(0)? {
                200 => Ok(text.into()),
                status => Err(Failure::new(FailureKind::Status(status), text)),
            })
        };
        self.connection.prepare_cached(&query)?.query_row((key.digest, &key.variant), answer).optional()
    }

    fn find_failure(&self, key: &Key, condition: &str) -> rusqlite::Result<Option<Failure>> {
        if !self.remembers_failures {
            return Ok(None);
        }
        let query = format!(
            "SELECT status, redirected_to, error FROM failures WHERE digest = ? AND {condition} LIMIT 1"
        );
        let failure = |row: &Row<'_>| {
            let redirected_to: Option<Arc<str>> = row.get(1)?;
            let kind = match (row.get(0)?, &redirected_to) {
                (Some(status), _) => FailureKind::Status(status),
                (None, Some(_)) => FailureKind::HostNotAllowed,
                (None, None) => FailureKind::Failed,
            };
            let host = redirected_to.as_deref().and_then(|origin| Host::of(origin).ok());
            let failure = Failure { kind, redirected_to, message: row.get(2)?, advice: None };
            Ok(match host {
                Some(host) => failure.advise_allowing(&host),
                None => failure,
            })
        };
        self.connection.prepare_cached(&query)?.query_row((key.digest, &key.variant), failure).optional()
    }

    /// Keeps the outcomes of one request.
    pub(super) fn put(&mut self, questions: &[Question], answers: &[Answer]) -> Result<(), Failure> {
        let write = || {
            let transaction = Transaction::new_unchecked(&self.connection, TransactionBehavior::Immediate)?;
            for (question, answer) in questions.iter().zip(answers) {
                match answer {
                    Ok(text) => self.put_answer(question, 200, text)?,
                    Err(failure) => self.put_failure(question, failure)?,
                }
            }
            transaction.commit()
        };
        write().map_err(|cause| self.fault("write to", &cause))
    }

    fn put_answer(&self, question: &Question, status: u16, answer: &str) -> rusqlite::Result<()> {
        let Question { template, text, key } = question;
        let task = &template.task;
        let url = template.target.url.as_str();
        let insert = "REPLACE INTO answers (digest, variant, status, kind, url, properties, question, answer)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?)";
        let row = params![key.digest, key.variant, status, task.name(), url, task.detail(), text, answer];
        self.connection.prepare_cached(insert)?.execute(row)?;
        if self.has_failures {
            let delete = "DELETE FROM failures WHERE digest = ? AND variant = ?";
            self.connection.prepare_cached(delete)?.execute((key.digest, &key.variant))?;
        }
        Ok(())
    }

    fn put_failure(&self, question: &Question, failure: &Failure) -> rusqlite::Result<()> {
        let Question { template, text, key } = question;
        let task = &template.task;
        let status = match failure.kind {
            // A page's error status is its answer, so that every repeated run has the same gaps.
            FailureKind::Status(status) if matches!(task, Task::Fetch) => {
                return self.put_answer(question, status, &failure.message);
            }
            FailureKind::Status(status) => Some(status),
            FailureKind::Failed | FailureKind::HostNotAllowed => None,
            // These are about the run, and not about the question.
            FailureKind::NotCached | FailureKind::Cancelled | FailureKind::Cache | FailureKind::Unusable => {
                return Ok(());
            }
        };
        if self.remembers_failures {
            let insert = "REPLACE INTO failures
                (digest, variant, status, redirected_to, kind, url, properties, question, error)
                VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)";
            let Failure { redirected_to, message, .. } = failure;
            let url = template.target.url.as_str();
            let row = params![
                key.digest,
                key.variant,
                status,
                redirected_to,
                task.name(),
                url,
                task.detail(),
                text,
                message
            ];
            self.connection.prepare_cached(insert)?.execute(row)?;
        }
        Ok(())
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
fn open_temporary() -> OpenResult<Connection> {
    let connection = Connection::open("")?;
    connection.execute_batch(CREATE_ANSWERS)?;
    Ok(connection)
}

fn open_file(path: &Path, is_offline: bool) -> OpenResult<Connection> {
    // SQLite would take a very short file for an empty one, and would wait for ever on a pipe.
    let mut start = Vec::new();
    if path.is_file() {
        File::open(path)?.take(16).read_to_end(&mut start)?;
    }
    if path.exists() && !path.is_file() || !start.is_empty() && start != b"SQLite format 3\0" {
        return Err(NOT_A_CACHE.into());
    }
    if start.is_empty() && is_offline {
        return Err(NotFilled.into());
    }
    // A relative name such as `:memory:` means something else to SQLite.
    let mut connection = Connection::open(std::path::absolute(path)?)?;
    connection.busy_timeout(Duration::from_secs(30))?;
    let behaviour = if is_offline { TransactionBehavior::Deferred } else { TransactionBehavior::Immediate };
    let transaction = connection.transaction_with_behavior(behaviour)?;
    let number = |name| transaction.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
    match (number("application_id")?, number("user_version")?) {
        (APPLICATION_ID, VERSION) => {}
        (APPLICATION_ID, version) if version > VERSION => {
            return Err(format!(
                "a newer grel wrote it, in version {version} of the format, and this one reads only {VERSION}"
            )
            .into());
        }
        (0, 0) if number("schema_version")? == 0 => transaction.execute_batch(&format!(
            "PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {VERSION}; {CREATE_ANSWERS}"
        ))?,
        _ => return Err(NOT_A_CACHE.into()),
    }
    transaction.commit()?;
    if !is_offline {
        // With a log, an answer outlives a killed run without a wait for the disk, and a power cut spoils nothing.
        connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")?;
    }
    Ok(connection)
}
