//! Holds selectivity estimates against true counts, on twigs that are drawn from the data.
//!
//! `cargo run -p coxml-index --example selectivity -- PATH...`, where each file or folder is one corpus.

mod errors;
mod workload;

use std::convert::Infallible;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use coxml_index::{Build, Document, Store};
use coxml_relax::{Budget, Choice, Cost, Costs, Estimator, Inquiry, Plan, Planner, Verifier, traverse};

use self::errors::Errors;
use self::workload::Workload;

/// How many twigs are drawn from each corpus.
const TWIGS: usize = 100;
/// How many of a twig's cheapest embeddings are estimated.
const EMBEDDINGS: usize = 20;
/// The bounds between the classes of estimates for which it is counted how often some data fits.
const CLASSES: [f64; 3] = [0.1, 1.0, 10.0];

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let corpora: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    if corpora.is_empty() {
        return Err("give some XML files or folders, each of which is one corpus".into());
    }
    println!("Each cell has the median q-error, its 90th percentile, and the average relative squared error.\n");
    println!("| corpus | costs | embeddings with answers | single | together | max | sum |\n{}|", "|---".repeat(7));
    let mut overall = [Costs::Uniform, Costs::Context].map(|costs| (costs, Figures::default()));
    for corpus in &corpora {
        let (store, twigs) = read(corpus)?;
        for (costs, all) in &mut overall {
            let mut figures = Figures::default();
            for twig in &twigs {
                measure(&store, twig, *costs, &mut figures).map_err(|cause| format!("{twig}: {cause}"))?;
            }
            figures.print(&corpus.file_name().unwrap_or_default().to_string_lossy(), *costs);
            all.merge(figures);
        }
    }
    overall.iter().for_each(|(costs, all)| all.print("all", *costs));

    println!("\nHow many embeddings have answers, by the estimated matches of their first step.\n");
    println!("| costs | less |{}\n{}|", CLASSES.map(|least| format!(" from {least} |")).concat(), "|---".repeat(5));
    for (costs, all) in &overall {
        println!("| {costs:?} |{}", all.viable.map(|(viable, of)| format!(" {viable} of {of} |")).concat());
    }
    Ok(())
}

fn read(corpus: &Path) -> Result<(Arc<Store>, Vec<String>)> {
    let inputs = coxml_input::list(corpus)?;
    let mut workload = Workload::read(&inputs)?;
    let twigs = (0..TWIGS).map(|_| workload.twig()).collect::<Option<_>>();
    let twigs = twigs.ok_or_else(|| format!("{} has no element with text or attributes below it", corpus.display()))?;
    let documents: Vec<_> = inputs.into_iter().map(|input| Document { name: input.name().to_owned(), input }).collect();
    Ok((Build::new(Default::default(), &|_| {}).temporary(&documents)?, twigs))
}

fn measure(store: &Store, twig: &str, costs: Costs, figures: &mut Figures) -> Result<()> {
    let (query, budget) = (Arc::new(coxml_twig::parse(twig, &Default::default())?), Budget::default());
    let description = store.describe(&Inquiry::new(&query, Some(costs)), &budget)?;
    for plan in Planner::new(query, Arc::new(description)).relaxed(costs).stages.iter().flatten() {
        let embeddings = cheapest(plan, &budget);
        let embeddings: Vec<&[Choice]> = embeddings.iter().map(Vec::as_slice).collect();
        let (counts, together) = store.tally(plan, &embeddings, &budget)?;

        let mut estimator = Estimator::new(plan);
        let (mut max, mut sum) = (0.0_f64, 0.0);
        for (choices, count) in embeddings.iter().zip(counts) {
            let (estimate, matches) = (estimator.answers(choices), estimator.matches(choices));
            (max, sum) = (max.max(estimate), sum + estimate);
            let (viable, of) = &mut figures.viable[CLASSES.partition_point(|&least| least <= matches)];
            (*viable, *of) = (*viable + usize::from(count > 0), *of + 1);
            // Most that have no answers are estimated at less than one, and would pass for perfect estimates.
            if count > 0 {
                figures.single.add(estimate, count);
            }
        }
        figures.together.add(estimator.together(&embeddings), together);
        figures.max.add(max, together);
        figures.sum.add(sum, together);
    }
    Ok(())
}

/// The cheapest embeddings of a plan, whether or not they have answers.
fn cheapest(plan: &Plan, budget: &Budget) -> Vec<Vec<Choice>> {
    struct Credulous(Vec<Vec<Choice>>);

    impl Verifier for Credulous {
        type Matches = ();
        type Error = Infallible;

        fn place(&mut self, (): &(), _: Option<usize>, _: &Choice) -> std::result::Result<Option<()>, Infallible> {
            Ok((self.0.len() < EMBEDDINGS).then_some(()))
        }

        fn finish(&mut self, (): (), choices: &[Choice]) -> std::result::Result<bool, Infallible> {
            self.0.push(choices.to_vec());
            Ok(true)
        }

        fn limit(&self) -> Cost {
            if self.0.len() < EMBEDDINGS { Cost::MAX } else { Cost::ZERO }
        }
    }

    let mut found = Credulous(Vec::new());
    let Ok(_) = traverse(plan, &mut found, budget);
    found.0
}

#[derive(Default)]
struct Figures {
    single: Errors,
    together: Errors,
    max: Errors,
    sum: Errors,
    /// For each class of estimates, the embeddings that have answers, and all.
    viable: [(usize, usize); CLASSES.len() + 1],
}

impl Figures {
    fn merge(&mut self, other: Self) {
        self.single.merge(other.single);
        self.together.merge(other.together);
        self.max.merge(other.max);
        self.sum.merge(other.sum);
        for (ours, theirs) in self.viable.iter_mut().zip(other.viable) {
            *ours = (ours.0 + theirs.0, ours.1 + theirs.1);
        }
    }

    fn print(&self, corpus: &str, costs: Costs) {
        let Self { single, together, max, sum, .. } = self;
        println!("| {corpus} | {costs:?} | {} | {single} | {together} | {max} | {sum} |", single.len());
    }
}
