//! How well a path is filled, and how much it tells a newcomer.

use coxml_relax::{PathId, Stats, Summary};

/// What is left of a path's worth one level down.
const DEEPER: f64 = 0.95;
/// Attributes mostly qualify a value that lies elsewhere.
const ATTRIBUTE: f64 = 0.6;
/// A value that is always the same tells no two records apart.
const CONSTANT: f64 = 0.3;
/// How much less a field is worth if its values mostly repeat, and again if they are single words or numbers.
const PLAINER: f64 = 0.15;
/// Markup in running text, such as italics, is no field.
const MARKUP: f64 = 0.1;

/// How many documents there are.
pub(super) fn documents(summary: &Summary) -> u64 {
    summary.children(PathId::TOP).map(|root| summary.stats(root).nodes).fold(0, u64::saturating_add)
}

/// The share of a path's parents that have one of its nodes.
pub(super) fn filled(summary: &Summary, path: PathId) -> f64 {
    match summary.parent(path) {
        PathId::TOP => summary.stats(path).nodes as f64 / documents(summary).max(1) as f64,
        parent => summary.stats(parent).share(summary.stats(path).holders).min(1.0),
    }
}

/// Whether some parent has several nodes of a path.
pub(super) fn repeats(summary: &Summary, path: PathId) -> bool {
    summary.depth(path) > 1 && summary.stats(path).nodes > summary.stats(path).holders
}

/// Whether a path's elements lie in running text.
pub(super) fn is_markup(summary: &Summary, path: PathId) -> bool {
    !summary.is_attribute(path) && summary.stats(summary.parent(path)).is_text()
}

/// Whether some node of a path has a value of its own.
pub(super) fn has_text(summary: &Summary, path: PathId) -> bool {
    summary.is_attribute(path) || summary.stats(path).texts > 0
}

/// How much a path tells, as a share of what its parent does.
pub(super) fn worth(summary: &Summary, path: PathId) -> f64 {
    let stats = summary.stats(path);
    let is_constant = stats.nodes > 1 && stats.values == stats.nodes && stats.sample.entries().len() == 1;
    let factors =
        [(summary.is_attribute(path), ATTRIBUTE), (is_constant, CONSTANT), (is_markup(summary, path), MARKUP)];
    let factors = factors.into_iter().filter(|(applies, _)| *applies).map(|(_, factor)| factor);
    factors.product::<f64>() * DEEPER * wordiness(stats) * filled(summary, path)
}

/// Puts titles and names before codes and numbers. A text that is too long to count as a value is both distinct and wordy.
fn wordiness(stats: &Stats) -> f64 {
    let sample = stats.sample.entries();
    let sampled: f64 = sample.iter().map(|value| value.times as f64).sum();
    let repeated = stats.share(stats.values) * (1.0 - sample.len() as f64 / sampled.max(1.0));
    let single = stats.share(stats.values.saturating_sub(stats.spaced));
    1.0 - PLAINER * (repeated + single).clamp(0.0, 2.0)
}

/// A share to three places. Only all is 1, and only none is 0.
pub(super) fn rounded(share: f64) -> f64 {
    if share <= 0.0 || share >= 1.0 {
        share.clamp(0.0, 1.0)
    } else {
        (share * 1000.0).round().clamp(1.0, 999.0) / 1000.0
    }
}
