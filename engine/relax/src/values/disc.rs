//! DISC (Chu and Chiang, 1994): clusters numbers by binary cuts, each of which leaves the least relaxation error.
//!
//! The relaxation error of a cluster is the mean gap between two of its values, drawn as often as they occur.

/// Where to cut some numbers, which rise and come with their counts: how many go to the lower part.
pub fn best_cut(points: &[(f64, u64)]) -> Option<usize> {
    let (lower, upper) = (errors(points.iter()), errors(points.iter().rev()));
    let error = |cut: usize| lower[cut - 1] + upper[points.len() - cut - 1];
    (1..points.len()).min_by(|&a, &b| error(a).total_cmp(&error(b)))
}

/// For each start of some sorted numbers, its relaxation error times half its count.
fn errors<'a>(points: impl Iterator<Item = &'a (f64, u64)>) -> Vec<f64> {
    // `reach` is the sum of the gaps from the latest number to all before it.
    let (mut last, mut count, mut reach, mut gaps) = (None, 0.0, 0.0, 0.0);
    let error = |&(number, times): &(f64, u64)| {
        reach += count * (number - last.replace(number).unwrap_or(number)).abs();
        gaps += reach * times as f64;
        count += times as f64;
        gaps / count
    };
    points.map(error).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The error as it is defined, weighted by the share of the values.
    fn error(points: &[(f64, u64)]) -> f64 {
        let pairs = points.iter().flat_map(|a| points.iter().map(move |b| (a.0 - b.0).abs() * (a.1 * b.1) as f64));
        pairs.sum::<f64>() / points.iter().map(|point| point.1 as f64).sum::<f64>()
    }

    #[test]
    fn no_cut_leaves_less_error() {
        assert_eq!(best_cut(&[(1.0, 1)]), None);
        for seed in 1..50_u64 {
            let gap = |at: u64| (at * seed * 7919 % 23 + 1) as f64;
            let points: Vec<_> = (1..20).map(|at| ((0..at).map(gap).sum(), at * seed % 5 + 1)).collect();
            let left = |cut: usize| error(&points[..cut]) + error(&points[cut..]);
            let best = left(best_cut(&points).unwrap());
            assert!((1..points.len()).all(|cut| best <= left(cut) + 1e-6), "{points:?}");
        }
    }
}
