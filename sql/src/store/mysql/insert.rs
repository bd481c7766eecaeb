//! Sends rows in statements that the server's `max_allowed_packet` admits.

use std::fmt::Write;

use super::Mysql;
use crate::Error;
use crate::store::Engine;
use crate::store::batch::{Rows, Stored};
use crate::store::link::Link;

/// Longer statements are no faster.
const BYTES: usize = 1 << 20;
/// What the protocol may add to a statement.
const OVERHEAD: usize = 16;

impl Mysql {
    /// The table's name is quoted already.
    pub(super) fn insert(&mut self, into: &str, rows: Rows<'_>, packet: usize) -> Result<(), Error> {
        let head = format!("INSERT INTO {into} ({}) VALUES ", Engine::Mysql.columns(rows.table));
        let (most, mut statement, mut values) = (packet.saturating_sub(OVERHEAD), String::new(), String::new());
        for row in rows.each() {
            values.clear();
            encode(rows, row, &mut values);
            if head.len() + values.len() > most {
                let size = head.len() + values.len() + OVERHEAD;
                return Err(Error::Failed(format!(
                    "a row takes {size} bytes, and the server's max_allowed_packet is {packet}; raise that"
                )));
            }
            if !statement.is_empty() && statement.len() + values.len() >= most.min(BYTES) {
                self.execute(&statement)?;
                statement.clear();
            }
            statement += if statement.is_empty() { &head } else { "," };
            statement += &values;
        }
        self.execute(&statement)
    }
}

/// The session's mode lets a backslash escape.
fn encode(rows: Rows<'_>, row: &[Stored], out: &mut String) {
    for (at, cell) in row.iter().enumerate() {
        out.push(if at == 0 { '(' } else { ',' });
        // Writing to a string cannot fail.
        let _ = match *cell {
            Stored::Null => out.write_str("NULL"),
            Stored::Integer(number) => write!(out, "{number}"),
            Stored::Real(number) => write!(out, "{number:e}"),
            Stored::Text(start, end) => {
                out.push('\'');
                for character in rows.text(start, end).chars() {
                    if matches!(character, '\\' | '\'') {
                        out.push(character);
                    }
                    out.push(character);
                }
                out.write_char('\'')
            }
        };
    }
    out.push(')');
}
