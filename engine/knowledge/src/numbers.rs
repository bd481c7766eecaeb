//! Clusters numbers into a hierarchy of ranges, by DISC.

use coxml_relax::best_cut;
use coxml_text::Number;

use crate::{Hierarchy, Refusal};

/// How often the numbers are cut in two. More levels would be more than anyone reads or names.
const LEVELS: usize = 4;

impl Hierarchy {
    /// Clusters some values, if most of them are numbers.
    pub fn of_numbers<'a>(values: impl Iterator<Item = &'a str>) -> Option<Result<Self, Refusal>> {
        let values: Vec<&str> = values.collect();
        let read =
            |&text: &&'a str| Some((Number::parse(text)?.to_f64(), text)).filter(|(number, _)| number.is_finite());
        let mut numbers: Vec<(f64, &str)> = values.iter().filter_map(read).collect();
        if numbers.len() * 2 <= values.len() {
            return None;
        }
        numbers.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(b.1)));
        let distinct = numbers.chunk_by(|a, b| a.0 == b.0).map(|alike| ((alike[0].0, alike.len() as u64), alike[0].1));
        let (points, texts): (Vec<_>, Vec<_>) = distinct.unzip();
        let mut hierarchy = Self::default();
        Some(hierarchy.cut(&points, &texts, LEVELS).map(|()| hierarchy))
    }

    fn cut(&mut self, points: &[(f64, u64)], texts: &[&str], levels: usize) -> Result<(), Refusal> {
        let Some(cut) = best_cut(points).filter(|_| levels > 0) else { return Ok(()) };
        for part in [0..cut, cut..points.len()] {
            self.add(&name(texts), &name(&texts[part.clone()]))?;
            self.cut(&points[part.clone()], &texts[part], levels - 1)?;
        }
        Ok(())
    }
}

fn name(texts: &[&str]) -> String {
    match texts {
        [first, .., last] => format!("{}..{last}", first.trim_end_matches('.')),
        _ => texts.concat(),
    }
}
