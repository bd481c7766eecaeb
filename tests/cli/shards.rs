//! `--shard`, on `index` and on `serve`.

use crate::Folder;
use crate::servers::eventually;

fn notes() -> Folder {
    let note = |number| {
        (format!("notes/{number}.xml"), format!("<note><by>Ada</by><text>sea {}</text></note>", "a ".repeat(number)))
    };
    let notes: Vec<_> = (0..9).map(note).collect();
    Folder::with(&Vec::from_iter(notes.iter().map(|(name, text)| (name.as_str(), text.as_str()))))
}

#[test]
fn an_index_of_one_shard_and_the_files_of_another_answer_as_the_whole() {
    let folder = notes();
    assert_eq!(folder.run(&["index", "notes", "--shard", "2/2", "--into", "second"]).status, 0);
    let cluster = folder.cluster(&["notes", "--shard", "1/2"], &[]);
    let directory = &cluster.directory.url;
    let _second = folder.serve(&["--role", "source", "--directory", directory, "notes=second", "--shard", "2/2"]);
    let server = ["--server", cluster.gateway.url.as_str()];
    eventually("both answer", || folder.run(&[&["query", "/*", "--strict"], &server[..]].concat()).status == 0);

    for question in [
        &["query", "//Note[author = 'ada'][about(text, sea)]", "--format", "json"][..],
        &["query", "//note", "--select", "by,text", "--format", "csv"],
        &["explain", "//Note[author = 'ada']/text"],
        &["search", "sea", "--format", "json"],
        &["outline"],
    ] {
        let (whole, divided) =
            (folder.run(&[question, &["notes"]].concat()), folder.run(&[question, &server].concat()));
        let out = divided.out.replace(&server.join(" "), "notes");
        assert_eq!((divided.status, out), (0, whole.out), "{question:?}: {}", divided.err);
    }
    let status = folder.run(&[&["status", "--source", "notes"], &server[..]].concat()).out;
    assert!(status.contains("notes#1/2") && status.contains("notes#2/2"), "{status}");
}

#[test]
fn a_part_is_never_taken_for_the_whole_or_for_another_part() {
    let folder = notes();
    folder.run(&["index", "notes", "--shard", "1/4", "--into", "first"]);
    folder.run(&["index", "notes", "--into", "whole"]);
    let result = folder.json(&["//note", "first"]);
    assert!(result["complete"] == false && result["warnings"][0].as_str().unwrap().contains("only shard 1/4"));

    for (args, cause) in [
        (&["--role", "source", "first", "--shard", "1/2"][..], "first is shard 1/4, not shard 1/2"),
        (&["--role", "source", "whole", "--shard", "1/2"], "whole is a whole source, not shard 1/2"),
        (&["--role", "source", "postgres://127.0.0.1:1/db", "--shard", "1/2"], "db is a SQL database"),
        (&["--role", "source", "notes", "--shard", "3/2"], "write K/N"),
        (&["notes", "--shard", "1/2"], "--shard takes --role source"),
    ] {
        let directory = folder.serve(&["--role", "directory"]);
        let mut command = folder.command(&[&["serve", "--listen", "127.0.0.1:0"], args].concat());
        command.envs(args.contains(&"--role").then_some(("COXML_DIRECTORY", &directory.url)));
        let run = command.output().unwrap();
        let message = String::from_utf8(run.stderr).unwrap();
        assert!(run.status.code() == Some(2) && message.contains(cause), "{args:?}: {message}");
    }
}

#[test]
fn a_shard_whose_only_file_is_broken_is_no_error() {
    let folder = Folder::with(&[("notes/a.xml", "<note>")]);
    let runs = ["1/2", "2/2"].map(|shard| folder.run(&["index", "notes", "--shard", shard, "--into", &shard[..1]]));
    assert!(runs.iter().all(|run| run.status == 0));
    assert_eq!(runs.iter().filter(|run| run.err.contains("skipped")).count(), 1);
}
