//! Hands a large document's events to a second thread, so that one parses while the other builds.

use std::io;
use std::sync::mpsc::{SyncSender, sync_channel};

use coxml_input::{Attribute, Event, Name, Sink};

/// How many events travel together.
const EVENTS: usize = 1 << 13;
/// And how much text, unless one event has more.
const BYTES: usize = 1 << 17;
/// How many batches may wait. The builder stalls at the end of each chunk, and the parser should not.
const WAITING: usize = 32;

/// Gives `read` a sink that stands for `sink`. An error of `sink` comes first, as it is what ended the read.
pub(super) fn relay<T>(sink: &mut (impl Sink + Send), read: impl FnOnce(&mut Relay) -> io::Result<T>) -> io::Result<T> {
    let (sender, batches) = sync_channel::<Batch>(WAITING);
    std::thread::scope(|scope| {
        let replay = move || batches.into_iter().try_for_each(|batch| batch.replay(sink));
        let builder = std::thread::Builder::new().spawn_scoped(scope, replay)?;
        let mut relay = Relay { batch: Batch::default(), sender };
        let outcome = read(&mut relay).and_then(|outcome| relay.send().map(|()| outcome));
        drop(relay);
        builder.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(outcome)
    })
}

#[derive(Clone, Copy)]
enum Kind {
    Start,
    Namespace,
    Attribute,
    Text,
    Comment,
    Instruction,
    End,
}

/// The events that a segment keeps.
#[derive(Default)]
struct Batch {
    kinds: Vec<Kind>,
    /// The lengths of their strings, which lie in `text`.
    lengths: Vec<usize>,
    text: String,
}

impl Batch {
    #[inline]
    fn push<const N: usize>(&mut self, kind: Kind, strings: [&str; N]) {
        self.kinds.push(kind);
        self.lengths.extend(strings.map(str::len));
        strings.iter().filter(|string| !string.is_empty()).for_each(|string| self.text.push_str(string));
    }

    fn replay(&self, sink: &mut impl Sink) -> io::Result<()> {
        let (mut lengths, mut rest) = (self.lengths.iter(), self.text.as_str());
        let mut next = || {
            let string;
            (string, rest) = rest.split_at(lengths.next().copied().unwrap_or(0));
            string
        };
        self.kinds.iter().try_for_each(|kind| {
            sink.event(match kind {
                Kind::Start => Event::Start(Name { prefix: next(), local: next(), namespace: next() }),
                Kind::Namespace => Event::Namespace { prefix: next(), uri: next() },
                Kind::Attribute => {
                    let name = Name { prefix: next(), local: next(), namespace: next() };
                    Event::Attribute(Attribute { name, value: next(), defaulted: false })
                }
                Kind::Text => Event::Text(next()),
                Kind::Comment => Event::Comment(next()),
                Kind::Instruction => Event::Instruction { target: next(), data: next() },
                Kind::End => Event::End,
            })
        })
    }
}

pub(super) struct Relay {
    batch: Batch,
    sender: SyncSender<Batch>,
}

impl Relay {
    fn send(&mut self) -> io::Result<()> {
        self.sender.send(std::mem::take(&mut self.batch)).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl Sink for Relay {
    #[inline]
    fn event(&mut self, event: Event<'_>) -> io::Result<()> {
        let batch = &mut self.batch;
        match event {
            Event::Start(name) => batch.push(Kind::Start, [name.prefix, name.local, name.namespace]),
            Event::Namespace { prefix, uri } => batch.push(Kind::Namespace, [prefix, uri]),
            Event::Attribute(Attribute { name, value, .. }) => {
                batch.push(Kind::Attribute, [name.prefix, name.local, name.namespace, value]);
            }
            Event::Text(text) | Event::CData(text) => batch.push(Kind::Text, [text]),
            Event::Comment(text) => batch.push(Kind::Comment, [text]),
            Event::Instruction { target, data } => batch.push(Kind::Instruction, [target, data]),
            Event::End => batch.push(Kind::End, []),
            Event::Declaration(_) | Event::Doctype(_) | Event::Space(_) => {}
        }
        if batch.kinds.len() < EVENTS && batch.text.len() < BYTES { Ok(()) } else { self.send() }
    }
}
