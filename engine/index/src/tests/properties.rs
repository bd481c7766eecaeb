use std::collections::BTreeMap;

use coxml_relax::{Budget, Costs, Inquiry};
use coxml_twig::Name;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::generate::{Element, documents, twig};
use super::naive::Forest;
use super::{Split, WHOLE, build, exact, parse, place, relaxed, search, store};
use crate::{Build, Columns, Error, Projection, Store};

/// Values that are often like each other.
const WORDS: &str = "((grace|Grâce|garce|G|hop|hopper|Hoppre|ies|cities|city|ß|図|\u{301}|7|123)[ ,.-]?){1,4}";

pub(super) fn texts(documents: &[Element]) -> Vec<String> {
    documents.iter().map(Element::xml).collect()
}

fn split() -> impl Strategy<Value = Split> {
    (0..600_u64, 1..600_usize).prop_map(|(segment, chunk)| Split(segment, chunk))
}

pub(super) fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn exact_answers_are_the_naive_ones(documents in documents(), split in split(), twigs in prop::collection::vec(twig(2), 20)) {
        let (store, forest) = (store(&texts(&documents), split), Forest::new(&documents));
        for text in twigs {
            prop_assert_eq!(exact(&store, &text).iter().map(place).collect::<Vec<_>>(), forest.answers(&parse(&text).twig), "{}", text);
        }
    }

    #[test]
    fn a_projection_keeps_all_that_its_twig_can_see(documents in documents(), split in split(), twigs in prop::collection::vec(twig(2), 10)) {
        let folder = tempfile::tempdir().unwrap();
        let files = super::documents(folder.path(), &texts(&documents));
        let whole = build(WHOLE).temporary(&files).unwrap();
        for text in twigs {
            let (twig, expected) = (parse(&text).twig, exact(&whole, &text));
            let projected = |is_fetched| {
                let only = Projection::new(twig.clone(), is_fetched);
                Build { only: Some(&only), columns: Columns::NONE, ..build(split) }.temporary(&files).unwrap()
            };
            if !twig.has_keywords() && !twig.follows_references() {
                prop_assert_eq!(projected(false).matches(&twig, 0, &Budget::default()).unwrap().count, expected.len() as u64, "{}", text);
                prop_assert_eq!(exact(&projected(true), &text), expected, "{}", text);
            }
        }
    }

    #[test]
    fn cues_find_what_reading_every_value_does(
        values in prop::collection::vec(WORDS, 1..40),
        literals in prop::collection::vec(WORDS, 10),
        split in split(),
    ) {
        let (folder, fields) = (tempfile::tempdir().unwrap(), values.iter().enumerate());
        let text: String = fields.map(|(at, value)| format!("<f{}>{value}</f{0}>", at % 9)).collect();
        let files = super::documents(folder.path(), &[format!("<r>{text}</r>")]);
        let [cued, plain] = [true, false].map(|words| {
            Build { columns: Columns { words, statistics: true }, ..build(split) }.temporary(&files).unwrap()
        });
        for literal in literals.iter().chain(&values) {
            let inquiry = Inquiry::new(&parse(&format!("//x[. = '{literal}']")), Some(Costs::Context));
            let evidence = |store: &Store| store.describe(&inquiry, &Budget::default()).unwrap().evidence;
            prop_assert_eq!(evidence(&cued), evidence(&plain), "{}", literal);
        }
    }

    #[test]
    fn one_pass_gives_the_least_distance_of_any_relaxed_twig(
        documents in documents(),
        split in split(),
        twigs in prop::collection::vec((twig(1), 1..12_usize), 5),
    ) {
        let (store, forest) = (store(&texts(&documents), split), Forest::new(&documents));
        for (text, at_least) in twigs {
            let twig = parse(&text).twig;
            let prefer = if twig.steps().iter().any(|&step| twig[step].name == Name::of_label("a")) { "prefer a as b" } else { "" };
            let mut expected = forest.distances(&twig, &|_, _| true);
            let mut sorted: Vec<u32> = expected.values().copied().collect();
            sorted.sort_unstable();
            expected.retain(|_, distance| sorted.get(at_least - 1).is_none_or(|last| *distance <= *last));

            let found = relaxed(&store, &format!("{text} {prefer} at least {at_least}"), Costs::Uniform);
            let distances = found.iter().map(|(content, distance, _)| (place(content), distance.thousandths() / 1000));
            prop_assert_eq!(distances.collect::<BTreeMap<_, _>>(), expected, "{}", text);
        }
    }

    #[test]
    fn a_witness_adds_up_and_its_twig_gives_the_answer(
        documents in documents(),
        text in twig(2),
        costs in prop::sample::select(&[Costs::Context, Costs::Cosine, Costs::Uniform][..]),
    ) {
        let forest = Forest::new(&documents);
        for (content, distance, hit) in relaxed(&store(&texts(&documents), WHOLE), &format!("{text} at least 15"), costs) {
            prop_assert_eq!(hit.witness.distance(), distance);
            prop_assert!(hit.witness.relaxations.iter().all(|relaxation| !relaxation.cost.is_zero()));
            prop_assert!(forest.answers(&parse(&hit.witness.query).twig).contains(&place(&content)), "{}", hit.witness.query);
        }
    }

    #[test]
    fn answers_do_not_depend_on_segments_or_chunks(documents in documents(), split in split(), text in twig(2)) {
        let answers = |split| relaxed(&store(&texts(&documents), split), &format!("{text} at least 15"), Costs::Context);
        prop_assert_eq!(answers(split), answers(WHOLE));
    }

    #[test]
    fn a_small_budget_gives_the_same_answers_or_says_that_it_ran_out(documents in documents(), text in twig(1), choices in 0..300_usize) {
        let store = store(&texts(&documents), WHOLE);
        let (search, small) = (search(&store, &format!("{text} at least 5"), Costs::Context), Budget { choices, ..Budget::default() });
        match store.search(&search, &small) {
            Ok(tiers) => prop_assert_eq!(tiers, store.search(&search, &Budget::default()).unwrap()),
            Err(error) => prop_assert!(matches!(error, Error::TooManyRelaxations)),
        }
        let surveys = |budget| store.survey(&search.stages[0], budget).unwrap();
        for (hurried, full) in surveys(&small).iter().zip(surveys(&Budget::default())) {
            prop_assert!(hurried.cut_short || hurried.embeddings.len() == full.embeddings.len());
        }
    }

    #[test]
    fn a_widening_bound_finds_what_a_full_pass_does(documents in documents(), text in twig(1)) {
        let store = store(&texts(&documents), WHOLE);
        let distances = |clause: &str| {
            let found = relaxed(&store, &format!("{text} {clause}"), Costs::Context);
            found.iter().map(|(content, distance, _)| (place(content), *distance)).collect::<Vec<_>>()
        };
        let (nearest, all) = (distances("at least 5"), distances("within 1000"));
        prop_assert!(all.starts_with(&nearest) && nearest.len() >= all.len().min(5));
    }
}
