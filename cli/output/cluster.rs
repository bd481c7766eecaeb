//! What a directory knows.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::time::{Duration, SystemTime};

use coxml_directory::role_name;
use coxml_proto::v1::{LookupResponse, Member};
use coxml_text::{PrintableJson, printable};
use indicatif::HumanDuration;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

#[derive(Serialize)]
struct Status<'a> {
    mediators: Vec<Mediator<'a>>,
    sources: Vec<Source<'a>>,
}

#[derive(Serialize)]
struct Mediator<'a> {
    role: &'static str,
    address: &'a str,
    ready: bool,
    state: &'a str,
    load: u32,
    version: &'a str,
    sources: Vec<&'a str>,
    capabilities: &'a [String],
}

#[derive(Default, Serialize)]
struct Source<'a> {
    name: &'a str,
    replicas: usize,
    missing: bool,
    generations: BTreeSet<String>,
    live: bool,
    /// How long ago the replica that is furthest behind last saw its files.
    age_seconds: Option<u64>,
}

fn status(found: &LookupResponse) -> Status<'_> {
    let mut sources: BTreeMap<&str, Source<'_>> = BTreeMap::new();
    for name in &found.missing {
        sources.insert(name, Source { name, missing: true, ..Source::default() });
    }
    for served in found.members.iter().flat_map(|member| &member.sources) {
        let source = sources.entry(&served.name).or_insert(Source { name: &served.name, ..Source::default() });
        source.replicas += 1;
        source.live |= served.live;
        let as_of = served.as_of.and_then(|time| SystemTime::try_from(time).ok());
        source.age_seconds = source.age_seconds.max(as_of.map(|time| time.elapsed().unwrap_or_default().as_secs()));
        source.generations.extend(served.generation.map(|generation| format!("{generation:016x}")));
    }
    Status { mediators: found.members.iter().map(mediator).collect(), sources: sources.into_values().collect() }
}

fn mediator(member: &Member) -> Mediator<'_> {
    Mediator {
        role: role_name(member.role()),
        address: &member.address,
        ready: member.not_ready.is_none(),
        state: member.not_ready.as_deref().unwrap_or("ready"),
        load: member.load,
        version: &member.version,
        sources: member.sources.iter().map(|served| served.name.as_str()).collect(),
        capabilities: &member.capabilities,
    }
}

pub(crate) fn write_json(out: &mut impl Write, found: &LookupResponse) -> io::Result<()> {
    serde_json::to_writer_pretty(PrintableJson(&mut *out), &status(found))?;
    writeln!(out)
}

pub(crate) fn write_table(out: &mut impl Write, found: &LookupResponse) -> io::Result<()> {
    let Status { mediators, sources } = status(found);
    let mediator = |Mediator { role, address, state, load, version, sources, .. }: Mediator<'_>| {
        [role, address, version, &load.to_string(), state, &sources.join(", ")].map(str::to_owned)
    };
    columns(out, ["ROLE", "ADDRESS", "VERSION", "LOAD", "STATE", "SOURCES"], mediators.into_iter().map(mediator))?;
    if sources.is_empty() {
        return Ok(());
    }
    let source = |Source { name, replicas, missing, generations, live, age_seconds }: Source<'_>| {
        let state = match generations.len() {
            _ if missing => format!("missing; if it is gone for good, run `coxml forget {name}`"),
            0 => "not read yet".to_owned(),
            1 => "ready".to_owned(),
            kinds => format!("its replicas hold {kinds} different versions of the data"),
        };
        let age = match age_seconds {
            Some(seconds) => HumanDuration(Duration::from_secs(seconds)).to_string(),
            None => if live { "live" } else { "-" }.to_owned(),
        };
        [name.to_owned(), replicas.to_string(), age, state]
    };
    writeln!(out)?;
    columns(out, ["SOURCE", "REPLICAS", "AGE", "STATE"], sources.into_iter().map(source))
}

pub(super) fn columns<const N: usize>(
    out: &mut impl Write,
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    let rows = rows.map(|row| row.map(|cell| printable(&cell).into_owned()));
    let rows: Vec<[String; N]> = [header.map(str::to_owned)].into_iter().chain(rows).collect();
    let widths: [usize; N] = std::array::from_fn(|at| rows.iter().map(|row| row[at].width()).max().unwrap_or(0));
    for row in &rows {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{cell}{}  ", " ".repeat(width - cell.width())));
        writeln!(out, "{}", cells.collect::<String>().trim_end())?;
    }
    Ok(())
}
