//! SQLite. It runs in this process, so it calls coxml itself to test a condition.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use coxml_relax::{Budget, Matcher};
use coxml_text::normalize;
use coxml_twig::Condition;
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::{Value as Bound, ValueRef};
use rusqlite::{ErrorCode, OpenFlags, params_from_iter};
use self_cell::self_cell;

use super::blocking::POLL;
use super::{Connection, See};
use crate::Error;
use crate::statement::{Dialect, Parameter, Statement, Value};

const MAGIC: &[u8] = b"SQLite format 3\0";
/// How long another program may keep the file locked.
pub(crate) const PATIENCE: Duration = Duration::from_secs(10);
/// How many of SQLite's instructions pass between looks at the budget.
const INSTRUCTIONS: i32 = 10_000;

const INTERRUPTED: &str = "a write to it was interrupted. Nothing is lost, but undoing that takes the right to write to \
    the file and its folder; keep its -journal file beside it";

/// Whether a path is that of a SQLite database, by its first bytes.
pub fn is_sqlite(path: &Path) -> bool {
    let mut head = [0; MAGIC.len()];
    // A look into a pipe would use up its first bytes.
    path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok() && head == MAGIC
}

self_cell! {
    struct Prepared {
        owner: Condition,
        #[covariant]
        dependent: Matcher,
    }
}

pub(super) struct Sqlite {
    connection: rusqlite::Connection,
    path: PathBuf,
    stamp: Option<Stamp>,
}

/// A bare connection that can only read.
pub(crate) fn read_only(path: &Path) -> Result<rusqlite::Connection, Error> {
    Ok(Sqlite::open(path)?.connection)
}

impl Sqlite {
    pub(super) fn open(path: &Path) -> Result<Self, Error> {
        let stamp = stamp(path);
        let open = |options: &str| {
            let uri =
                format!("file:{}{options}", percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC));
            let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
            let connection = rusqlite::Connection::open_with_flags(uri, flags)?;
            connection.busy_timeout(POLL)?;
            match connection.execute_batch("PRAGMA query_only = ON; PRAGMA schema_version") {
                Err(error) if !is_busy(&error) => Err(error),
                _ => Ok(connection),
            }
        };
        // In write-ahead mode even a reader makes files beside the database, which a read-only folder forbids. With
        // no log there, the file is all that there is.
        let has = |suffix: &str| Path::new(&[path.as_os_str(), suffix.as_ref()].join("".as_ref())).exists();
        let connection = open("").or_else(|error| match error.sqlite_error_code() {
            Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly) if has("-journal") => {
                roll_back(path).and_then(|()| open("")).map_err(|_| Error::Unreadable(INTERRUPTED.to_owned()))
            }
            Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly) if !has("-wal") => open("?immutable=1").map_err(failure),
            _ => Err(failure(error)),
        });
        Ok(Self { connection: connection?, path: path.to_owned(), stamp })
    }

    fn query(&mut self, statement: &Statement, budget: &Budget, see: See<'_>) -> rusqlite::Result<()> {
        let (mut conditions, budget) = (Vec::new(), budget.clone());
        let bind = |parameter: &Parameter| match parameter.clone() {
            Parameter::Value(Value::Null) => Bound::Null,
            Parameter::Value(Value::Integer(number)) => Bound::Integer(number),
            Parameter::Value(Value::Real(number)) => Bound::Real(number),
            Parameter::Value(Value::Text(text)) => Bound::Text(text),
            Parameter::Value(Value::Blob(bytes)) => Bound::Blob(bytes),
            Parameter::Condition(condition) => {
                conditions.push(Prepared::new(condition, |condition| Matcher::new(condition)));
                Bound::Integer(conditions.len() as i64 - 1)
            }
        };
        let bound: Vec<Bound> = statement.parameters.iter().map(bind).collect();
        let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DETERMINISTIC | FunctionFlags::SQLITE_DIRECTONLY;
        self.connection.create_scalar_function("coxml_holds", -1, flags, move |call| Ok(holds(&conditions, call)))?;
        self.connection.progress_handler(INSTRUCTIONS, Some(move || budget.is_overdue()))?;

        let mut prepared = self.connection.prepare(&statement.text)?;
        let (width, mut rows) = (prepared.column_count(), prepared.query(params_from_iter(bound))?);
        while let Some(row) = rows.next()? {
            see((0..width).map(|at| row.get_ref(at).map(value)).collect::<Result<_, _>>()?);
        }
        Ok(())
    }
}

impl Connection for Sqlite {
    fn dialect(&self) -> Dialect {
        Dialect::Sqlite
    }

    fn run(&mut self, statement: &Statement, budget: &Budget, see: See<'_>) -> Result<(), Error> {
        let began = Instant::now();
        loop {
            match self.query(statement, budget, see) {
                // A reader takes its lock before the first row, so none has been seen.
                Err(error) if is_busy(&error) && !budget.is_overdue() && began.elapsed() < PATIENCE => {}
                outcome => return outcome.map_err(failure),
            }
        }
    }

    fn hold(&mut self, _: &Budget) -> Result<(), Error> {
        self.connection.execute_batch("BEGIN").map_err(failure)
    }

    /// A connection would go on reading a file that another has replaced.
    fn is_current(&self) -> bool {
        stamp(&self.path) == self.stamp
    }
}

/// A writer that died has left half its changes in the file. SQLite undoes them at the first read that may write.
fn roll_back(path: &Path) -> rusqlite::Result<()> {
    let connection =
        rusqlite::Connection::open_with_flags(Path::new(".").join(path), OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    connection.execute_batch("PRAGMA schema_version")
}

/// A file's number, size and time.
type Stamp = (u64, u64, SystemTime);

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = fs::metadata(path).ok()?;
    #[cfg(unix)]
    let number = std::os::unix::fs::MetadataExt::ino(&metadata);
    #[cfg(not(unix))]
    let number = 0;
    Some((number, metadata.len(), metadata.modified().ok()?))
}

/// `coxml_holds(condition, value…)`: whether a condition holds of the values, joined by spaces, unless all are NULL.
fn holds(conditions: &[Prepared], call: &Context<'_>) -> Option<bool> {
    let matcher = conditions.get(usize::try_from(call.get::<i64>(0).ok()?).ok()?)?.borrow_dependent();
    if let (2, ValueRef::Text(bytes)) = (call.len(), call.get_raw(1)) {
        return Some(matcher.holds(&normalize(&String::from_utf8_lossy(bytes))));
    }
    let texts: Vec<String> =
        (1..call.len()).filter_map(|at| Some(value(call.get_raw(at)).text()?.into_owned())).collect();
    (!texts.is_empty()).then(|| matcher.holds(&normalize(&texts.join(" "))))
}

fn value(value: ValueRef<'_>) -> Value {
    match value {
        ValueRef::Null => Value::Null,
        ValueRef::Integer(number) => Value::Integer(number),
        ValueRef::Real(number) => Value::Real(number),
        ValueRef::Text(bytes) => Value::Text(String::from_utf8_lossy(bytes).into_owned()),
        ValueRef::Blob(bytes) => Value::Blob(bytes.to_vec()),
    }
}

pub(crate) fn is_busy(error: &rusqlite::Error) -> bool {
    error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy)
}

pub(crate) fn failure(error: rusqlite::Error) -> Error {
    match (error.sqlite_error_code(), &error) {
        // Its own message repeats the path as a URI.
        (Some(ErrorCode::CannotOpen), _) => Error::Unreadable("cannot open the database".to_owned()),
        (Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::SystemIoFailure), _) => {
            Error::Unreadable(error.to_string())
        }
        (_, rusqlite::Error::SqlInputError { msg, .. }) => Error::Failed(msg.clone()),
        _ => Error::Failed(error.to_string()),
    }
}
