//! Nesting-based translation (Lee §7.4.2): merges the rows that differ in one column, column after column.

mod relation;
mod search;

use std::collections::HashMap;
use std::hash::Hash;

use coxml_sql::snapshot::{Cell, Table};

use self::relation::{NULL, Relation};
use crate::Error;
use crate::cot::Links;
use crate::spool::Spool;

/// What became of one table.
#[derive(Debug, Default)]
pub(crate) struct Nesting {
    /// The columns that repeat, in the order in which they were nested.
    pub(crate) columns: Vec<usize>,
    /// Whether some orders were not tried.
    pub(crate) is_cut_short: bool,
}

/// Merges a table's rows in the spool, on those of some columns that leave the fewest values.
pub(crate) fn nest(
    spool: &Spool,
    (at, table): (usize, &Table),
    links: &Links,
    mut columns: Vec<usize>,
    effort: u64,
) -> Result<Nesting, Error> {
    // Lemma 4: rows that agree in all but one column differ there, so that column is in every key.
    if !table.key.is_empty() && table.key.iter().all(|&column| !table.columns[column].is_nullable) {
        columns.retain(|column| table.key.contains(column));
    }
    if columns.is_empty() {
        return Ok(Nesting::default());
    }
    let (mut relation, numbers) = read(spool, at, links, &columns)?;
    let found = search::best_order(&relation, columns.len(), effort);

    let mut places: Vec<usize> = (0..numbers.len()).collect();
    for &column in &found.order {
        let groups = relation.groups(column);
        places.iter_mut().for_each(|place| *place = groups.of_row[*place]);
        relation = relation.nest(column, &groups);
    }
    let mut leaders = vec![None; relation.len()];
    for (place, number) in places.into_iter().zip(numbers) {
        match leaders[place] {
            Some(leader) => spool.merge(at, number, leader)?,
            None => leaders[place] = Some(number),
        }
    }
    let columns = found.order.iter().map(|&column| columns[column]).collect();
    Ok(Nesting { columns, is_cut_short: found.is_cut_short })
}

/// A code for each cell of some columns, and one more for the rest of the row. Also gives the rows' numbers.
fn read(spool: &Spool, table: usize, links: &Links, columns: &[usize]) -> Result<(Relation, Vec<i64>), Error> {
    let (mut relation, mut numbers) = (Relation::new(columns.len() + 1), Vec::new());
    let mut dictionaries = vec![HashMap::new(); columns.len()];
    let (mut rests, mut layers, mut copies) = (HashMap::new(), HashMap::new(), HashMap::<Vec<usize>, usize>::new());
    spool.rows(table, &[], |mut row| {
        let is_written = |(column, cell): &(usize, &Cell)| **cell != Cell::Null && !links.drops(*column);
        let values = row.cells.iter().enumerate().filter(is_written).count();
        let take = |(&column, dictionary)| match std::mem::replace(&mut row.cells[column], Cell::Null) {
            Cell::Null => NULL,
            cell => code(dictionary, cell),
        };
        let mut codes: Vec<usize> = columns.iter().zip(&mut dictionaries).map(take).collect();
        let rest = code(&mut rests, row.cells);
        // A set cannot hold a value twice, so the second copies of repeated rows merge only with each other.
        let copy = copies.entry([&codes[..], &[rest]].concat()).or_default();
        *copy += 1;
        codes.push(code(&mut layers, (rest, *copy)));
        relation.push(&codes, values as u64);
        numbers.push(row.number);
        Ok(())
    })?;
    Ok((relation, numbers))
}

/// Equal things get equal codes, from 0.
fn code<T: Eq + Hash>(dictionary: &mut HashMap<T, usize>, thing: T) -> usize {
    let next = dictionary.len();
    *dictionary.entry(thing).or_insert(next)
}
