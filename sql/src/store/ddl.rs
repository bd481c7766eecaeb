//! The statements that make tables.

use std::collections::HashMap;

use super::rule::{Names, Rule};
use super::syntax::Conditions;
use super::{Column, Engine, Kind, Table};

/// Each server reads only its own comment. Both collations compare code points, and count trailing spaces.
const MYSQL_OPTIONS: &str = " ENGINE=InnoDB ROW_FORMAT=DYNAMIC CHARSET=utf8mb4 \
    /*M! COLLATE=utf8mb4_nopad_bin */ /*!80017 COLLATE=utf8mb4_0900_bin */";
/// How many characters of a `Text` MySQL indexes.
const MYSQL_PREFIX: usize = 100;

/// A script that makes the tables as a [`Load`](super::Load) would.
pub fn ddl(engine: Engine, tables: &[Table]) -> String {
    let mut ddl = Ddl::new(engine, Names::default());
    let script = |statements: Vec<String>| statements.iter().map(|one| format!("{one};\n")).collect::<String>();
    let mut paragraphs: Vec<String> = Vec::new();
    for table in tables {
        paragraphs.push(script([vec![ddl.create(table)], ddl.indexes(table)].concat()));
    }
    // They come last because they may form cycles.
    paragraphs.push(script(tables.iter().flat_map(|table| ddl.foreign_keys(table)).collect()));
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    paragraphs.join("\n")
}

/// Writes statements for one database.
pub(super) struct Ddl {
    pub(super) engine: Engine,
    pub(super) names: Names,
    /// What tables are called while they are built, where that is not their name.
    pub(super) aliases: HashMap<String, String>,
}

impl Ddl {
    pub(super) fn new(engine: Engine, names: Names) -> Self {
        Self { engine, names, aliases: HashMap::new() }
    }

    /// The quoted name that a table has now.
    pub(super) fn table(&self, name: &str) -> String {
        self.engine.name(self.aliases.get(name).map_or(name, String::as_str))
    }

    /// Makes a table without what is quicker to add once it has its rows.
    pub(super) fn create(&mut self, table: &Table) -> String {
        self.halves(table).concat()
    }

    /// That statement up to the end of its last column, and from there on.
    pub(super) fn halves(&mut self, table: &Table) -> [String; 2] {
        let engine = self.engine;
        let columns = table.columns.iter().map(|column| format!("\n  {}", self.column(table, column)));
        let head = format!("CREATE TABLE {} ({}", self.table(&table.name), columns.collect::<Vec<_>>().join(","));
        let mut tail = String::new();
        if engine != Engine::Postgres && !table.key.is_empty() {
            // Else SQLite gives a new row the key of a deleted one, which rows with no foreign key may still name.
            let fresh = if engine == Engine::Sqlite && is_rowid(table) { " AUTOINCREMENT" } else { "" };
            tail += &format!(",\n  PRIMARY KEY ({}{fresh})", engine.names(&table.key));
        }
        for rule in table.rules() {
            if rule.is_check() || (rule.is_foreign() && engine == Engine::Sqlite) {
                tail += &format!(",\n  {}", self.clause(table, rule));
            }
        }
        let options = match engine {
            Engine::Sqlite if is_its_own_index(table) => " WITHOUT ROWID",
            Engine::Mysql => MYSQL_OPTIONS,
            Engine::Sqlite | Engine::Postgres => "",
        };
        [head, format!("{tail}\n){options}")]
    }

    pub(super) fn column(&self, table: &Table, column: &Column) -> String {
        let required = if table.requires(column) { " NOT NULL" } else { "" };
        format!("{} {}{required}", self.engine.name(&column.name), self.engine.type_of(column.kind))
    }

    /// Adds the indexes that [`Self::create`] left out.
    pub(super) fn indexes(&mut self, table: &Table) -> Vec<String> {
        let key = (self.engine == Engine::Postgres && !table.key.is_empty()).then(|| {
            format!("ALTER TABLE {} ADD PRIMARY KEY ({})", self.table(&table.name), self.engine.names(&table.key))
        });
        let rules = table.rules().into_iter().filter(|rule| rule.is_index());
        key.into_iter().chain(rules.map(|rule| self.add(table, rule))).collect()
    }

    /// Adds the foreign keys that it left out. The indexes of all tables must be there.
    pub(super) fn foreign_keys(&mut self, table: &Table) -> Vec<String> {
        let is_left = self.engine != Engine::Sqlite;
        let rules = table.rules().into_iter().filter(|rule| is_left && rule.is_foreign());
        rules.map(|rule| self.add(table, rule)).collect()
    }

    /// Adds a rule to a table that exists.
    pub(super) fn add(&mut self, table: &Table, rule: Rule<'_>) -> String {
        let (Rule::Unique(columns) | Rule::Index(columns)) = rule else {
            return format!("ALTER TABLE {} ADD {}", self.table(&table.name), self.clause(table, rule));
        };
        let sort = if matches!(rule, Rule::Unique(_)) { "UNIQUE INDEX" } else { "INDEX" };
        let name = self.engine.name(&self.names.fresh(table, rule));
        format!("CREATE {sort} {name} ON {} ({})", self.table(&table.name), self.indexed(table, rule, columns))
    }

    /// A rule as a part of `CREATE TABLE`, or what follows `ADD`.
    pub(super) fn clause(&mut self, table: &Table, rule: Rule<'_>) -> String {
        let engine = self.engine;
        let name = engine.name(&self.names.fresh(table, rule));
        let says = match rule {
            Rule::Index(columns) => return format!("INDEX {name} ({})", self.indexed(table, rule, columns)),
            Rule::Unique(columns) => format!("UNIQUE ({})", engine.names(columns)),
            Rule::Check(test) => format!("CHECK ({})", Conditions::for_check(engine, table).write(test)),
            Rule::Foreign(key) => {
                let (from, to) = (engine.names(&key.columns), engine.names(&key.to));
                let action = if key.cascades { " ON DELETE CASCADE" } else { "" };
                format!("FOREIGN KEY ({from}) REFERENCES {} ({to}){action}", self.table(&key.table))
            }
        };
        // SQLite quotes a nameless check to whoever breaks it, which says more than a name.
        if engine == Engine::Sqlite { says } else { format!("CONSTRAINT {name} {says}") }
    }

    fn indexed(&self, table: &Table, rule: Rule<'_>, columns: &[String]) -> String {
        let is_cut = self.engine == Engine::Mysql && matches!(rule, Rule::Index(_));
        let part = |column: &String| match table.kind(column) {
            Kind::Text if is_cut => format!("{}({MYSQL_PREFIX})", self.engine.name(column)),
            _ => self.engine.name(column),
        };
        columns.iter().map(part).collect::<Vec<_>>().join(", ")
    }
}

/// Whether SQLite does best to keep the rows in the index of their key: they are short, and the key is no rowid.
fn is_its_own_index(table: &Table) -> bool {
    !is_rowid(table) && !table.key.is_empty() && table.columns.iter().all(|column| column.kind != Kind::Text)
}

fn is_rowid(table: &Table) -> bool {
    matches!(&table.key[..], [only] if table.kind(only) == Kind::Integer)
}
