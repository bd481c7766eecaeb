//! An empty database for one test, and short ways to write tables and rows.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use coxml_sql::store::{Cell, Column, Engine, ForeignKey, Kind, Load, Read, Select, Snapshot, Table, Test};
use coxml_sql::{Address, Error, Location};
use tempfile::TempDir;

use crate::servers::{Brand, Server};

static POSTGRES: LazyLock<Server> = LazyLock::new(|| Server::start(Brand::Postgres, None));
static MARIADB: LazyLock<Server> = LazyLock::new(|| Server::start(Brand::Mariadb, None));
static MADE: AtomicUsize = AtomicUsize::new(0);

/// Stands for NULL in the rows of a test.
pub(crate) const NULL: &str = "∅";

pub(crate) struct Place {
    pub(crate) engine: Engine,
    pub(crate) location: Location,
    pub(crate) folder: TempDir,
    server: Option<(&'static Server, String)>,
}

impl Place {
    /// Gives nothing if the engine is not installed.
    pub(crate) fn new(engine: Engine) -> Option<Self> {
        let (folder, name) = (tempfile::tempdir().unwrap(), format!("d{}", MADE.fetch_add(1, Ordering::Relaxed)));
        let address = |server: &Server| Address::parse(&server.url(&format!("{name}:secret"), &name)).unwrap();
        let (location, server) = match engine {
            Engine::Sqlite => (Location::Sqlite(folder.path().join("a.db")), None),
            Engine::Postgres => {
                let server = Brand::Postgres.is_installed().then(|| &*POSTGRES)?;
                server.run("", &format!("CREATE USER {name} PASSWORD 'secret'; CREATE DATABASE {name} OWNER {name};"));
                (Location::Postgres(address(server)), Some(server))
            }
            Engine::Mysql => {
                let server = Brand::Mariadb.is_installed().then(|| &*MARIADB)?;
                let user = format!("CREATE USER {name} IDENTIFIED BY 'secret'; GRANT ALL ON {name}.* TO {name};");
                server.run("", &format!("CREATE DATABASE {name} CHARSET latin1; {user}"));
                (Location::Mysql(address(server)), Some(server))
            }
        };
        Some(Self { engine, location, folder, server: server.map(|server| (server, name)) })
    }

    /// Runs statements in the engine's own client, as a user would.
    pub(crate) fn attempt(&self, statements: &str) -> Result<(), String> {
        let Some((server, name)) = &self.server else {
            let connection = rusqlite::Connection::open(self.location.to_string()).unwrap();
            return connection.execute_batch(statements).map_err(|error| error.to_string());
        };
        let role = if self.engine == Engine::Postgres { format!("SET ROLE {name};") } else { String::new() };
        server.attempt(name, &format!("{role}{statements};")).map(drop)
    }

    #[track_caller]
    pub(crate) fn run(&self, statements: &str) {
        self.attempt(statements).unwrap();
    }

    #[track_caller]
    pub(crate) fn refuses(&self, statement: &str) {
        let refusal = self.attempt(statement).expect_err(statement).to_lowercase();
        assert!(["constraint", "duplicate", "null"].iter().any(|word| refusal.contains(word)), "{refusal}");
    }

    pub(crate) fn begin(&self) -> Load {
        Load::begin(&self.location).unwrap()
    }

    #[track_caller]
    pub(crate) fn create(&self, tables: &[Table], rows: &[(usize, &[&str])]) {
        let mut load = self.begin();
        load.create(tables).unwrap();
        finish(load, rows).unwrap();
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        Snapshot::open(&self.location).unwrap()
    }

    pub(crate) fn tables(&self) -> Vec<String> {
        self.snapshot().tables().unwrap()
    }

    pub(crate) fn rows(&self, table: &Table) -> Vec<Vec<String>> {
        rows(&mut self.snapshot(), table, Test::All(vec![])).unwrap()
    }

    pub(crate) fn files(&self) -> Vec<String> {
        self.folder.path().read_dir().unwrap().map(|file| file.unwrap().file_name().into_string().unwrap()).collect()
    }
}

/// In the order of the first column.
pub(crate) fn rows(reader: &mut impl Read, table: &Table, filter: Test) -> Result<Vec<Vec<String>>, Error> {
    let rows = reader.select(&Select {
        table,
        width: usize::MAX,
        filter,
        order: &[&table.columns[0].name],
        limit: usize::MAX,
    })?;
    Ok(rows.into_iter().map(|row| row.into_iter().map(|text| text.unwrap_or(NULL.into())).collect()).collect())
}

pub(crate) fn insert(load: &mut Load, table: usize, row: &[&str]) -> Result<(), Error> {
    let cells: Vec<Cell> = row.iter().map(|&text| if text == NULL { Cell::Null } else { Cell::Text(text) }).collect();
    load.insert(table, &cells)
}

pub(crate) fn finish(mut load: Load, rows: &[(usize, &[&str])]) -> Result<(), Error> {
    rows.iter().try_for_each(|(table, row)| insert(&mut load, *table, row))?;
    load.commit()
}

/// A table whose key is a first column `id`.
pub(crate) fn table(name: &str, columns: &[(&str, Kind)]) -> Table {
    let columns = [("id", Kind::Integer)].into_iter().chain(columns.iter().copied());
    let columns = columns.map(|(name, kind)| Column { name: name.into(), kind, required: false }).collect();
    Table { name: name.into(), columns, key: names(&["id"]), ..Table::default() }
}

pub(crate) fn refers(column: &str, table: &str, to: &str, cascades: bool) -> ForeignKey {
    ForeignKey { columns: names(&[column]), table: table.into(), to: names(&[to]), cascades }
}

pub(crate) fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.into()).collect()
}

/// Shelves and their books, which refer to each other.
pub(crate) fn library() -> [Table; 2] {
    let mut shelf = table("shelf", &[("best", Kind::Integer)]);
    shelf.foreign = vec![refers("best", "book", "id", false)];
    let mut book = table("book", &[("shelf", Kind::Integer), ("title", Kind::Text)]);
    book.foreign = vec![refers("shelf", "shelf", "id", true)];
    book.indexes = vec![names(&["shelf"])];
    [shelf, book]
}

#[track_caller]
pub(crate) fn fails<T>(outcome: Result<T, Error>, saying: &str) {
    let message = outcome.err().expect(saying).to_string();
    assert!(message.contains(saying), "{message}");
}
