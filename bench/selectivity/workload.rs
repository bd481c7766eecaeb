//! Draws twigs from a corpus. Each is built around one element, so it has an answer as written.

use std::io;

use coxml_input::{Event, Input, Reader, Sink};
use coxml_text::{Number, normalize, words};
use xxhash_rust::xxh3::xxh3_64;

/// The longest text, in bytes, that is compared whole.
const LONGEST_LITERAL: usize = 60;
/// How many elements are tried for one twig.
const ATTEMPTS: usize = 10_000;

#[derive(Default)]
struct Node {
    /// A local name, after `@` for an attribute.
    label: String,
    text: String,
    parent: Option<usize>,
    children: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Workload {
    nodes: Vec<Node>,
    /// While reading, the element that is open.
    open: Option<usize>,
    /// How many random numbers have been drawn. Each is the hash of its own place, so every run draws the same.
    drawn: u64,
}

impl Workload {
    pub(crate) fn read(inputs: &[Input]) -> Result<Self, coxml_input::Error> {
        let (reader, mut workload) = (Reader::new(Default::default()), Self::default());
        for input in inputs {
            reader.read(input, &mut workload, &|_| {})?;
        }
        Ok(workload)
    }

    /// Such as `//issue/article[author = "Kim"][year]/title`: an element, perhaps under its parent, with a condition,
    /// up to two more predicates, and perhaps a way down to the target.
    pub(crate) fn twig(&mut self) -> Option<String> {
        let (element, first) = (0..ATTEMPTS).find_map(|_| {
            let element = self.below(self.nodes.len());
            self.nodes.get(element).filter(|node| !node.children.is_empty())?;
            Some((element, self.condition(element)?))
        })?;
        let parent = self.nodes[element].parent.filter(|_| self.below(2) == 0);
        let parent = parent.map(|parent| format!("{}/", self.nodes[parent].label)).unwrap_or_default();
        let mut twig = format!("//{parent}{}[{first}]", self.nodes[element].label);
        for _ in 0..self.below(3) {
            let condition = if self.below(2) == 0 { self.condition(element) } else { None };
            twig += &format!("[{}]", condition.unwrap_or_else(|| self.descend(element).0));
        }
        if self.below(3) > 0 {
            twig += &format!("/{}", self.descend(element).0);
        }
        Some(twig)
    }

    /// A condition that holds of some leaf below an element, if the walk comes to a leaf that suits one.
    fn condition(&mut self, element: usize) -> Option<String> {
        let (path, leaf) = self.descend(element);
        let text = normalize(&self.nodes[leaf].text).into_owned();
        let words: Vec<&str> = text.split(' ').filter(|word| is_plain_word(word)).collect();
        let is_whole = (1..=LONGEST_LITERAL).contains(&text.len()) && !text.contains('"');
        match self.below(4) {
            _ if !self.nodes[leaf].children.iter().all(|&child| self.nodes[child].label.starts_with('@')) => None,
            0 | 1 if Number::parse(&text).is_some() => {
                Some(format!("{path} {} \"{text}\"", ["<=", ">="][self.below(2)]))
            }
            0 if !words.is_empty() => Some(format!("contains({path}, \"{}\")", words[self.below(words.len())])),
            1 if !words.is_empty() => Some(format!("about({path}, \"{}\")", words[self.below(words.len())])),
            _ => is_whole.then(|| format!("{path} = \"{text}\"")),
        }
    }

    /// A random walk of one to three steps down: its path, and where it ends.
    fn descend(&mut self, mut node: usize) -> (String, usize) {
        let mut labels = Vec::new();
        for _ in 0..=self.below(3) {
            if !self.nodes[node].children.is_empty() {
                let child = self.below(self.nodes[node].children.len());
                node = self.nodes[node].children[child];
                labels.push(self.nodes[node].label.clone());
            }
        }
        (labels.join("/"), node)
    }

    /// A random number less than a bound, or 0.
    fn below(&mut self, bound: usize) -> usize {
        self.drawn += 1;
        (xxh3_64(&self.drawn.to_le_bytes()) % bound.max(1) as u64) as usize
    }

    fn add(&mut self, label: String, text: &str) -> usize {
        let node = self.nodes.len();
        self.nodes.push(Node { label, text: text.to_owned(), parent: self.open, children: Vec::new() });
        if let Some(parent) = self.open {
            self.nodes[parent].children.push(node);
        }
        node
    }
}

impl Sink for Workload {
    fn event(&mut self, event: Event<'_>) -> io::Result<()> {
        match (event, self.open) {
            (Event::Start(name), _) => self.open = Some(self.add(name.local.to_owned(), "")),
            (Event::Attribute(attribute), _) => _ = self.add(format!("@{}", attribute.name.local), attribute.value),
            (Event::Text(text) | Event::CData(text), Some(open)) => self.nodes[open].text += text,
            (Event::End, Some(open)) => self.open = self.nodes[open].parent,
            _ => {}
        }
        Ok(())
    }
}

/// Whether it is a word that someone might search for.
fn is_plain_word(word: &str) -> bool {
    word.len() > 3 && word.chars().all(char::is_alphabetic) && words(word).count() == 1
}
