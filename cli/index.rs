//! `coxml index`

use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Result, bail};
use coxml_index::{Build, Document, write_index};
use indicatif::DecimalBytes;

use crate::args::IndexArgs;
use crate::messages::{self, counted};
use crate::progress::Bar;
use crate::sources::{self, Kind, Source};

pub(crate) fn run(args: &IndexArgs) -> Result<ExitCode> {
    let (started, sources) = (Instant::now(), sources::resolve(&args.sources)?);
    let bar = Bar::new("indexing", sources.iter().map(Source::size).sum());
    let documents = documents(sources)?;
    let indexed = write_index(&Build::new(args.reading.options(), &*bar.progress()), &documents, &args.into)?;
    let read = bar.done();
    drop(bar);

    messages::warnings(indexed.remarks.skipped.iter().map(|cause| format!("skipped {cause}")));
    messages::warnings(indexed.remarks.warnings);
    messages::note(&format!(
        "indexed {} ({}) into {} ({}) in {:.1} s",
        counted((documents.len() - indexed.remarks.skipped.len()) as u64, "file"),
        DecimalBytes(read),
        args.into.display(),
        DecimalBytes(indexed.bytes),
        started.elapsed().as_secs_f64(),
    ));
    Ok(ExitCode::SUCCESS)
}

/// An index is one source, so the documents of several are told apart by their sources' names.
fn documents(sources: Vec<Source>) -> Result<Vec<Document>> {
    let (is_alone, mut all) = (sources.len() == 1, Vec::new());
    for Source { name: source, kind, .. } in sources {
        let documents = match kind {
            Kind::Files(documents) => documents,
            Kind::BaseX(address) => {
                bail!("{address} is a database, which is asked where it runs and cannot be indexed")
            }
            Kind::Wrapper { url, .. } => {
                bail!("{url} is a wrapper, which is asked where it runs and cannot be indexed")
            }
            Kind::Database { location, .. } => {
                bail!("{location} is a database, which is asked where it is and cannot be indexed")
            }
            Kind::Index(folder) => {
                bail!("{} is an index already; name the files that it was built from", folder.display())
            }
        };
        let is_one_file = documents.len() == 1;
        for Document { name, input } in documents {
            let is_named_so = is_one_file && Path::new(&name).with_extension("") == Path::new(&source);
            all.push(Document { name: if is_alone || is_named_so { name } else { format!("{source}/{name}") }, input });
        }
    }
    all.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(all)
}
