//! Writes one segment from the events of its documents.

use std::fs::File;
use std::io;

use coxml_input::{Event, Name, Sink};
use coxml_relax::Stats;
use coxml_text::{is_same, normalize};

use super::Columns;
use super::interner::Interner;
use super::labels::Labels;
use super::postings::Postings;
use super::references::References;
use super::rows::{Row, Rows};
use super::text::{SeamId, Text};
use crate::format::footer::Footer;
use crate::format::output::Output;
use crate::format::statistics::Statistics;
use crate::format::stream::StreamWriter;
use crate::format::strings::Strings;
use crate::format::wire::Put;
use crate::format::{code, markup};

/// What a node counts towards the size of a chunk, beside the bytes of its text.
const NODE_SIZE: usize = 24;

/// An element that is open, or the document.
#[derive(Default)]
struct Open {
    row: Row,
    /// Its place among the nodes of its path.
    place: u32,
    has_text: bool,
    /// The size of the segment when it opened.
    opened_at: usize,
    /// The last seam between its children.
    seam: Option<SeamId>,
}

pub(super) struct SegmentWriter<'a> {
    out: Output<'a>,
    columns: Columns,
    chunk_size: usize,
    footer: Footer,
    statistics: Statistics,
    paths: Labels,
    /// For each path, the parent of its latest node, and that node's name.
    latest: Vec<(Option<u32>, u32)>,
    names: Interner,
    documents: Vec<String>,
    rows: Rows,
    text: Text,
    markup: StreamWriter,
    postings: Postings,
    references: References,
    /// The innermost open node.
    current: Open,
    /// Those around it, from the document down.
    outer: Vec<Open>,
    /// The fewest nodes that `outer` has had since the last text.
    shallowest: usize,
    /// The text since the last markup.
    run: String,
    /// The size of all nodes and text so far.
    size: usize,
    /// What that was when the chunk began.
    chunk_start: usize,
    /// And when the document did.
    document_start: usize,
}

impl<'a> SegmentWriter<'a> {
    pub(super) fn new(file: &'a File, columns: Columns, chunk_size: usize) -> Self {
        let mut writer = Self {
            out: Output::new(file),
            columns,
            chunk_size,
            footer: Footer::default(),
            statistics: Statistics { paths: vec![Stats::default()], ..Statistics::default() },
            paths: Labels::default(),
            latest: vec![(None, 0)],
            names: Interner::default(),
            documents: Vec::new(),
            rows: Rows::default(),
            text: Text::default(),
            markup: StreamWriter::default(),
            postings: Postings::default(),
            references: References::default(),
            current: Open::default(),
            outer: Vec::new(),
            shallowest: 0,
            run: String::new(),
            size: 0,
            chunk_start: 0,
            document_start: 0,
        };
        writer.new_name("", "");
        writer
    }

    /// Call before a document's events, and [`Self::end_document`] after them.
    pub(super) fn start_document(&mut self, name: &str) {
        let row = Row { markup: self.markup.position(), text_start: self.text.position(), ..Row::default() };
        self.current = Open { row, place: self.documents.len() as u32, ..Open::default() };
        self.documents.push(name.to_owned());
        self.statistics.paths[0].nodes += 1;
        self.document_start = self.size;
    }

    pub(super) fn end_document(&mut self) -> io::Result<()> {
        let row = self.current.row;
        self.rows.push(Row { text_length: self.text.position() - row.text_start, value: code::UNLISTED as u32, ..row });
        self.references.end_document(&mut self.statistics.paths, &mut self.statistics.resolved);
        if self.size - self.chunk_start >= self.chunk_size { self.end_chunk() } else { Ok(()) }
    }

    /// Gives the segment's checksum.
    pub(super) fn finish(mut self) -> io::Result<u32> {
        self.end_chunk()?;
        let Self { mut out, mut footer, .. } = self;
        footer.text = self.text.stream.finish(&mut out)?;
        footer.markup = self.markup.finish(&mut out)?;
        footer.documents = Strings::write(&mut out, self.documents.iter().map(String::as_bytes))?;
        footer.statistics = out.append(&self.statistics.encode())?;
        out.finish(&footer.encode())
    }

    /// Counts a child of the current node, and starts its record. Gives its row and its place.
    fn child(&mut self, name: Name<'_>, kind: u64) -> io::Result<(Row, u32)> {
        let (is_attribute, parent) = (kind != markup::START, self.current.place);
        let path = self.paths.child(self.current.row.path, name.local, is_attribute) as usize;
        if path == self.latest.len() {
            self.footer.paths.push((self.current.row.path, self.paths.label(path as u32)));
            self.statistics.paths.push(Stats::default());
            self.latest.push((None, 0));
        }
        let (latest_parent, mut name_number) = self.latest[path];
        let (prefix, namespace) = &self.footer.names[name_number as usize];
        if !is_same(prefix.as_bytes(), name.prefix.as_bytes())
            || !is_same(namespace.as_bytes(), name.namespace.as_bytes())
        {
            name_number = self.new_name(name.prefix, name.namespace);
        }
        self.latest[path] = (Some(parent), name_number);
        let stats = &mut self.statistics.paths[path];
        let place = u32::try_from(stats.nodes).map_err(|_| io::Error::other(crate::Error::TooLarge))?;
        stats.nodes += 1;
        stats.holders += u64::from(latest_parent != Some(parent));

        let row =
            Row { path: path as u32, parent, name: name_number, markup: self.markup.position(), ..Row::default() };
        markup::put(&mut self.markup.pending, kind, path as u64);
        self.markup.pending.number(name_number.into());
        self.size += NODE_SIZE;
        Ok((row, place))
    }

    fn new_name(&mut self, prefix: &str, namespace: &str) -> u32 {
        let (number, is_new) = self.names.intern(0, &format!("{prefix} {namespace}"));
        if is_new {
            self.footer.names.push((prefix.to_owned(), namespace.to_owned()));
        }
        number
    }

    fn start(&mut self, name: Name<'_>) -> io::Result<()> {
        let (row, place) = self.child(name, markup::START)?;
        let open = Open {
            row: Row { text_start: self.text.position(), ..row },
            place,
            opened_at: self.size,
            ..Open::default()
        };
        self.outer.push(std::mem::replace(&mut self.current, open));
        Ok(())
    }

    fn attribute(&mut self, name: Name<'_>, written: &str) -> io::Result<()> {
        let value = normalize(written);
        let is_raw = matches!(value, std::borrow::Cow::Owned(_));
        let (row, _) = self.child(name, if is_raw { markup::RAW_ATTRIBUTE } else { markup::ATTRIBUTE })?;
        if is_raw {
            self.markup.pending.text(written);
        }
        self.statistics.paths[row.path as usize].texts += 1;
        let code = self.rows.list(row.path, &value);
        self.rows.push(Row { value: code, ..row });
        if self.columns.statistics {
            self.references.add(row.path, self.current.row.markup as u32, &value);
        }
        self.size += value.len();
        Ok(())
    }

    fn end(&mut self) -> io::Result<()> {
        let Some(parent) = self.outer.pop() else { return Ok(()) };
        let Open { row, has_text, .. } = std::mem::replace(&mut self.current, parent);
        self.shallowest = self.shallowest.min(self.outer.len());
        let value = match self.text.short_since(row.text_start) {
            Some(value) if has_text || value.is_empty() => self.rows.list(row.path, value),
            _ => code::UNLISTED as u32,
        };
        self.rows.push(Row { value, text_length: self.text.position() - row.text_start, ..row });
        self.statistics.paths[row.path as usize].texts += u64::from(has_text);
        markup::put(&mut self.markup.pending, markup::END, 0);
        self.markup.spill(&mut self.out)?;

        if self.may_end_chunk() { self.end_chunk() } else { Ok(()) }
    }

    /// A chunk's end parts words, and settles that the open elements without text so far have none. So it waits until
    /// only long elements are open, and words part anyway. It depends on the current document alone, so that the words
    /// do not depend on what else is in the segment.
    fn may_end_chunk(&self) -> bool {
        let filled = self.size - self.chunk_start.max(self.document_start);
        let parts_words = !self.current.has_text || self.text.ends_in_space();
        filled >= self.chunk_size
            && self.size - self.current.opened_at >= self.chunk_size / 4
            && (parts_words || filled >= 4 * self.chunk_size)
    }

    /// Files the text since the last markup.
    fn end_run(&mut self) {
        let (start, was_parted) = (self.text.position(), self.text.ends_in_space());
        let normal = self.text.push(&self.run);
        let (length, is_parted) = (normal.len(), was_parted || normal.starts_with(' '));
        let is_blank = matches!(normal, "" | " ");
        if normal == self.run {
            markup::put(&mut self.markup.pending, markup::TEXT, length as u64);
        } else {
            markup::put(&mut self.markup.pending, markup::RAW_TEXT, length as u64);
            self.markup.pending.text(&self.run);
        }
        self.run.clear();
        self.size += length;
        if is_blank {
            return;
        }
        self.current.has_text = true;
        self.text.join(self.current.seam.take());
        if let Some(around) = self.outer.get_mut(self.shallowest).filter(|around| !around.has_text && !is_parted) {
            around.seam = Some(self.text.add_seam(start, around.seam));
        }
        self.shallowest = self.outer.len();
    }

    fn verbatim(&mut self, text: &str) {
        if !self.outer.is_empty() {
            markup::put(&mut self.markup.pending, markup::VERBATIM, 0);
            self.markup.pending.text(text);
        }
    }

    fn end_chunk(&mut self) -> io::Result<()> {
        if self.columns.words {
            self.text.read_words(&mut self.postings);
        }
        if self.columns.statistics {
            self.rows.observe(&mut self.statistics.paths);
        }
        let end = self.postings.end_at(u64::MAX, 0);
        for open in self.outer.iter_mut().chain([&mut self.current]) {
            open.row.first_word.get_or_insert_with(|| self.postings.start_at(open.row.text_start, end));
            open.seam = None;
        }
        let mut chunk =
            self.rows.write(&mut self.out, &self.postings, &mut self.statistics.paths, self.columns.words)?;
        (chunk.words, chunk.postings) = self.postings.write(&mut self.out)?;
        self.footer.chunks.push(chunk);
        self.chunk_start = self.size;
        self.text.end_chunk(&mut self.out)
    }
}

impl Sink for SegmentWriter<'_> {
    fn event(&mut self, event: Event<'_>) -> io::Result<()> {
        if let Event::Text(text) | Event::CData(text) = event {
            self.run.push_str(text);
            return Ok(());
        }
        if !self.run.is_empty() {
            self.end_run();
        }
        match event {
            Event::Start(name) => return self.start(name),
            Event::Attribute(attribute) => return self.attribute(attribute.name, attribute.value),
            Event::End => return self.end(),
            Event::Namespace { prefix, uri } => {
                markup::put(&mut self.markup.pending, markup::NAMESPACE, 0);
                self.markup.pending.text(prefix);
                self.markup.pending.text(uri);
            }
            Event::Comment(text) => self.verbatim(&format!("<!--{text}-->")),
            Event::Instruction { target, data: "" } => self.verbatim(&format!("<?{target}?>")),
            Event::Instruction { target, data } => self.verbatim(&format!("<?{target} {data}?>")),
            // An answer is an element or an attribute, so what lies outside the root is never asked for.
            Event::Declaration(_) | Event::Doctype(_) | Event::Space(_) | Event::Text(_) | Event::CData(_) => {}
        }
        self.markup.spill(&mut self.out)
    }
}
