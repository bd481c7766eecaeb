//! Tokens, TLS, and secrets that must not be shown.

use crate::Folder;
use crate::servers::{Server, eventually};

const DATA: (&str, &str) = ("data.xml", "<r><v>found</v></r>");
const TOKENS: [(&str, &str); 2] = [("ask", "hush-ask\n"), ("rule", "hush-rule\n")];

#[test]
fn beyond_loopback_a_token_is_demanded() {
    let folder = Folder::with(&[DATA, TOKENS[0]]);
    for (args, advice) in [
        (&["data.xml", "--listen", "0.0.0.0:0"][..], "set COXML_TOKEN"),
        (&["--role", "parser", "--listen", "[::]:0"], "set COXML_CLUSTER_TOKEN"),
        (&["--role", "parser", "--directory", "0.0.0.0:1"], "cannot reach loopback"),
        (&["--role", "gateway", "--token-file", "ask"], "set COXML_CLUSTER_TOKEN"),
        (&["data.xml", "--token-file", "ask", "--cluster-token-file", "ask"], "must not be the cluster's"),
    ] {
        let run = folder.run(&[&["serve"], args].concat());
        assert!(run.status == 2 && run.err.contains(advice), "{args:?}: {}", run.err);
    }
}

#[test]
fn only_health_is_open_and_no_token_is_logged() {
    let folder = Folder::with(&[DATA, TOKENS[0], TOKENS[1]]);
    let flags = ["--token-file", "ask", "--cluster-token-file", "rule", "--log", "debug"];
    let cluster = folder.cluster(&["data.xml"], &flags);
    let status = |line, token| {
        cluster.gateway.http(line, &format!("authorization: Bearer {token}\r\n"), r#"{"query": "//v"}"#).0
    };
    for (line, right, wrong) in [
        ("GET /healthz", 200, 200),
        ("GET /metrics", 200, 401),
        ("POST /v1/query", 200, 401),
        ("POST /v1/explain", 200, 401),
        ("GET /v1/status", 200, 401),
        ("GET /", 200, 200),
        ("GET /other", 404, 401),
    ] {
        assert_eq!([status(line, "hush-ask"), status(line, "hush-rule"), status(line, "hush")], [right, right, wrong]);
    }

    let run = |args: &[&str]| folder.run(&[args, &["--server", &cluster.gateway.url]].concat());
    assert!(run(&["query", "//V"]).err.contains("COXML_TOKEN"));
    assert_eq!(run(&["query", "//V", "--token-file", "ask"]).out, "found\n");
    assert!(run(&["forget", "data", "--token-file", "ask"]).err.contains("takes the cluster's token"));
    let intruder = folder.serve(&[
        "--role",
        "source",
        "other=data.xml",
        "--directory",
        &cluster.directory.url,
        "--cluster-token-file",
        "ask",
    ]);
    eventually("it is turned away", || intruder.log().contains("takes the cluster's token"));

    let shown = run(&["status", "--token-file", "ask", "--format", "json"]).out;
    assert!(shown.contains("data") && !shown.contains("other"));
    let logs = [&cluster.gateway, &cluster.directory, &cluster.source, &intruder].map(Server::log);
    assert!(!(logs.concat() + &shown).contains("hush"));
}

#[test]
fn no_error_repeats_a_secret() {
    let folder = Folder::with(&[
        DATA,
        ("key.toml", "token = 'hush'"),
        ("type.toml", "[serve]\netcd = 'http://me:hush@db'"),
        ("open.toml", "server = 'http://me:hush@db"),
        ("url.toml", "[sources.a]\nurl = 'grpc://me:hush@db'"),
        ("spaced", "hush hush"),
    ]);
    for line in [
        "query //v --server http://me:hush@db",
        "query //v grpc://me:hush@db",
        "query //v postgres://me:hush@db",
        "serve --role parser --directory http://me:hush@db",
        "serve --role directory --etcd http://db/?key=hush",
        "serve data.xml --otlp https://hush@db",
        "serve data.xml --token-file spaced",
        "serve data.xml --tls-cert spaced --tls-key spaced",
        "serve --config key.toml",
        "serve --config type.toml",
        "serve --config open.toml",
        "serve --config url.toml",
    ] {
        let run = folder.run(&line.split(' ').collect::<Vec<_>>());
        assert!(run.status == 2 && !run.err.contains("hush"), "{line}: {}", run.err);
    }
    let help = folder.command(&["serve", "--help"]).env("COXML_ETCD", "http://me:hush@db").output().unwrap();
    assert!(help.status.success() && !String::from_utf8_lossy(&help.stdout).contains("hush"));
}

#[test]
fn a_cluster_speaks_tls_throughout() {
    let [own, other] = [(), ()].map(|()| rcgen::generate_simple_self_signed(["coxml.test".to_owned()]).unwrap());
    let (chain, key, stranger) = (own.cert.pem(), own.signing_key.serialize_pem(), other.cert.pem());
    let settings = "tls_ca = 'cert.pem'\ntls_name = 'coxml.test'\n[serve]\ntls_cert = 'cert.pem'\ntls_key = 'key.pem'";
    let folder = Folder::with(&[
        DATA,
        ("cert.pem", &chain),
        ("key.pem", &key),
        ("other.pem", &stranger),
        ("coxml.toml", settings),
    ]);
    let cluster = folder.cluster(&["data.xml"], &[]);
    let ask = |url: &str, flags: &[&str]| folder.run(&[&["query", "//V", "--server", url], flags].concat());
    let url = &cluster.gateway.url;
    assert!(url.starts_with("https://") && ask(url, &[]).out == "found\n");
    for flags in [["--tls-ca", "other.pem"], ["--tls-name", "else.test"]] {
        assert!(ask(url, &flags).err.contains("certificate"));
    }
    assert_eq!(ask(&url.replace("https", "http"), &[]).status, 2);
    assert!(folder.run(&["serve", "data.xml", "--tls-cert", "other.pem"]).err.contains("does not fit other.pem"));
}
