//! The groups of rows that agree on some columns: TANE's stripped partitions, which leave out rows that are alone.

use std::ops::{ControlFlow, Range};

/// The place of a row.
pub(crate) type Row = u32;

/// Stands for one text of one column. A column's codes are small enough to index a table.
pub(crate) type Code = u32;

/// Marks a code that only one row of a group has.
const ALONE: u32 = u32::MAX;

/// Groups of two rows or more.
#[derive(Debug, Default)]
pub(crate) struct Partition {
    rows: Vec<Row>,
    groups: Vec<Range<u32>>,
}

impl Partition {
    /// One group of all these rows.
    pub(crate) fn whole(rows: impl IntoIterator<Item = Row>) -> Self {
        let mut whole = Self::default();
        whole.push(&Vec::from_iter(rows));
        whole
    }

    fn push(&mut self, group: &[Row]) {
        if group.len() > 1 {
            let start = self.rows.len() as u32;
            self.rows.extend(group);
            self.groups.push(start..self.rows.len() as u32);
        }
    }

    pub(crate) fn groups(&self) -> impl Iterator<Item = &[Row]> {
        self.groups.iter().map(|group| &self.rows[group.start as usize..group.end as usize])
    }

    /// How many rows repeat an earlier one of their group.
    pub(crate) fn repeats(&self) -> usize {
        self.rows.len() - self.groups.len()
    }

    /// A search that ends at its first find then does the cheap part first.
    pub(crate) fn put_small_groups_first(&mut self) {
        self.groups.sort_by_key(ExactSizeIterator::len);
    }
}

/// Cuts groups by further columns, depth first, so that a caller who has seen enough pays for no more.
#[derive(Default)]
pub(crate) struct Cutter {
    /// For each code, first how many rows of a group have it and then where the next of them goes. Otherwise 0.
    slots: Vec<u32>,
    seen: Vec<Code>,
    /// The rows of the pending groups, in the order of those.
    rows: Vec<Row>,
    /// Each with the number of columns that it is known to agree on.
    pending: Vec<(Range<usize>, usize)>,
    pieces: Vec<Row>,
    /// How many cells were read.
    pub(crate) work: u64,
}

impl Cutter {
    /// Visits each group of two or more of `rows` that agree on the columns. A group keeps the order of its rows.
    pub(crate) fn cut(
        &mut self,
        rows: &[Row],
        columns: &[&[Code]],
        visit: &mut impl FnMut(&[Row]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.rows.clear();
        self.rows.extend(rows);
        self.pending.clear();
        self.pending.extend((rows.len() > 1).then_some((0..rows.len(), 0)));
        while let Some((group, depth)) = self.pending.pop() {
            self.rows.truncate(group.end);
            self.work += group.len() as u64;
            match (&self.rows[group.clone()], &columns[depth..]) {
                (rows, []) => visit(rows)?,
                (pair @ &[one, other], rest) => {
                    if rest.iter().all(|codes| codes[one as usize] == codes[other as usize]) {
                        visit(pair)?;
                    }
                }
                (_, [codes, ..]) => self.cut_last(group.start, codes, depth + 1),
            }
        }
        ControlFlow::Continue(())
    }

    /// Replaces the rows from `start` on with their groups by one column, as a counting sort would.
    fn cut_last(&mut self, start: usize, codes: &[Code], depth: usize) {
        let Self { slots, seen, rows, pending, pieces, .. } = self;
        for &row in &rows[start..] {
            let code = codes[row as usize];
            if slots.len() <= code as usize {
                slots.resize(code as usize + 1, 0);
            }
            if slots[code as usize] == 0 {
                seen.push(code);
            }
            slots[code as usize] += 1;
        }
        let mut len = 0;
        for &code in seen.iter() {
            let count = std::mem::replace(&mut slots[code as usize], ALONE) as usize;
            if count > 1 {
                slots[code as usize] = len as u32;
                pending.push((start + len..start + len + count, depth));
                len += count;
            }
        }
        pieces.resize(len, 0);
        for row in rows.drain(start..) {
            let slot = &mut slots[codes[row as usize] as usize];
            if *slot != ALONE {
                pieces[*slot as usize] = row;
                *slot += 1;
            }
        }
        rows.extend(&*pieces);
        seen.drain(..).for_each(|code| slots[code as usize] = 0);
    }

    /// The product of a partition and some columns.
    pub(crate) fn refine(&mut self, partition: &Partition, columns: &[&[Code]]) -> Partition {
        let mut finer = Partition::default();
        for group in partition.groups() {
            let _ = self.cut(group, columns, &mut |rows| {
                finer.push(rows);
                ControlFlow::Continue(())
            });
        }
        finer
    }
}
