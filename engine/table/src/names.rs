//! Short, distinct names for the columns of one sheet: the end of each one's path.

use hashbrown::HashMap;

/// Takes, for each column, the labels below the record and whether the last repeats. No two have the same labels.
pub(crate) fn names(columns: &[(Vec<&str>, bool)]) -> Vec<String> {
    let mut ends: Vec<&[&str]> =
        columns.iter().map(|(path, repeats)| &path[path.len() - least(path, *repeats)..]).collect();
    loop {
        let mut uses = HashMap::<&[&str], usize>::new();
        ends.iter().for_each(|&end| *uses.entry(end).or_default() += 1);
        let mut has_grown = false;
        for (end, (path, _)) in ends.iter_mut().zip(columns) {
            if uses[*end] > 1 && end.len() < path.len() {
                (*end, has_grown) = (&path[path.len() - end.len() - 1..], true);
            }
        }
        if !has_grown {
            break;
        }
    }
    let name = |end: &&[&str]| match end {
        [] if ends.contains(&&["text"][..]) => "text()".to_owned(),
        [] => "text".to_owned(),
        // A spreadsheet would take a name that starts with `@` for a formula.
        [own] if own.starts_with('@') => format!("./{own}"),
        _ => end.join("/"),
    };
    ends.iter().map(name).collect()
}

/// How many labels it takes to say what a column is. `ArticleTitle` and a list's `author` do; `name` and `@type` do not.
fn least(path: &[&str], repeats: bool) -> usize {
    let Some(last) = path.last() else { return 0 };
    let is_compound = last.contains(['-', '_', '.']) || last.chars().zip(last.chars().skip(1)).any(is_hump);
    let speaks = !last.starts_with('@') && (repeats || is_compound);
    path.len().min(if speaks { 1 } else { 2 })
}

fn is_hump((before, after): (char, char)) -> bool {
    before.is_lowercase() && after.is_uppercase()
}
