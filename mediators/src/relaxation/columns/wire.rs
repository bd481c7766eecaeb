//! Columns and counts as the protocol's messages.

use coxml_proto::v1;

use super::{Column, Origin, Tally};

pub(in super::super) fn write_column(Column { name, is_selected, origins }: Column) -> v1::Column {
    let origin = |Origin { source, label, path, is_guess, filled, of, runner_up }| v1::column::Origin {
        source,
        label,
        path,
        guessed: is_guess,
        filled,
        of,
        runner_up,
    };
    v1::Column { name, selected: is_selected, origins: origins.into_iter().map(origin).collect() }
}

pub(in super::super) fn read_column(v1::Column { name, selected, origins }: v1::Column) -> Column {
    let origin = |v1::column::Origin { source, label, path, guessed, filled, of, runner_up }| Origin {
        source,
        label,
        path,
        is_guess: guessed,
        filled,
        of,
        runner_up,
    };
    Column { name, is_selected: selected, origins: origins.into_iter().map(origin).collect() }
}

pub(in super::super) fn write_tally(Tally { value, count }: Tally) -> v1::Tally {
    v1::Tally { value, count }
}

pub(in super::super) fn read_tally(v1::Tally { value, count }: v1::Tally) -> Tally {
    Tally { value, count }
}
