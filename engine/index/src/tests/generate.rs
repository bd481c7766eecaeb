//! Random documents and twigs over a few labels and values, so that they often meet.

use proptest::prelude::*;
use proptest::sample::select;

const LABELS: &[&str] = &["a", "b", "c"];
const VALUES: &[&str] = &["red", "blue", "Red", "red blue", "2", "7"];
const CONDITIONS: &[&str] =
    &["{} = 'red'", "{} != 'blue'", "{} > 3", "contains({}, 'ed')", "about({}, red)", "about({}, blue -red)"];

#[derive(Clone, Debug)]
pub(super) struct Element {
    pub(super) label: &'static str,
    pub(super) attribute: Option<&'static str>,
    /// Only a leaf has text.
    pub(super) text: &'static str,
    pub(super) children: Vec<Element>,
}

impl Element {
    pub(super) fn xml(&self) -> String {
        let attribute = self.attribute.map(|value| format!(" x='{value}'")).unwrap_or_default();
        let children: String = self.children.iter().map(Self::xml).collect();
        format!("<{0}{attribute}>{1}{children}</{0}>", self.label, self.text)
    }
}

fn element(depth: usize) -> BoxedStrategy<Element> {
    let tag = || (select(LABELS), prop::option::weighted(0.25, select(VALUES)));
    let leaf = (tag(), select(VALUES)).prop_map(|((label, attribute), text)| Element {
        label,
        attribute,
        text,
        children: vec![],
    });
    if depth == 0 {
        return leaf.boxed();
    }
    let children = prop::collection::vec(prop_oneof![leaf, element(depth - 1)], 1..5);
    (tag(), children)
        .prop_map(|((label, attribute), children)| Element { label, attribute, text: "", children })
        .boxed()
}

pub(super) fn documents() -> impl Strategy<Value = Vec<Element>> {
    prop::collection::vec(element(3), 2..5)
}

fn step(depth: usize) -> BoxedStrategy<String> {
    let name = prop_oneof![8 => select(LABELS), 1 => Just("*")];
    if depth == 0 {
        return name.prop_map(str::to_owned).boxed();
    }
    let position = prop_oneof![12 => Just(""), 1 => Just("[2]"), 1 => Just("[last()]")];
    let test = prop::option::weighted(0.6, predicate(depth - 1))
        .prop_map(|test| test.map(|test| format!("[{test}]")).unwrap_or_default());
    (name, position, test, any::<bool>())
        .prop_map(
            |(name, position, test, first)| {
                if first { format!("{name}{position}{test}") } else { format!("{name}{test}{position}") }
            },
        )
        .boxed()
}

/// What may follow a step.
fn rest(depth: usize) -> impl Strategy<Value = String> {
    prop_oneof![
        5 => Just(String::new()),
        4 => (select(&["/", "/", "//"][..]), step(depth)).prop_map(|(slash, step)| format!("{slash}{step}")),
        1 => select(&["/@x", "/..", "/ancestor::a", "/../b", "/text()"][..]).prop_map(str::to_owned),
    ]
}

fn predicate(depth: usize) -> BoxedStrategy<String> {
    let path = || {
        (select(&["", "", ".//"][..]), step(depth), rest(0))
            .prop_map(|(start, step, rest)| format!("{start}{step}{rest}"))
    };
    let subject = prop_oneof![4 => path(), 1 => select(&[".", "@x"][..]).prop_map(str::to_owned)];
    let test = prop_oneof![
        3 => path(),
        6 => (subject, select(CONDITIONS)).prop_map(|(subject, condition)| condition.replace("{}", &subject)),
        1 => (step(0), step(depth), select(&["", "", "/b"][..])).prop_map(|(first, second, more)| format!("{first}{more} << {second}")),
    ]
    .boxed();
    prop_oneof![
        4 => test.clone(),
        1 => test.clone().prop_map(|test| format!("not({test})")),
        3 => (test.clone(), select(&["and", "or"][..]), test).prop_map(|(left, word, right)| format!("{left} {word} {right}")),
    ]
    .boxed()
}

/// A twig with steps to promote, and often some to swap.
pub(super) fn nested() -> impl Strategy<Value = String> {
    const SHAPES: &[&str] = &[
        "//N[N[T][T]]",
        "//N[N[T]/N]/N",
        "//N[N[N[T]][T]]",
        "//N[N[N[about(., blue)]/N]]",
        "//N[N[2][T]][T]",
        "//N[L << L]/N",
        "//N[N[L << L]]",
        "//N[N[T] << .//L]",
        "//N[N[N[T] << N]]",
        "//N/..[N[T][not(N)]]",
    ];
    let part = || (select(LABELS), select(CONDITIONS));
    (select(SHAPES), prop::collection::vec(part(), 6)).prop_map(|(shape, parts)| {
        let fill = |(piece, (label, condition)): (&str, (&str, &str))| match piece.split_at(piece.len() - 1) {
            (before, "N") => format!("{before}{label}"),
            (before, "T") => format!("{before}{}", condition.replace("{}", label)),
            (before, "L") => format!("{before}{label}[{}]", condition.replace("{}", ".")),
            _ => piece.to_owned(),
        };
        shape.split_inclusive(['N', 'T', 'L']).zip(parts).map(fill).collect()
    })
}

/// A twig with predicates nested this deep.
pub(super) fn twig(depth: usize) -> impl Strategy<Value = String> {
    let path = || {
        (select(&["/", "//", "//"][..]), step(depth), rest(depth - 1))
            .prop_map(|(slash, step, rest)| format!("{slash}{step}{rest}"))
    };
    prop_oneof![8 => path(), 1 => (path(), path()).prop_map(|(left, right)| format!("{left} | {right}"))]
}
