//! What a source is asked before a query is planned, and what it answers.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use coxml_text::folded_words;
use coxml_twig::{Check, Condition, Literal, Name, Op, Query, Sign, StepId, Substitute, Term};
use hashbrown::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::names::{Words, similarity};
use crate::plan::{WEIGHTS, guided};
use crate::{Cost, Costs, Likeness, PathId, Summary, Widening};

/// How many near numbers or dates a path offers.
const NEAREST: usize = 3;
/// How many values a path offers as parts of a literal.
const PARTS: usize = 64;
/// Words are hashed into this many buckets for `cosine` costs, so that vectors stay small and merge exactly.
const TERM_BUCKETS: u32 = 1 << 16;

/// Asks where a condition holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Probe {
    /// The condition.
    pub condition: Condition,
    /// On paths with these names it is put to every node. Elsewhere a source may pass over the text that
    /// merely runs the fields of an element together.
    pub names: Vec<Name>,
    /// If widened values are wanted too, those that are not.
    pub widen_except: Option<Vec<String>>,
}

impl Probe {
    /// Whether it must be put to every node with this label, and not only to their values.
    pub fn tests_nodes(&self, label: &str) -> bool {
        self.condition.terms().is_some() || self.names.iter().any(|name| name.fits(label))
    }

    /// Whether one of its names is close to a label.
    pub fn is_near(&self, label: &str) -> bool {
        self.name_cost()(&Words::of(label)) <= WEIGHTS.close
    }

    fn name_cost(&self) -> impl Fn(&Words) -> f64 {
        let names: Vec<Option<Words>> = self.names.iter().map(|name| name.local.as_deref().map(Words::of)).collect();
        move |label| {
            names.iter().map(|name| name.as_ref().map_or(0.0, |name| 1.0 - similarity(name, label))).fold(1.0, f64::min)
        }
    }

    /// The fields that its names point at, the likeliest first: by their own labels, by those of their records, or
    /// by that of a foreign key to those. None is much worse than the best. A source that cannot look everywhere looks
    /// there.
    pub fn likely_fields(&self, summary: &Summary) -> Vec<PathId> {
        let by_label: Vec<f64> = summary.label_words().iter().map(self.name_cost()).collect();
        let own: Vec<f64> =
            [PathId::TOP].into_iter().chain(summary.all()).map(|path| by_label[summary.label_id(path)]).collect();
        // A bare `id` is like the name of every foreign key, and means none of them.
        let (mut as_record, best) = (own.clone(), own.iter().copied().fold(1.0, f64::min));
        for key in summary.schema().into_iter().flat_map(|schema| &schema.foreign_keys) {
            let least = &mut as_record[key.to.index()];
            *least = key
                .columns
                .iter()
                .map(|column| own[column.index()])
                .filter(|&cost| cost <= best)
                .fold(*least, f64::min);
        }
        let price = |path: PathId| {
            let by_record = Some(as_record[summary.parent(path).index()]).filter(|&cost| cost <= WEIGHTS.close);
            (own[path.index()].min(by_record.map_or(1.0, |cost| cost + WEIGHTS.inside)), path)
        };
        let mut fields: Vec<(f64, PathId)> =
            summary.all().filter(|&path| summary.children(path).len() == 0).map(price).collect();
        let most = fields.iter().map(|(best, _)| best + WEIGHTS.close).fold(WEIGHTS.guess, f64::min);
        fields.retain(|(cost, _)| *cost <= most);
        fields.sort_by(|a, b| a.0.total_cmp(&b.0));
        fields.into_iter().map(|(_, path)| path).collect()
    }

    /// Adds what follows from some findings: an element contains whatever its children do.
    pub fn spread(&self, summary: &Summary, evidence: &mut BTreeMap<PathId, Findings>) {
        if !matches!(self.condition.check, Check::Contains(_)) || self.condition.own_text {
            return;
        }
        for path in summary.all().rev().filter(|&path| !summary.is_attribute(path) && summary.depth(path) > 1) {
            if let Some(findings) = evidence.get(&path).cloned() {
                evidence.entry(summary.parent(path)).or_default().merge(&findings);
            }
        }
    }

    /// For a condition of a step, as written.
    pub(crate) fn written(query: &Query, step: StepId, condition: &Condition) -> Self {
        let rejected = Substitute::values(&query.clauses.reject, step).map(str::to_owned).collect();
        Self { widen_except: Some(rejected), ..Self::variant(query, step, condition.clone()) }
    }

    /// For a condition that may stand in for one of a step's.
    pub(crate) fn variant(query: &Query, step: StepId, condition: Condition) -> Self {
        let preferred = Substitute::labels(&query.clauses.prefer, step).map(Name::of_label);
        Self { condition, names: preferred.chain([query.twig[step].name.clone()]).collect(), widen_except: None }
    }
}

/// The conditions that `prefer` lets stand in for one of a step's, in order.
pub(crate) fn preferred(query: &Query, step: StepId, condition: &Condition) -> Vec<Condition> {
    let with = |value: &str| {
        let literal = Literal::Text(value.to_owned());
        Some(Condition::new(match &condition.check {
            Check::Compare(comparison, _) if !comparison.is_ordering() => Check::Compare(*comparison, literal),
            Check::Compare(comparison, _) => {
                Check::Compare(*comparison, Literal::Number(coxml_text::Number::parse(value).map(|_| value)?.into()))
            }
            Check::Contains(_) => Check::Contains(literal),
            Check::StartsWith(_) => Check::StartsWith(literal),
            Check::About(_) => {
                coxml_text::words(value).next()?;
                Check::About(vec![Term { sign: Sign::Optional, text: value.to_owned() }])
            }
        }))
    };
    Substitute::values(&query.clauses.prefer, step).filter_map(with).collect()
}

/// An `about()` with the words of its phrases apart, if it has phrases.
pub(crate) fn apart(condition: &Condition) -> Option<Condition> {
    let terms = condition.terms()?;
    let alone = terms.iter().filter(|term| term.sign != Sign::Forbidden).count() == 1;
    let mut split = Vec::new();
    for term in terms {
        if term.sign == Sign::Forbidden || !term.text.contains(' ') {
            split.push(term.clone());
            continue;
        }
        let sign = if alone { Sign::Required } else { term.sign };
        let words = term.text.split(' ').map(|word| word.trim_matches(|c: char| !c.is_alphanumeric()));
        split.extend(words.filter(|word| !word.is_empty()).map(|word| Term { sign, text: word.to_owned() }));
    }
    (split != terms).then(|| Condition::new(Check::About(split)))
}

/// All that planning a query needs to know of a source, beyond its summary.
#[derive(Clone, Debug, Default)]
pub struct Inquiry {
    /// The conditions to look for.
    pub probes: Vec<Probe>,
    /// The terms of `about()`, whose frequencies rank the answers.
    pub terms: Vec<String>,
    /// Whether the vectors of `cosine` costs are wanted.
    pub vectors: bool,
}

impl Inquiry {
    /// Whether the summary alone answers it.
    pub fn is_empty(&self) -> bool {
        self.probes.is_empty() && self.terms.is_empty() && !self.vectors
    }

    /// For a query that is relaxed under these costs, or else asked exactly.
    pub fn new(query: &Query, costs: Option<Costs>) -> Self {
        let mut inquiry = Self { vectors: costs == Some(Costs::Cosine), ..Self::default() };
        let may_widen = query.clauses.only.as_ref().is_none_or(|only| only.contains(&Op::Val));
        for step in query.twig.steps() {
            for (condition, _) in query.twig[step].conditions().into_iter().filter(|(_, negated)| !negated) {
                let variants: Vec<Condition> =
                    preferred(query, step, condition).into_iter().chain(apart(condition)).collect();
                let terms = variants.iter().chain([condition]).filter_map(Condition::terms).flatten();
                inquiry.terms.extend(terms.map(|term| term.text.clone()));
                if matches!(costs, Some(Costs::Context | Costs::Cosine)) {
                    inquiry.probes.push(Probe::written(query, step, condition));
                    let variants = variants.into_iter().filter(|_| may_widen);
                    inquiry.probes.extend(variants.map(|variant| Probe::variant(query, step, variant)));
                    inquiry.probes.extend(guided::probes(query, step, condition).filter(|_| may_widen));
                }
            }
        }
        inquiry.terms.sort();
        inquiry.terms.dedup();
        inquiry
    }
}

/// How the values of one path meet a probe. Findings merge exactly.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Findings {
    /// Whether the condition holds of some node as written.
    pub written: bool,
    /// Each widening that some value needs, with the least such value.
    pub widened: BTreeMap<Widening, String>,
    /// The nearest numbers or dates that miss it, with their gaps.
    pub near: Vec<(f64, String)>,
    /// The likeliest values that may be one field of the literal.
    pub parts: BTreeSet<(Likeness, String)>,
    /// A bit for each word of a short literal that some value has.
    pub seen: u32,
}

impl Findings {
    /// Whether the path is of no use to the condition.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Adds the findings on other nodes of the same path.
    pub fn merge(&mut self, other: &Self) {
        self.written |= other.written;
        other.widened.iter().for_each(|(widening, value)| self.add_widened(*widening, value));
        other.near.iter().for_each(|(gap, value)| self.add_near(*gap, value));
        other.parts.iter().for_each(|(likeness, value)| self.add_part(*likeness, value));
        self.seen |= other.seen;
    }

    pub(crate) fn add_widened(&mut self, widening: Widening, value: &str) {
        let known = self.widened.entry(widening).or_insert_with(|| value.to_owned());
        if value < known.as_str() {
            value.clone_into(known);
        }
    }

    pub(crate) fn add_part(&mut self, likeness: Likeness, value: &str) {
        self.parts.insert((likeness, value.to_owned()));
        if self.parts.len() > PARTS {
            self.parts.pop_last();
        }
    }

    pub(crate) fn add_near(&mut self, gap: f64, value: &str) {
        let place =
            self.near.binary_search_by(|(known, text)| known.total_cmp(&gap).then_with(|| text.as_str().cmp(value)));
        if let Err(at @ ..NEAREST) = place {
            self.near.insert(at, (gap, value.to_owned()));
            self.near.truncate(NEAREST);
        }
    }

    /// The value that comes nearest without meeting the condition, and roughly its price.
    pub(crate) fn nearest(&self) -> Option<(Cost, &str)> {
        let widened = self.widened.first_key_value().map(|(widening, value)| (widening.cost, value.as_str()));
        widened.or_else(|| self.near.first().map(|(_, value)| (Cost::new(1.0), value.as_str())))
    }
}

/// The words of each path's own text, by bucket.
#[derive(Clone, Debug, Default)]
pub struct Vectors {
    /// For each path, how often the words of each bucket occur.
    pub(crate) counts: Vec<HashMap<u32, u64>>,
    /// For each bucket, the texts that hold one of its words.
    pub(crate) holders: HashMap<u32, u64>,
    /// All texts.
    pub(crate) texts: u64,
}

impl Vectors {
    /// Counts a text that a path holds so many times.
    pub fn count(&mut self, path: PathId, text: &str, times: u64) {
        let mut buckets: Vec<u32> =
            folded_words(text).iter().map(|word| xxh3_64(word.as_bytes()) as u32 % TERM_BUCKETS).collect();
        buckets.sort_unstable();
        self.texts += if buckets.is_empty() { 0 } else { times };
        self.counts.resize_with(self.counts.len().max(path.index() + 1), HashMap::new);
        for alike in buckets.chunk_by(|a, b| a == b) {
            *self.counts[path.index()].entry(alike[0]).or_default() += times * alike.len() as u64;
            *self.holders.entry(alike[0]).or_default() += times;
        }
    }
}

/// A source's answer to an [`Inquiry`].
#[derive(Debug)]
pub struct Description {
    /// The source's path summary.
    pub summary: Arc<Summary>,
    /// For each probe, the paths that are of use to it.
    pub evidence: HashMap<Probe, BTreeMap<PathId, Findings>>,
    /// For each term, how many nodes of each path hold it.
    pub frequencies: HashMap<String, Vec<(PathId, u64)>>,
    /// Empty unless they were asked for. Only the process that runs a plan needs them.
    pub vectors: Arc<Vectors>,
    /// Whether values that nearly meet a condition were sought in a sample only.
    pub is_sampled: bool,
    /// What a database said of itself, if this is that unrolled.
    pub flat: Option<Arc<Description>>,
}

impl Description {
    /// The answer to an empty inquiry.
    pub fn of(summary: Arc<Summary>) -> Self {
        Self {
            summary,
            evidence: HashMap::new(),
            frequencies: HashMap::new(),
            vectors: Arc::default(),
            is_sampled: false,
            flat: None,
        }
    }

    /// What a query is planned on. That is the description itself, unless it is a database's.
    pub fn unrolled(self: Arc<Self>, query: &Query) -> Arc<Self> {
        let Some(summary) = self.summary.unroll(query) else { return self };
        let copy = |(probe, flat): (&Probe, &BTreeMap<PathId, Findings>)| {
            let mut evidence = BTreeMap::<PathId, Findings>::new();
            for path in summary.all() {
                let found = summary.origins(path).filter_map(|origin| flat.get(&origin));
                found.for_each(|findings| evidence.entry(path).or_default().merge(findings));
            }
            (probe.clone(), evidence)
        };
        let evidence = self.evidence.iter().map(copy).collect();
        // Each text counts once, where no join leads to it.
        let counts = |path: PathId| {
            let origin = summary.origins(path).last().filter(|_| summary.descends(PathId::TOP, path));
            origin.and_then(|origin| self.vectors.counts.get(origin.index())).cloned().unwrap_or_default()
        };
        let counts = [PathId::TOP].into_iter().chain(summary.all()).map(counts).collect();
        let vectors = Arc::new(Vectors { counts, holders: self.vectors.holders.clone(), texts: self.vectors.texts });
        Arc::new(Self {
            evidence,
            vectors,
            is_sampled: self.is_sampled,
            flat: Some(self),
            ..Self::of(Arc::new(summary))
        })
    }

    /// The description as the source gave it.
    pub fn as_given(&self) -> &Self {
        self.flat.as_deref().unwrap_or(self)
    }

    pub(crate) fn findings(&self, probe: &Probe) -> impl Iterator<Item = (PathId, &Findings)> + use<'_> {
        self.evidence.get(probe).into_iter().flatten().map(|(path, findings)| (*path, findings))
    }
}
