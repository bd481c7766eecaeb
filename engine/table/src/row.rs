//! The cells of a record that is open.

use crate::places::Target;

const JOINT: &str = "; ";

#[derive(Default)]
pub(crate) struct Row {
    pub(crate) kind: usize,
    /// Its place among those of its kind, from 1.
    pub(crate) number: u64,
    /// By field.
    cells: Vec<Cell>,
    touched: Vec<usize>,
}

#[derive(Default)]
struct Cell {
    text: String,
    /// How many values it has, the gaps included.
    values: usize,
    /// How often its field has begun.
    repeats: usize,
}

impl Row {
    /// Notes that a field which repeats begins once more.
    pub(crate) fn repeat(&mut self, field: usize) {
        self.cell(field).repeats += 1;
    }

    /// Adds a value. Each repeat that lacked one leaves a gap, so that neighbouring cells stay in step.
    pub(crate) fn add(&mut self, target: Target, caption: &str, value: &str) {
        let position = target.group.and_then(|group| self.cells.get(group)).map_or(0, |group| group.repeats);
        let cell = self.cell(target.field);
        let position = position.max(cell.values + 1);
        cell.text.extend((cell.values.max(1)..position).map(|_| JOINT).chain([caption, value]));
        cell.values = position;
    }

    fn cell(&mut self, field: usize) -> &mut Cell {
        if self.cells.len() <= field {
            self.cells.resize_with(field + 1, Cell::default);
        }
        let cell = &mut self.cells[field];
        self.touched.extend((cell.values + cell.repeats == 0).then_some(field));
        cell
    }

    /// The fields that have values.
    pub(crate) fn cells(&self) -> impl Iterator<Item = (usize, &str)> {
        self.touched.iter().map(|&field| (field, self.cells[field].text.as_str())).filter(|(_, text)| !text.is_empty())
    }

    /// Makes it ready for another record.
    pub(crate) fn clear(&mut self) {
        // Were the room of long values kept, every column would come to hold that of its longest.
        const KEPT: usize = 1 << 10;
        for field in self.touched.drain(..) {
            let cell = &mut self.cells[field];
            cell.text.clear();
            cell.text.shrink_to(KEPT);
            (cell.values, cell.repeats) = (0, 0);
        }
    }
}
