//! The numbers beyond a path's few nearest, for a query that says when to stop.
//!
//! They are reached in rings around the literal: one for each of the next sampled numbers, and then one for each of
//! the DISC clusters that hold it. A cluster alone would put a number just outside it further than one at its far end.
//! A ring takes in both sides alike, so a nearer number never costs more.

use coxml_text::Number;
use coxml_twig::{Check, Comparison, Condition};

use super::choice::{Drift, Way};
use super::guided::between;
use super::ways::near_price;
use crate::values::{Scale, best_cut};
use crate::{Cost, PathId, Probe, Summary};

/// How many sampled numbers have a ring of their own, and how many clusters at most.
const SINGLES: usize = 16;
const CLUSTERS: usize = 12;
/// With more digits, a ring's ends could not be worked out exactly.
const DIGITS: i32 = 15;

/// The rings that lie further than the nearest numbers, of which this is the last, with its gap.
pub(super) fn beyond(summary: &Summary, probe: &Probe, path: PathId, (last, gap): (&Way, f64)) -> Vec<Way> {
    let (Check::Compare(comparison, literal), Some((Scale::Numbers, centre))) =
        (&probe.condition.check, Scale::of(&probe.condition))
    else {
        return Vec::new();
    };
    let (goes_down, goes_up) = match comparison {
        Comparison::Greater | Comparison::AtLeast => (true, false),
        Comparison::Less | Comparison::AtMost => (false, true),
        Comparison::Equal | Comparison::Unequal => (true, true),
    };
    let (stats, mut points) = (summary.stats(path), Vec::new());
    let mut decimals = literal.single().map_or(0, decimals);
    for entry in stats.sample.entries() {
        let number = Number::parse(&entry.text).map(Number::to_f64);
        if let Some(number) = number.filter(|&number| if number < centre { goes_down } else { goes_up }) {
            decimals = decimals.max(self::decimals(&entry.text));
            points.push((number, entry.times));
        }
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));

    let rejected: Vec<&str> = probe.widen_except.iter().flatten().map(String::as_str).collect();
    let (deviation, unit) = (stats.deviation(|value| Scale::Numbers.measure(value)), 10_f64.powi(-(decimals as i32)));
    let (mut ways, mut price, mut reached) = (Vec::new(), last.val, gap);
    for radius in radii(&points, centre) {
        if radius < reached + unit / 2.0 || (centre.abs() + radius) / unit >= 10_f64.powi(DIGITS) {
            continue;
        }
        (price, reached) = (near_price(radius, deviation).max(price + Cost::from_thousandths(1)), radius);
        let [low, high] = [centre - radius, centre + radius].map(|end| format!("{end:.decimals$}"));
        let tests = between(goes_down.then_some(&low), goes_up.then_some(&high), &rejected);
        let tests = tests.into_iter().map(|test| Condition { own_text: probe.condition.own_text, ..test });
        ways.push(Way {
            val: price,
            drift: last.drift.max(Drift::Neighbour),
            is_pinned: true,
            ..Way::exact(path, tests)
        });
    }
    ways
}

/// The gaps to the nearest numbers, and to the far ends of the clusters around a number, in rising order.
fn radii(points: &[(f64, u64)], centre: f64) -> Vec<f64> {
    let gap = |point: &(f64, u64)| (point.0 - centre).abs();
    let mut radii: Vec<f64> = points.iter().map(gap).collect();
    radii.sort_by(f64::total_cmp);
    radii.truncate(SINGLES);
    let mut cluster = points;
    for _ in 0..CLUSTERS {
        let Some(cut) = best_cut(cluster) else { break };
        radii.extend(cluster.iter().map(gap).reduce(f64::max));
        let (lower, upper) = cluster.split_at(cut);
        cluster = if centre - lower[cut - 1].0 <= upper[0].0 - centre { lower } else { upper };
    }
    radii.retain(|radius| radius.is_finite());
    radii.sort_by(f64::total_cmp);
    radii
}

/// How many digits a number needs after the point.
fn decimals(number: &str) -> usize {
    let (digits, exponent) = number.trim().split_once(['e', 'E']).unwrap_or((number.trim(), "0"));
    let written = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len()) as i64;
    written.saturating_sub(exponent.parse().unwrap_or(0)).clamp(0, DIGITS.into()) as usize
}
