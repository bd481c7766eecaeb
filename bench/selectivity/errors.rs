//! How far some estimates are from the truth.

use std::fmt;

/// Pairs of an estimate and a true count. Both are raised to 1, since each measure divides by one of them.
#[derive(Default)]
pub(crate) struct Errors(Vec<(f64, f64)>);

impl Errors {
    pub(crate) fn add(&mut self, estimate: f64, truth: u64) {
        self.0.push((estimate.max(1.0), truth.max(1) as f64));
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// A percentile of the factor by which an estimate is too high or too low (Moerkotte et al., 2009).
    fn q_error(&self, percentile: usize) -> f64 {
        let mut factors: Vec<f64> = self.0.iter().map(|&(a, b)| a.max(b) / a.min(b)).collect();
        factors.sort_by(f64::total_cmp);
        factors[(factors.len() * percentile).div_ceil(100) - 1]
    }

    /// The average relative squared error: equation 5.2 of Lee, *Query Relaxation for XML Model*.
    fn relative_squared(&self) -> f64 {
        self.0.iter().map(|(estimate, truth)| (truth - estimate).powi(2) / estimate).sum::<f64>() / self.len() as f64
    }
}

impl fmt::Display for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return f.write_str("none");
        }
        write!(f, "{:.2}, {:.2}, {:.0}", self.q_error(50), self.q_error(90), self.relative_squared())
    }
}
