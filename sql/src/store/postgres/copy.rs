//! Sends rows in the text format of `COPY`.

use std::fmt::Write;
use std::pin::pin;

use bytes::Bytes;
use futures_util::SinkExt;

use super::{Postgres, failure};
use crate::Error;
use crate::store::Engine;
use crate::store::batch::{Rows, Stored};

impl Postgres {
    pub(super) fn copy(&mut self, rows: Rows<'_>) -> Result<(), Error> {
        let (engine, data) = (Engine::Postgres, Bytes::from(encode(rows)?));
        let statement = format!("COPY {} ({}) FROM STDIN", engine.name(&rows.table.name), engine.columns(rows.table));
        let copy = async {
            let mut sink = pin!(self.client.copy_in(&statement).await?);
            sink.send(data).await?;
            sink.finish().await
        };
        self.runtime.finish(async { copy.await.map(drop).map_err(failure) })
    }
}

fn encode(rows: Rows<'_>) -> Result<String, Error> {
    let mut data = String::new();
    for row in rows.each() {
        for (cell, column) in row.iter().zip(&rows.table.columns) {
            // Writing to a string cannot fail.
            let _ = match *cell {
                Stored::Null => data.write_str("\\N"),
                Stored::Integer(number) => write!(data, "{number}"),
                Stored::Real(number) => write!(data, "{number}"),
                Stored::Text(start, end) if rows.text(start, end).contains('\0') => {
                    let name = &column.name;
                    return Err(Error::Failed(format!(
                        "column {name} has a NUL character, which PostgreSQL cannot hold"
                    )));
                }
                Stored::Text(start, end) => rows.text(start, end).chars().try_for_each(|character| match character {
                    '\\' => data.write_str("\\\\"),
                    '\t' => data.write_str("\\t"),
                    '\n' => data.write_str("\\n"),
                    '\r' => data.write_str("\\r"),
                    other => data.write_char(other),
                }),
            };
            data.push('\t');
        }
        data.pop();
        data.push('\n');
    }
    Ok(data)
}
