//! `coxml index` and `coxml verify`

use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Result, anyhow, bail, ensure};
use coxml_index::{Build, Document, Indexed, Verified, is_index, verify_index, write_index};
use indicatif::{DecimalBytes, HumanCount};

use crate::args::IndexArgs;
use crate::messages::{self, counted};
use crate::progress::Bar;
use crate::sources::{self, Kind, Source};

pub(crate) fn run(args: &IndexArgs) -> Result<ExitCode> {
    let (started, sources) = (Instant::now(), sources::resolve(&args.sources, &args.reading, None)?);
    let bar = Bar::new("indexing", sources.iter().map(Source::size).sum());
    let documents = documents(sources)?;
    let Indexed { documents, read, removed, was_unusable, bytes, remarks } =
        write_index(&Build::new(args.reading.options(), &*bar.progress()), &documents, &args.into)?;
    let size = bar.done();
    drop(bar);

    messages::warnings(
        was_unusable.then(|| "the last index was damaged or of another format, so all was read".to_owned()),
    );
    messages::warnings(remarks.skipped.iter().map(|cause| format!("skipped {cause}")));
    messages::warnings(remarks.warnings);
    let (files, into) = (counted(documents as u64, "file"), args.into.display());
    let work = match removed {
        None => format!("indexed {files} ({}) into {into}", DecimalBytes(size)),
        Some(removed) => {
            let [read, kept, removed] = [read, documents - read, removed].map(|count| HumanCount(count as u64));
            format!("refreshed {into}: {read} read, {kept} kept, {removed} removed")
        }
    };
    messages::note(&format!("{work} ({}) in {:.1} s", DecimalBytes(bytes), started.elapsed().as_secs_f64()));
    Ok(ExitCode::SUCCESS)
}

pub(crate) fn verify(folder: &Path) -> Result<ExitCode> {
    ensure!(is_index(folder), "{} is no index: it has no file coxml.manifest", folder.display());
    let Verified { documents, segments, bytes } = verify_index(folder)
        .map_err(|faults| anyhow!(faults.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")))?;
    let (documents, segments) = (counted(documents.into(), "file"), counted(segments as u64, "segment"));
    messages::note(&format!("{} is whole: {documents} in {segments} ({})", folder.display(), DecimalBytes(bytes)));
    Ok(ExitCode::SUCCESS)
}

/// An index is one source, so the documents of several are told apart by their sources' names.
fn documents(sources: Vec<Source>) -> Result<Vec<Document>> {
    let (is_alone, mut all) = (sources.len() == 1, Vec::new());
    for Source { name: source, kind, .. } in sources {
        let documents = match kind {
            Kind::Files(files) => files.documents,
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
                bail!("{0} is an index already; to refresh it, name its files and add --into {0}", folder.display())
            }
        };
        let is_one_file = documents.len() == 1;
        for Document { name, input } in documents {
            let is_named_so =
                is_one_file && !name.contains('/') && coxml_input::stem(Path::new(&name)) == Some(source.as_ref());
            all.push(Document { name: if is_alone || is_named_so { name } else { format!("{source}/{name}") }, input });
        }
    }
    all.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(all)
}
