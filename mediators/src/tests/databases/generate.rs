//! Random rows in a few schemas, and random twigs that mostly follow their keys.

use super::quoted;

const WORDS: &[&str] = &["red", "blue", "Red", "red blue", " red  blue", "2", "7", "7.0", "", "reds", "2024-01-31"];
const CONDITIONS: &[&str] = &[
    "{} = 'red'",
    "{} = 'red blue'",
    "{} = '2'",
    "{} = 2",
    "{} != 'blue'",
    "{} != 2",
    "{} > 1",
    "{} >= 7",
    "{} < 3",
    "{} <= '2024-02-01'",
    "contains({}, 'ed')",
    "contains({}, '1 r')",
    "starts-with({}, 'R')",
    "starts-with({}, '2')",
    "about({}, red)",
    "about({}, blue -red)",
    "about({}, +red 2)",
    "{} = $list",
    "{} != $list",
    "contains({}, $list)",
];
/// What `$list` is bound to.
pub(super) const LIST: [&str; 3] = ["blue", "Red", "3"];

/// Marsaglia's xorshift, so that a seed means the same on every machine.
pub(super) struct Dice(u64);

impl Dice {
    pub(super) fn new(seed: u64) -> Self {
        Self((seed + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    pub(super) fn below(&mut self, end: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) as usize % end
    }

    pub(super) fn pick<T: Clone>(&mut self, all: &[T]) -> T {
        all[self.below(all.len())].clone()
    }
}

/// Columns whose names start with `w` hold words, and all others integers.
pub(super) struct Table {
    pub(super) name: &'static str,
    pub(super) columns: Vec<&'static str>,
    /// The primary key is this many columns from the start.
    pub(super) key: usize,
    /// Some columns, and the table whose primary key they refer to.
    pub(super) references: Vec<(Vec<usize>, usize)>,
    /// If it is a view, the table whose columns it shows.
    shown: Option<usize>,
    /// In the order of the key.
    pub(super) rows: Vec<Vec<Option<String>>>,
}

/// Each line has a table's name, its key, its other columns, and its references or what it is a view of.
pub(super) const SCHEMAS: [&str; 4] = [
    // A key to itself, two keys to one table, and a junction.
    "a: id: w boss: boss>a
     b: id: w one two: one>a two>a
     c: id: wx n:
     j: bid cid: : bid>b cid>c",
    // A cycle with a tail, on a composite key.
    "a: id wk: n did: did>d
     b: id: aid wk w: aid,wk>a
     c: id: w bid: bid>b
     d: id: wx cid: cid>c
     e: id: w: id>d",
    // Rows that repeat, in a table and in a view.
    "a: id: w n:
     b: id: wx aid: aid>a
     c: : w aid bid: aid>a bid>b
     v: : w n: =a",
    // Columns that are named like joined tables.
    "a: id: w:
     b: id: a w c: a>a
     c: id: b wx: b>b",
];

pub(super) fn tables(schema: &'static str, dice: &mut Dice) -> Vec<Table> {
    let lines: Vec<Vec<&str>> = schema.lines().map(|line| line.split(':').map(str::trim).collect()).collect();
    let number = |name: &str| lines.iter().position(|line| line[0] == name).unwrap();
    let table = |line: &Vec<&'static str>| {
        let columns: Vec<&str> = line[1].split_whitespace().chain(line[2].split_whitespace()).collect();
        let places = |names: &str| names.split(',').flat_map(|name| columns.iter().position(|c| *c == name)).collect();
        let references = line[3].split_whitespace().filter_map(|one| one.split_once('>'));
        let references = references.map(|(own, to)| (places(own), number(to))).collect();
        let (key, shown) = (line[1].split_whitespace().count(), line[3].strip_prefix('=').map(number));
        Table { name: line[0], columns, key, references, shown, rows: Vec::new() }
    };
    let mut tables: Vec<Table> = lines.iter().map(table).collect();
    for at in 0..tables.len() {
        let rows = match tables[at].shown {
            Some(shown) => tables[shown].rows.iter().map(|row| row[tables[shown].key..].to_vec()).collect(),
            None => rows(&tables[at], dice),
        };
        tables[at].rows = rows;
    }
    tables
}

/// Keys are drawn from so few values that most references have a row. The rest dangle, as SQLite lets them.
fn rows(table: &Table, dice: &mut Dice) -> Vec<Vec<Option<String>>> {
    let mut value = |(at, name): (usize, &&str)| match *name {
        _ if at >= table.key && dice.below(6) == 0 => None,
        "wk" => Some(dice.pick(&["blue", "red"]).to_owned()),
        _ if name.starts_with('w') => Some(dice.pick(WORDS).to_owned()),
        _ => Some(dice.pick(&["1", "2", "3", "10"]).to_owned()),
    };
    let mut rows: Vec<Vec<_>> = (0..7).map(|_| table.columns.iter().enumerate().map(&mut value).collect()).collect();
    if table.key == 0 {
        rows.extend_from_within(..2);
        return rows;
    }
    let key = |row: &Vec<Option<String>>| -> Vec<_> {
        row[..table.key].iter().flatten().map(|text| (text.parse::<i64>().ok(), text.clone())).collect()
    };
    rows.sort_by_key(key);
    rows.dedup_by_key(|row| key(row));
    rows
}

/// The statements that make the tables. Only SQLite can name a table that is not there yet, and only there can a
/// foreign key not be added later.
pub(super) fn statements(tables: &[Table], declares_at_once: bool, unchecked: &str) -> String {
    let (mut made, mut later) = (String::new(), String::new());
    for Table { name, columns, key, references, shown, rows } in tables {
        if let Some(shown) = shown {
            made += &format!("CREATE VIEW {name} AS SELECT {} FROM {};\n", columns.join(", "), tables[*shown].name);
            continue;
        }
        let typed = |name: &&str| format!("{name} {}", if name.starts_with('w') { "VARCHAR(20)" } else { "INTEGER" });
        let mut parts: Vec<String> = columns.iter().map(typed).collect();
        parts.extend((*key > 0).then(|| format!("PRIMARY KEY ({})", columns[..*key].join(", "))));
        for (own, to) in references {
            let (own, to): (Vec<&str>, _) = (own.iter().map(|&at| columns[at]).collect(), &tables[*to]);
            let key =
                format!("FOREIGN KEY ({}) REFERENCES {} ({})", own.join(","), to.name, to.columns[..to.key].join(","));
            match declares_at_once {
                true => parts.push(key),
                false => later += &format!("ALTER TABLE {name} ADD {key} {unchecked};\n"),
            }
        }
        let value = |value: &Option<String>| value.as_deref().map_or("NULL".to_owned(), quoted);
        let rows: Vec<String> = rows.iter().map(|row| row.iter().map(value).collect::<Vec<_>>().join(", ")).collect();
        made += &format!(
            "CREATE TABLE {name} ({});\nINSERT INTO {name} VALUES ({});\n",
            parts.join(", "),
            rows.join("), (")
        );
    }
    made + &later
}

/// Writes twigs. It knows which table a step is in, so that most next steps lead somewhere.
pub(super) struct Writer<'a> {
    pub(super) tables: &'a [Table],
    pub(super) dice: &'a mut Dice,
}

impl Writer<'_> {
    /// A twig with predicates nested this deep.
    pub(super) fn twig(&mut self, depth: usize) -> String {
        let table = self.dice.below(self.tables.len());
        let (start, name) = match self.dice.below(12) {
            0 => ("//", self.dice.pick(&self.tables[table].columns)),
            1 => (self.dice.pick(&["/", "/db/", "/*/"]), self.dice.pick(&["*", self.tables[table].name])),
            _ => (self.dice.pick(&["//", "//", "/db/", "/db//"]), self.tables[table].name),
        };
        let path = format!("{start}{name}{}{}", self.predicates(table, depth), self.rest(table, depth - 1, 2));
        if self.dice.below(10) == 0 { format!("{path} | {}", self.twig(1)) } else { path }
    }

    /// A name, and the table that it leaves the path in.
    fn name(&mut self, table: usize) -> (&'static str, usize) {
        let refers = |from: usize, to: usize| self.tables[from].references.iter().any(|key| key.1 == to);
        let joined: Vec<usize> = (0..self.tables.len()).filter(|&to| refers(table, to) || refers(to, table)).collect();
        let any = self.dice.below(self.tables.len());
        match self.dice.below(16) {
            0 => ("*", any),
            1 | 2 => (self.tables[any].name, any),
            3 => (self.dice.pick(&self.tables[any].columns), any),
            4..10 if !joined.is_empty() => {
                let to = self.dice.pick(&joined);
                (self.tables[to].name, to)
            }
            _ => (self.dice.pick(&self.tables[table].columns), table),
        }
    }

    /// A step, and at most so many more.
    fn path(&mut self, table: usize, depth: usize, more: usize) -> String {
        let (name, table) = self.name(table);
        let is_leaf = name.starts_with(['w', 'n']) || name == "id";
        match is_leaf && self.dice.below(5) > 0 {
            true => name.to_owned(),
            false => format!("{name}{}{}", self.predicates(table, depth), self.rest(table, depth, more)),
        }
    }

    fn rest(&mut self, table: usize, depth: usize, more: usize) -> String {
        let any = self.dice.below(self.tables.len());
        match self.dice.below(16) {
            _ if more == 0 => String::new(),
            0..7 => format!("/{}", self.path(table, depth, more - 1)),
            7 | 8 => format!("//{}", self.path(any, depth, more - 1)),
            9 => format!("/..{}", self.rest(any, depth, more - 1)),
            10 => format!("/ancestor::{}", self.dice.pick(&["*", self.tables[any].name])),
            11 => format!("/{}/text()", self.dice.pick(&self.tables[table].columns)),
            _ => String::new(),
        }
    }

    fn predicates(&mut self, table: usize, depth: usize) -> String {
        let position = if self.dice.below(8) == 0 { self.dice.pick(&["[1]", "[2]", "[3]", "[last()]"]) } else { "" };
        if depth == 0 || self.dice.below(4) == 0 {
            return position.to_owned();
        }
        let [first, second] = [(); 2].map(|()| self.test(table, depth - 1));
        let test = match self.dice.below(10) {
            0 => format!("not({first})"),
            1 => format!("{first} and {second}"),
            2 => format!("{first} or {second}"),
            3 => format!("{first} {} not({second})", self.dice.pick(&["and", "or"])),
            4 => format!("not({first} {} {second})", self.dice.pick(&["and", "or"])),
            _ => first,
        };
        if self.dice.below(2) == 0 { format!("{position}[{test}]") } else { format!("[{test}]{position}") }
    }

    fn test(&mut self, table: usize, depth: usize) -> String {
        let start = self.dice.pick(&["", "", "", "", "", ".//", ".//", "../"]);
        let path = format!("{start}{}", self.path(table, depth, 1));
        match self.dice.below(12) {
            0..3 => path,
            3 => {
                let [first, second] = [1, 0].map(|more| self.path(table, depth, more));
                let is_plain = !first.contains("text()") && !first.contains("..") && !first.contains("::");
                if is_plain { format!("{first} << {second}") } else { first }
            }
            4 => self.dice.pick(CONDITIONS).replace("{}", "."),
            _ => self.dice.pick(CONDITIONS).replace("{}", &path),
        }
    }
}
