//! Whole tables, page by page.

use coxml_relax::{Scan, Scanned, Visit};

use super::Engine;

on!(a_row_deleted_between_pages_costs_no_other);
async fn a_row_deleted_between_pages_costs_no_other(engine: Engine) {
    let rows: Vec<String> = (1..=1500).map(|id| format!("({id}, '{}')", "v".repeat(1000))).collect();
    let db = engine
        .create(&format!("CREATE TABLE t (id INTEGER PRIMARY KEY, v TEXT); INSERT INTO t VALUES {};", rows.join(",")));
    let (asker, replica) = (db.asker(), db.asker());
    let pin = asker.0.begin(&[], true, None).await.unwrap().sources.remove(0).pin;
    let scan = |cursor| Scan { paths: vec![vec!["db".to_owned(), "t".to_owned()]], cursor };
    let ids = |page: &Scanned| -> Vec<u32> {
        page.visits().filter_map(|visit| if let Visit::Text(text) = visit { text.parse().ok() } else { None }).collect()
    };
    let mut page = asker.0.scan(&pin, scan(Vec::new()), None).await.unwrap();
    let mut seen = ids(&page);
    db.run(&format!("DELETE FROM t WHERE id = {};", seen.len() + 1));
    let (deleted, mut turns) = (seen.len() as u32 + 1, [&asker, &replica].into_iter().cycle());
    while let Some(cursor) = page.next {
        page = turns.next().unwrap().0.scan(&pin, scan(cursor), None).await.unwrap();
        seen.extend(ids(&page));
    }
    assert!(deleted < 1500 && seen.into_iter().eq((1..=1500).filter(|&id| id != deleted)));
}
