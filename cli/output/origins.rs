//! Where each guessed column came from, and how often it is filled.

use coxml_mediators::relaxation::{Column, Origin, Response};
use indicatif::HumanCount;

/// How many origins of one column are named. JSON has them all.
const NAMED: usize = 8;

/// A column that every answer's layout has as written needs no word.
pub(crate) fn report(response: &Response) -> Vec<String> {
    let is_doubtful = |column: &&Column| column.origins.iter().any(|origin| origin.is_guess || origin.filled == 0);
    response.columns.iter().filter(is_doubtful).flat_map(|column| lines(column, response.sources.len() > 1)).collect()
}

fn lines(Column { name, origins, .. }: &Column, names_sources: bool) -> Vec<String> {
    let has_one_label = origins.iter().all(|origin| origin.label == origins[0].label);
    let describe = |Origin { source, label, path, filled, of, runner_up, .. }: &Origin| {
        let source = if names_sources { format!("in {source}, ") } else { String::new() };
        let Some(path) = path else { return format!("{source}{label} has nothing like it, so it is empty") };
        let label = if has_one_label { String::new() } else { format!("{label}: ") };
        let rival = runner_up.as_ref().map(|rival| format!("; or did you mean {rival}")).unwrap_or_default();
        format!("{source}{label}{path}, filled in {} of {}{rival}", HumanCount(*filled), HumanCount(*of))
    };
    if let [only] = &origins[..] {
        return vec![format!("column {name}: {}", describe(only))];
    }
    let mut lines = vec![format!("column {name}:")];
    lines.extend(origins.iter().take(NAMED).map(|origin| format!("  {}", describe(origin))));
    lines.extend(
        (origins.len() > NAMED).then(|| format!("  and {} more, which `--format json` lists", origins.len() - NAMED)),
    );
    lines
}
