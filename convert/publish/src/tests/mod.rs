//! Databases made by SQL, published, and read back from the files alone.

mod awkward;
mod paper;
mod properties;
mod reader;
#[expect(dead_code, reason = "the mediators' tests use the rest")]
#[path = "../../../../mediators/src/tests/databases/servers.rs"]
mod servers;
mod snapshots;

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use coxml_relax::Budget;
use coxml_sql::snapshot::Snapshot;
use coxml_sql::{Address, Database, Exclusions, Location};
use tempfile::TempDir;

use self::servers::{Brand, PASSWORD, Server};
use crate::{Method, Options, Publication, Values, Written};

const METHODS: [Method; 4] = [Method::Flat, Method::Net, Method::Cot, Method::NetCot];

static POSTGRES: LazyLock<Server> = LazyLock::new(|| Server::start(Brand::Postgres, None));
static MARIADB: LazyLock<Server> = LazyLock::new(|| Server::start(Brand::Mariadb, None));

/// A database that one test has to itself.
struct Db {
    server: Option<&'static Server>,
    name: String,
    folder: TempDir,
    database: Database,
}

struct Files {
    xml: String,
    dtd: String,
    xsd: String,
    written: Written,
    publication: Publication,
}

impl Db {
    fn sqlite(statements: &str) -> Self {
        Self::new(None, statements)
    }

    /// Without a brand, it is SQLite.
    fn new(brand: Option<Brand>, statements: &str) -> Self {
        static MADE: AtomicUsize = AtomicUsize::new(0);
        let (name, folder) = (format!("db{}", MADE.fetch_add(1, Ordering::Relaxed)), tempfile::tempdir().unwrap());
        let create = |server: &'static Server, options: &str, location: fn(Address) -> Location| {
            server.run("", &format!("CREATE DATABASE {name} {options};"));
            (Some(server), location(Address::parse(&server.url(&format!("reader:{PASSWORD}"), &name)).unwrap()))
        };
        let (server, location) = match brand {
            None => (None, Location::Sqlite(folder.path().join(&name))),
            Some(Brand::Postgres) => create(&POSTGRES, "", Location::Postgres),
            Some(Brand::Mariadb) => create(&MARIADB, "COLLATE utf8mb4_nopad_bin", Location::Mysql),
        };
        let db =
            Self { server, name, folder, database: Database::new("db".to_owned(), location, Exclusions::default()) };
        db.run(statements);
        db
    }

    fn run(&self, statements: &str) {
        if let Some(server) = self.server {
            server.run(&self.name, statements);
            return;
        }
        let connection = rusqlite::Connection::open(self.folder.path().join(&self.name)).unwrap();
        connection
            .execute_batch(&format!("PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF; {statements}"))
            .unwrap();
    }

    fn snapshot(&self) -> Snapshot<'_> {
        let generation = self.database.open(&Budget::default()).unwrap().generation;
        self.database.session(generation, Budget::default()).unwrap().snapshot().unwrap()
    }

    fn publish(&self, method: Method, values: Values) -> Files {
        self.publish_with(Options { method, values, effort: Options::EFFORT })
    }

    fn publish_with(&self, options: Options) -> Files {
        let publication = Publication::new(self.snapshot(), None, options).unwrap();
        let [mut xml, mut dtd, mut xsd] = [(); 3].map(|()| Vec::new());
        let written = publication.write_document(&mut xml).unwrap();
        publication.write_dtd(&mut dtd).and_then(|()| publication.write_xsd(&mut xsd)).unwrap();
        let [xml, dtd, xsd] = [xml, dtd, xsd].map(|bytes| String::from_utf8(bytes).unwrap());
        Files { xml, dtd, xsd, written, publication }
    }
}

impl Files {
    /// The document from its root on.
    fn body(&self) -> &str {
        self.xml.splitn(3, '\n').last().unwrap()
    }

    /// The DTD without its comments and its elements of text, a declaration to a line.
    fn models(&self) -> String {
        let dtd = self.dtd.replace("\n  ", " ");
        let is_model = |line: &&str| !line.is_empty() && !line.starts_with("<!--") && !line.contains("#PCDATA");
        dtd.lines().filter(is_model).flat_map(|line| [line, "\n"]).collect()
    }

    /// The identity constraints of the XSD, each on a line.
    fn constraints(&self) -> String {
        let shown = |line: &str| {
            let (tag, rest) = line.trim().strip_prefix("<xs:")?.split_once(' ')?;
            let values = rest.split('"').skip(1).step_by(2).collect::<Vec<_>>().join(" -> ");
            match tag {
                "key" | "unique" | "keyref" => Some(format!("\n{tag} {values}:")),
                "selector" | "field" => Some(format!(" {values}")),
                _ => None,
            }
        };
        self.xsd.lines().filter_map(shown).collect::<String>().trim_start().to_owned()
    }
}
