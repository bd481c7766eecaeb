//! Input past a limit is refused with the limit's value and its setting, and that setting lets it in.

use serde_json::json;

use crate::{Folder, Run};

#[track_caller]
fn assert_refused(run: &Run, limit: usize, flag: &str) {
    assert!(run.status == 2 && run.err.contains(&format!("limit of {limit}")) && run.err.contains(flag), "{}", run.err);
}

#[test]
fn a_query_may_be_as_deep_as_its_setting_allows() {
    let folder = Folder::with(&[("a.xml", "<a>1</a>")]);
    let cluster = folder.cluster(&["a.xml"], &["--max-steps", "1024"]);
    for query in [
        format!("/a[{}. = 1{}]", ". = 1 or . = 2 and not(".repeat(1023), ")".repeat(1023)),
        format!("/a[. = 1 or not({}a{})]", "a[".repeat(1022), "]".repeat(1022)),
        format!("/a{}/text()", "/../a".repeat(511)),
    ] {
        assert_refused(&folder.run(&["query", &query, "a.xml"]), 256, "--max-steps");
        for place in [&["a.xml", "--max-steps", "1024"][..], &["--server", &cluster.gateway.url]] {
            let run = folder.run(&[&["query", &query, "--timeout", "10m"], place].concat());
            assert!(run.status < 2, "{}", run.err);
        }
    }
    assert_refused(&folder.run(&["query", &"/a".repeat(1025), "--server", &cluster.gateway.url]), 1024, "--max-steps");
    assert!(folder.run(&["query", "/a", "a.xml", "--max-steps", "1025"]).err.contains("from 1 to 1024"));
}

#[test]
fn a_request_may_be_as_large_as_its_setting_allows() {
    let value = "x".repeat(17 << 20);
    let folder = Folder::with(&[("a.xml", "<a>1</a>"), ("value", &value)]);
    let request = json!({"query": "/a", "vars": {"v": value}});

    let usual = folder.serve(&["a.xml"]);
    let (status, body) = usual.post(&request);
    let cause = "the request is past the limit of 16777216 bytes; raise it with the server's --max-request";
    assert_eq!((status, body["error"].as_str()), (413, Some(cause)));
    assert_refused(
        &folder.run(&["query", "/a", "--var", "v=@value", "--server", &usual.url]),
        16 << 20,
        "--max-request",
    );

    assert_eq!(folder.serve(&["a.xml", "--max-request", "20000000"]).post(&request).0, 200);
}
