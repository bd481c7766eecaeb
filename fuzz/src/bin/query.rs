//! The query parser: an error lies in the text, and a printed twig parses to the same steps and answers.

#![no_main]

use std::path::Path;
use std::sync::LazyLock;

use coxml_index::{Store, open_index};
use coxml_relax::{Address, Budget};
use coxml_twig::{Axis, Bindings, Name, Twig, parse};

static STORE: LazyLock<Store> = LazyLock::new(|| {
    open_index(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../engine/index/fixtures/format-1")).unwrap().store
});

static BINDINGS: LazyLock<Bindings> = LazyLock::new(|| {
    let mut bindings = Bindings::default();
    bindings.variables.insert("one".into(), vec![r#"x"] | //y['"#.into()]);
    bindings.variables.insert("many".into(), vec!["2".into(), "11".into()]);
    bindings.namespaces.insert("m".into(), "urn:example:map".into());
    bindings
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let twig = match parse(text, &BINDINGS) {
        Ok(query) => query.twig,
        Err(error) => return assert!(text.get(error.span.clone()).is_some(), "{error:?} lies outside the query"),
    };
    let steps = twig.steps().into_iter().map(|step| twig[step].clone()).collect();
    assert_eq!(Twig::assemble(steps, twig.firsts().to_vec()).as_ref(), Ok(&twig), "a server would refuse it");

    let printed = twig.to_string();
    let again = parse(&printed, &BINDINGS).unwrap_or_else(|error| panic!("{printed}: {error}")).twig;
    assert_eq!(again.to_string(), printed);
    assert_eq!(tests(&again), tests(&twig), "{printed}");
    // Printing shortens `a[b[. = 1]]` to `a/b = 1`, so the twigs may differ where their answers may not.
    if again != twig {
        assert_eq!(answers(&again), answers(&twig), "{printed}");
    }
});

fn tests(twig: &Twig) -> Vec<(&Axis, &Name)> {
    twig.steps().into_iter().map(|step| (&twig[step].axis, &twig[step].name)).collect()
}

fn answers(twig: &Twig) -> Vec<Address> {
    STORE.matches(twig, usize::MAX, &Budget::default()).unwrap().hits.into_iter().map(|hit| hit.address).collect()
}
