//! Selectivity estimates, held against true counts.

use coxml_relax::{Budget, Choice, Costs, Estimator, Plan};
use proptest::prelude::*;
use proptest::sample::select;

use super::generate::{documents, twig};
use super::properties::{config, texts};
use super::{WHOLE, search, store};
use crate::Store;

/// Room for rounding.
const SLACK: f64 = 1e-9;

/// Shows `see` each plan of a twig, with the embeddings that a survey finds.
fn surveyed(store: &Store, text: &str, costs: Costs, mut see: impl FnMut(&Plan, &[&[Choice]])) {
    let plans = search(store, text, costs).stages.concat();
    for (plan, survey) in plans.iter().zip(store.survey(&plans, &Budget::default()).unwrap()) {
        see(plan, &survey.embeddings.iter().take(60).map(|embedding| &embedding.choices[..]).collect::<Vec<_>>());
    }
}

/// Twigs whose answers the summary determines.
fn plain_twig() -> impl Strategy<Value = String> {
    let step = || (select(&["/", "//"][..]), select(&["a", "b", "c", "*"][..])).prop_map(|(a, b)| format!("{a}{b}"));
    let last = select(&["", "/@x", "/@x[. = 'red']", "/@x[. > 3]", "/@x[contains(., 'ed')]"][..]);
    (prop::collection::vec(step(), 1..4), last).prop_map(|(steps, last)| format!("{}{last}", steps.concat()))
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn estimates_of_plain_paths_are_exact(documents in documents(), text in plain_twig()) {
        let store = store(&texts(&documents), WHOLE);
        surveyed(&store, &text, Costs::Uniform, |plan, embeddings| {
            let (each, together) = store.tally(plan, embeddings, &Budget::default()).unwrap();
            let mut estimator = Estimator::new(plan);
            for (choices, count) in embeddings.iter().zip(each) {
                assert!((estimator.answers(choices) - count as f64).abs() < SLACK, "{choices:?}");
            }
            assert!((estimator.together(embeddings) - together as f64).abs() < SLACK);
        });
    }

    #[test]
    fn an_estimate_of_several_lies_between_the_greatest_and_the_sum(
        documents in documents(),
        text in twig(2),
        costs in select(&[Costs::Context, Costs::Cosine, Costs::Uniform][..]),
    ) {
        surveyed(&store(&texts(&documents), WHOLE), &text, costs, |plan, embeddings| {
            let mut estimator = Estimator::new(plan);
            let each: Vec<f64> = embeddings.iter().map(|choices| estimator.answers(choices)).collect();
            let together = estimator.together(embeddings);
            assert!(each.iter().all(|alone| (0.0..=together + SLACK).contains(alone)), "{each:?} {together}");
            assert!(together <= each.iter().sum::<f64>() + SLACK, "{each:?} {together}");
            let twice = estimator.together(&embeddings.repeat(2));
            assert!((twice - together).abs() < SLACK, "{twice} {together}");
        });
    }
}
