//! Turns the cells of a table into elements, whichever kind of file they come from.

use coxml_text::{DateOrder, DecimalSign, xml_name};

use super::decimal::Hints;
use super::layout::Layout;
use super::sample::Value;
use super::spelling::Spelling;
use crate::tree::{Place, Tree};
use crate::{Defect, Error, Options, Sink};

/// The columns of one table.
pub(crate) struct Columns {
    columns: Vec<Column>,
    hints: Hints,
    order: Option<DateOrder>,
}

struct Column {
    name: Option<String>,
    spelling: Spelling,
}

impl Columns {
    /// `header` has the cells of the first row up to the last that is not empty, unless that row is data.
    pub(crate) fn new(layout: &Layout, header: Option<&[String]>, options: &Options) -> Self {
        let column = |at: usize| {
            let label = header.and_then(|header| header.get(at)).map_or("", |label| label.trim());
            let name = match header {
                Some(header) => (!header[at].is_empty()).then(|| xml_name(label)),
                None => Some(name_by_place(at)),
            };
            Column { name, spelling: Spelling::of(label, layout.column(at).skip(usize::from(header.is_some()))) }
        };
        let columns: Vec<_> = (0..header.map_or(layout.width(), <[_]>::len)).map(column).collect();
        let mut hints = Hints { given: options.decimal, table: None, has_semicolons: layout.delimiter == b';' };
        let has = |sign| columns.iter().any(|column| column.spelling.decimal_sign(hints) == Some(sign));
        hints.table = DecimalSign::only(has(DecimalSign::Point), has(DecimalSign::Comma));
        Self { columns, hints, order: options.dates }
    }

    pub(crate) fn len(&self) -> usize {
        self.columns.len()
    }

    /// Tells a sink that wants the cells as written what the columns are.
    pub(crate) fn announce<S: Sink, P: Place>(
        &self,
        tree: &mut Tree<S, P>,
        sheet: Option<&str>,
        header: Option<Vec<String>>,
    ) {
        if let Some(grid) = tree.grid() {
            grid.header(sheet, &header.unwrap_or_else(|| vec![String::new(); self.len()]));
        }
    }

    /// Sends a cell that is not empty. The tree's cursor must be at it.
    pub(crate) fn send<S: Sink, P: Place>(
        &mut self,
        tree: &mut Tree<S, P>,
        at: usize,
        value: &Value,
    ) -> Result<(), Error> {
        tree.check_text(value.text.len())?;
        let column = self.columns.get_mut(at);
        let name = column.as_ref().and_then(|column| column.name.as_deref());
        // It is usual for the column that labels the rows to have no name.
        if name.is_none() && at > 0 {
            tree.tolerate(0, Defect::UnnamedColumn(at + 1))?;
        }
        if let Some(grid) = tree.grid() {
            grid.cell(at, &value.text);
            return Ok(());
        }
        match name {
            Some(name) => tree.open(name)?,
            None => tree.open(&name_by_place(at))?,
        }
        let (respelled, doubt) =
            column.map_or((None, None), |column| column.spelling.read(value, self.hints, self.order));
        if let Some(doubt) = doubt {
            tree.tolerate(0, doubt)?;
        }
        tree.text(respelled.as_deref().unwrap_or(&value.text))?;
        tree.close()
    }
}

fn name_by_place(at: usize) -> String {
    format!("column{}", at + 1)
}
