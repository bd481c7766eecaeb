//! What each SOURCE on the command line, or in `coxml.toml`, stands for.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use coxml_index::is_index;
use coxml_input::Selection;
use coxml_net::{Secret, Url};
use coxml_sql::{Address, Exclusions, Location, is_sqlite};
use coxml_text::xml_name;

use crate::args::{Reading, Serving};
use crate::config::{Config, Listed};
use crate::files::{Files, Wishes};
use crate::{messages, urls};

pub(crate) enum Kind {
    Index(PathBuf),
    Files(Files),
    Database {
        location: Location,
        exclusions: Exclusions,
        /// How often a server reads its documents again, if it is a shredded one.
        refresh: Option<Duration>,
    },
    BaseX(Address),
    /// A server of the `Wrapper` service, and what it calls the source if the URL says so.
    Wrapper {
        url: Url,
        source: Option<String>,
        token: Option<Secret>,
    },
}

impl Kind {
    pub(crate) fn database(location: Location) -> Self {
        Self::Database { location, exclusions: Exclusions::default(), refresh: None }
    }

    /// What it is, if it is no folder of files.
    pub(crate) fn what(&self) -> &'static str {
        match self {
            Self::Index(_) => "an index",
            Self::Files(_) => "a single file",
            Self::Database { .. } => "a SQL database",
            Self::BaseX(_) => "a BaseX database",
            Self::Wrapper { .. } => "a wrapper",
        }
    }

    fn is_collection(&self) -> bool {
        matches!(self, Self::Files(files) if files.is_collection())
    }

    /// If it is on a server: its own name there, and its URL without the password.
    fn on_server(&self) -> Option<(String, String)> {
        match self {
            Self::Database { location: Location::Postgres(address) | Location::Mysql(address), .. }
            | Self::BaseX(address) => Some((address.database.clone(), address.to_string())),
            Self::Wrapper { url, source: Some(source), .. } => {
                Some((source.clone(), format!("{}/{source}", url.authority())))
            }
            Self::Wrapper { url, source: None, .. } => Some((url.authority(), url.to_string())),
            Self::Index(_) | Self::Files(_) | Self::Database { .. } => None,
        }
    }
}

pub(crate) struct Source {
    pub(crate) name: String,
    /// Its name, before that was lengthened to tell it from another's. A database's root has it.
    pub(crate) short_name: String,
    pub(crate) kind: Kind,
}

impl Source {
    /// The bytes that must be read before it can answer.
    pub(crate) fn size(&self) -> u64 {
        match &self.kind {
            Kind::Files(files) => files.documents.iter().map(|document| document.input.size()).sum(),
            _ => 0,
        }
    }
}

/// The sources on a command line. `serving` is given if they are to be served.
pub(crate) fn resolve(arguments: &[PathBuf], reading: &Reading, serving: Option<&Serving>) -> Result<Vec<Source>> {
    let selection = Arc::new(Selection::new(&reading.include, &reading.exclude)?);
    let wishes = Wishes { selection, root: None, refresh: serving.and_then(|serving| serving.refresh) };
    let mut named: Vec<(Option<String>, String, Kind)> = Vec::new();
    let mut uses: HashMap<String, usize> = HashMap::new();
    for (given, path) in arguments.iter().map(|argument| split_name(argument)) {
        let mut kind = kind(path, given, &wishes)?;
        // Standard input and pipes have no name that could be their root's.
        if let (Some(name), Kind::Files(files)) = (given, &mut kind)
            && files.is_pipe()
        {
            files.documents.iter_mut().for_each(|document| document.input.set_root(name));
        }
        if let Kind::Database { refresh, .. } = &mut kind {
            *refresh = wishes.refresh;
        }
        let (short, long) = kind.on_server().unwrap_or_else(|| (base_name(path), path.display().to_string()));
        let name = given.map_or(short, str::to_owned);
        *uses.entry(name.clone()).or_default() += 1;
        named.push((given.is_none().then_some(long), name, kind));
    }
    ensure!(
        wishes.selection.is_all() || named.iter().any(|(.., kind)| kind.is_collection()),
        "--include and --exclude choose among the files of a folder or an archive, and none is named"
    );
    messages::warnings(wishes.selection.unmatched().map(|pattern| format!("\"{pattern}\" matches no file")));

    let mut sources: Vec<Source> = Vec::new();
    for (long, short_name, kind) in named {
        // `a/data.xml` and `b/data.xml` are told apart by their paths.
        let name = long.filter(|_| uses[&short_name] > 1).unwrap_or_else(|| short_name.clone());
        ensure!(sources.iter().all(|source| source.name != name), "the source {name} is given twice");
        sources.push(Source { name, short_name, kind });
    }
    Ok(sources)
}

/// The sources of `coxml.toml`: those that are chosen, or else all.
pub(crate) fn listed(
    config: &Config,
    chosen: &[String],
    reading: &Reading,
    serving: Option<&Serving>,
) -> Result<Vec<Source>> {
    ensure!(
        reading.include.is_empty() && reading.exclude.is_empty(),
        "--include and --exclude are for a SOURCE on the command line; in coxml.toml, each source has keys of these names"
    );
    // If a name is wrong, all are kept so that the error can list them.
    let is_narrowed = !chosen.is_empty() && chosen.iter().all(|name| config.sources.contains_key(name));
    let sources = config.sources.iter().filter(|(name, _)| !is_narrowed || chosen.contains(name));
    let source = |(name, listed): (&String, &Listed)| {
        let refresh = serving.and_then(|serving| listed.refresh.or(serving.refresh));
        let kind = listed_kind(name, listed, refresh).context(format!("sources.{name}"))?;
        Ok(Source { name: name.clone(), short_name: name.clone(), kind })
    };
    sources.map(source).collect()
}

/// The source of a command that takes just one: that of the command line, or else of `coxml.toml`.
pub(crate) fn only(argument: Option<&Path>, config: &Config, chosen: Option<&str>) -> Result<Source> {
    if let Some((given, path)) = argument.map(split_name) {
        let kind =
            kind(path, given, &Wishes { selection: Arc::new(Selection::new(&[], &[])?), root: None, refresh: None })?;
        let own = || kind.on_server().map_or_else(|| base_name(path), |(name, _)| name);
        let name = given.map_or_else(own, str::to_owned);
        return Ok(Source { short_name: name.clone(), name, kind });
    }
    ensure!(!config.sources.is_empty(), "name a database, or list one in coxml.toml");
    let mut fitting = config.sources.iter().filter(|(name, _)| chosen.is_none_or(|chosen| chosen == *name));
    let (Some((name, listed)), None) = (fitting.next(), fitting.next()) else {
        let names: Vec<&str> = config.sources.keys().map(String::as_str).collect();
        bail!("choose one of the sources of coxml.toml with --source: {}", names.join(", "));
    };
    let kind = listed_kind(name, listed, None).context(format!("sources.{name}"))?;
    Ok(Source { name: name.clone(), short_name: name.clone(), kind })
}

fn listed_kind(name: &str, listed: &Listed, refresh: Option<Duration>) -> Result<Kind> {
    let selection = Arc::new(Selection::new(&listed.include, &listed.exclude)?);
    let wishes = Wishes { selection, root: listed.root.clone(), refresh };
    let mut kind = match listed {
        Listed { path: Some(path), url: None, password_file: None, .. } => {
            ensure!(!is_url(path), "a URL goes in `url`, not in `path`");
            kind(path, Some(name), &wishes)?
        }
        Listed { path: None, url: Some(url), password_file, .. } => {
            urls::kind(url, Some(name), password_file.as_deref())?
        }
        _ => bail!("give either a `path`, or a `url` and perhaps a `password_file`"),
    };

    ensure!(
        listed.refresh.is_none() || matches!(kind, Kind::Files(_) | Kind::Index(_) | Kind::Database { .. }),
        "`refresh` is for files and shredded databases; {} is asked where it is, and so is always up to date",
        kind.what()
    );
    if let Kind::Database { exclusions, refresh: period, .. } = &mut kind {
        *period = refresh;
        ensure!(
            listed.include.is_empty() && listed.root.is_none(),
            "`include` and `root` are for files, not for a database"
        );
        *exclusions = Exclusions::new(&listed.exclude).context("`exclude`")?;
        return Ok(kind);
    }

    // A key that did nothing would let through what the user meant to keep out.
    for (key, patterns) in [("include", &listed.include), ("exclude", &listed.exclude)] {
        ensure!(
            patterns.is_empty() || kind.is_collection(),
            "`{key}` chooses among the files of a folder, and this is {}",
            kind.what()
        );
    }
    messages::warnings(
        wishes.selection.unmatched().map(|pattern| format!("sources.{name}: \"{pattern}\" matches no file")),
    );

    if let Some(root) = &listed.root {
        ensure!(xml_name(root) == *root, "`root` must be an XML name, such as \"{}\"", xml_name(root));
        ensure!(
            matches!(&kind, Kind::Files(files) if files.takes_a_root()),
            "`root` names the root of CSV and JSON files, and this source reads none"
        );
    }
    Ok(kind)
}

/// `name=SOURCE`, unless there is a file of that very name.
fn split_name(argument: &Path) -> (Option<&str>, &Path) {
    match argument.to_str().and_then(|text| text.split_once('=')) {
        Some((name, path)) if !name.is_empty() && !name.contains(['/', '\\']) && !argument.exists() => {
            (Some(name), Path::new(path))
        }
        _ => (None, argument),
    }
}

fn base_name(path: &Path) -> String {
    if path == Path::new("-") {
        return "stdin".to_owned();
    }
    // `.` and `..` have no name of their own.
    let named = if path.file_name().is_some() { path.to_owned() } else { path.canonicalize().unwrap_or_default() };
    coxml_input::stem(&named).unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

pub(crate) fn is_url(path: &Path) -> bool {
    path.to_string_lossy().contains("://") && !path.exists()
}

fn kind(path: &Path, name: Option<&str>, wishes: &Wishes) -> Result<Kind> {
    if is_index(path) {
        return Ok(Kind::Index(path.to_owned()));
    }
    if is_url(path) {
        return urls::kind(&path.to_string_lossy(), name, None);
    }
    if is_sqlite(path) {
        return Ok(Kind::database(Location::Sqlite(path.to_owned())));
    }
    Files::find(path, wishes).map(Kind::Files)
}
