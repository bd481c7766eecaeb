//! Turns text and Markdown into events: a `paragraph` for each run of lines between blank ones. Marks stay as written.

use memchr::memchr;

use crate::tree::Tree;
use crate::{Error, Sink};

/// Reads the paragraphs into the root.
pub(crate) fn read<S: Sink>(tree: &mut Tree<S>, is_markdown: bool) -> Result<(), Error> {
    let (mut paragraph, mut fence) = (String::new(), None);
    while !tree.source.peek(1)?.is_empty() {
        let end = tree.source.scan(0, |bytes| memchr(b'\n', bytes))?;
        let rest = tree.source.rest();
        let line = rest[..end.map_or(rest.len(), |end| end + 1)].to_owned();
        let was_fenced = fence.is_some();
        if is_markdown {
            fence = fence_after(fence, &line);
        }
        let is_blank = !was_fenced && line.chars().all(|c| c.is_whitespace() || c.is_control());
        let stands_alone = is_markdown && !was_fenced && is_heading(&line);
        if is_blank || stands_alone {
            send(tree, &mut paragraph)?;
        }
        if !is_blank {
            paragraph.push_str(&line);
            tree.check_text(paragraph.len() - usize::from(end.is_some()))?;
        }
        if stands_alone {
            send(tree, &mut paragraph)?;
        }
        tree.source.advance(line.len());
    }
    send(tree, &mut paragraph)
}

fn send<S: Sink>(tree: &mut Tree<S>, paragraph: &mut String) -> Result<(), Error> {
    if !paragraph.is_empty() {
        tree.open("paragraph")?;
        tree.text(paragraph.trim_end())?;
        tree.close()?;
        paragraph.clear();
    }
    Ok(())
}

/// The mark and the length of the fence that keeps a block of code together, blank lines and all.
type Fence = (char, usize);

fn fence_after(open: Option<Fence>, line: &str) -> Option<Fence> {
    let line = line.trim();
    let Some(mark @ ('`' | '~')) = line.chars().next() else { return open };
    let rest = line.trim_start_matches(mark);
    let length = line.len() - rest.len();
    match open {
        None => (length >= 3 && !rest.contains('`')).then_some((mark, length)),
        Some((opener, least)) => open.filter(|_| mark != opener || length < least || !rest.is_empty()),
    }
}

fn is_heading(line: &str) -> bool {
    let title = line.trim_start_matches('#');
    (1..=6).contains(&(line.len() - title.len())) && title.starts_with([' ', '\t'])
}
