//! Whole sources, page by page.

use coxml_relax::{Scan, Visit};

use super::faulty::{At, Fault, Faulty};
use super::{WIRINGS, source};
use crate::Error;
use crate::relaxation::export::Export;

/// The elements at a path of the only source, as tags, and the number of pages.
pub(super) async fn exported(mediator: &dyn Export, path: &[&str]) -> Result<(String, usize), Error> {
    let source = mediator.begin(&[], true, None).await?.sources.remove(0);
    let (mut tags, mut pages, mut next) = (String::new(), 0, Some(Vec::new()));
    while let Some(cursor) = next {
        let scan = Scan { paths: vec![path.iter().map(|&label| label.to_owned()).collect()], cursor };
        let page = mediator.scan(&source.pin, scan, None).await?;
        tags.extend(page.visits().map(|visit| match visit {
            Visit::Document(_) => String::new(),
            Visit::Start(name) => format!("<{name}>"),
            Visit::Text(text) => text.to_owned(),
            Visit::End => "</>".to_owned(),
        }));
        (pages, next) = (pages + 1, page.next);
    }
    Ok((tags, pages))
}

#[tokio::test]
async fn pages_join_up_and_a_failure_is_never_an_end() {
    let text = "t".repeat(1000);
    let one = source("a", &[format!("<r>{}</r>", format!("<v k='1'>{text}</v>").repeat(1200))]).await;
    for wiring in WIRINGS {
        let faulty = Faulty::new(one.clone());
        let wired = wiring.over(vec![faulty.source()]).await;
        let whole = format!("<r>{}</>", format!("<v><@k>1</>{text}</>").repeat(1200));
        assert!(exported(&*wired.relaxation, &["r"]).await.unwrap() == (whole, 3), "{wiring:?}");
        for fault in [Fault::Changes(At::Fetch), Fault::Dies(At::Fetch)] {
            faulty.arm(fault);
            let error = exported(&*wired.relaxation, &["r"]).await.unwrap_err().to_string();
            assert!(error.starts_with("source a was not read to its end"), "{wiring:?}: {error}");
        }
    }
}

#[tokio::test]
async fn any_cursor_gives_a_page_or_an_error() {
    let mediator = crate::local(vec![source("a", &["<r k='v'>text<b>é</b><!-- c --></r>", "<r/>"]).await]);
    let pin = mediator.begin(&[], true, None).await.unwrap().sources.remove(0).pin;
    let ask = async |cursor| mediator.scan(&pin, Scan { paths: Vec::new(), cursor }, None).await;
    assert!(matches!(ask(vec![1]).await, Err(Error::Invalid(_))));
    for markup in (0..40).chain([u64::MAX]) {
        for (document, text) in [(0, 0), (0, 5), (1, 0), (0, u64::MAX), (7, 0), (u64::MAX, 0)] {
            let outcome = ask([document, markup, text].map(u64::to_le_bytes).concat()).await;
            assert!(!outcome.is_err_and(|error| error.to_string().contains("the work stopped")));
        }
    }
}
