//! A condition as an XQuery predicate that holds of just the nodes of which coxml's own test does.

use std::sync::Arc;

use coxml_relax::{Matcher, Phrase};
use coxml_text::{Date, Number, normalize, push_collapsed};
use coxml_twig::{Check, Comparison, Condition, Literal, Name, Sign, Term};

use super::pattern::any_word;
use super::pool::too_many;
use super::translation::Translation;
use super::words;
use super::xquery::Variables;
use crate::Error;

/// The most bytes of distinct texts that coxml checks for one condition.
const MOST_DOUBTFUL: usize = 32 << 20;
/// What such a text takes besides its characters.
const TEXT_BYTES: usize = 48;

impl Translation<'_> {
    /// Tests a node that has a name.
    pub(super) fn condition(&mut self, name: &Name, condition: &Condition) -> Result<String, Error> {
        let test = self.test(name, condition)?;
        // Normalising takes several times as long as this search, which rules out most nodes.
        Ok(match clue(condition).filter(|_| !self.snapshot.is_tidy(name)) {
            Some(clue) => format!("(contains(., {}) and {test})", self.variables.text("clue", &clue)),
            None => test,
        })
    }

    fn test(&mut self, name: &Name, condition: &Condition) -> Result<String, Error> {
        let texts = self.texts(name, condition);
        Ok(match &condition.check {
            Check::About(terms) if !name.attribute && !condition.own_text => self.about(name, terms)?,
            Check::About(_) => self.judged(name, condition, true)?,
            Check::Compare(comparison, literal) if comparison.is_ordering() => {
                let sign = if matches!(comparison, Comparison::Less | Comparison::AtMost) { -1 } else { 1 };
                let order = order(&mut self.variables, literal);
                format!("({texts} ! {order} = {sign} or {})", self.judged(name, condition, true)?)
            }
            Check::Compare(Comparison::Equal, Literal::Number(_)) => self.judged(name, condition, true)?,
            // All that is not the number is unequal to it.
            Check::Compare(_, Literal::Number(_)) => self.judged(name, condition, false)?,
            Check::Compare(comparison, literal) => {
                let members: Vec<_> = literal.members().iter().map(|member| normalize(member)).collect();
                match comparison {
                    Comparison::Equal => self.among(name, condition, &members),
                    _ => format!("{texts} != {}", self.strings(&members)),
                }
            }
            Check::Contains(literal) => self.part("contains", texts, literal),
            Check::StartsWith(literal) => self.part("starts-with", texts, literal),
        })
    }

    /// The texts of the context node that a condition is put to. It holds if it does of any.
    fn texts(&self, name: &Name, condition: &Condition) -> &'static str {
        match condition.own_text {
            true => "local:own-texts(.)",
            false if self.snapshot.is_tidy(name) => "string()",
            false => "local:text(.)",
        }
    }

    fn strings(&mut self, members: &[impl AsRef<str>]) -> String {
        match members {
            [one] => self.variables.text("value", one.as_ref()),
            _ => self.variables.list("values", members.iter().map(AsRef::as_ref)),
        }
    }

    /// Where it can be, this is written so that BaseX uses its text or attribute index.
    fn among(&mut self, name: &Name, condition: &Condition, members: &[impl AsRef<str>]) -> String {
        let is_indexed = self.snapshot.is_tidy(name) && members.iter().all(|member| !member.as_ref().is_empty());
        let subject = match (is_indexed, name.attribute) {
            (true, false) => "text()",
            (true, true) if !condition.own_text => ".",
            _ => self.texts(name, condition),
        };
        format!("{subject} = {}", self.strings(members))
    }

    fn part(&mut self, function: &str, texts: &str, literal: &Literal) -> String {
        let collapsed = |member: &String| {
            let mut part = String::new();
            push_collapsed(&mut part, member, false);
            part
        };
        let parts = self.strings(&literal.members().iter().map(collapsed).collect::<Vec<_>>());
        format!("(some $text in {texts}, $part in {parts} satisfies {function}($text, $part))")
    }

    fn about(&mut self, name: &Name, terms: &[Term]) -> Result<String, Error> {
        let summary = &self.snapshot.scanned(self.budget)?.catalogue.summary;
        let mut nodes = words::about(self.snapshot, terms, self.budget)?;
        nodes.retain(|_, path| name.local.is_none() || name.fits(summary.label(*path)));
        let nodes = self.variables.list("nodes", nodes.keys());
        let set = self.variables.derive("set", &format!("local:set({nodes} ! xs:integer(.))"));
        Ok(format!("map:contains({set}, db:node-pre(.))"))
    }

    /// Holds of the doubtful texts that meet a condition; or, without `is_rare`, of all but those that fail it.
    fn judged(&mut self, name: &Name, condition: &Condition, is_rare: bool) -> Result<String, Error> {
        let verdicts = self.verdicts(name, condition)?;
        let listed: Vec<_> = verdicts.iter().filter(|(_, holds)| *holds == is_rare).map(|(text, _)| text).collect();
        Ok(match is_rare {
            true if listed.is_empty() => "false()".to_owned(),
            true => self.among(name, condition, &listed),
            false => format!("exists({}[not(. = {})])", self.texts(name, condition), self.strings(&listed)),
        })
    }

    /// Asks for the texts of which XQuery cannot tell whether they meet a condition, and puts it to each.
    fn verdicts(&self, name: &Name, condition: &Condition) -> Result<Arc<Vec<(String, bool)>>, Error> {
        let question = (name.clone(), condition.clone());
        if let Some(known) = self.snapshot.verdicts.get(&question) {
            return Ok(known);
        }
        let mut asking = Translation::new(self.snapshot, self.budget);
        let doubt = match &condition.check {
            Check::Compare(_, literal) => format!("{} = 0", order(&mut asking.variables, literal)),
            _ => {
                let wanted = condition.terms().unwrap_or_default().iter().filter(|term| term.sign != Sign::Forbidden);
                let phrases: Vec<Phrase> = wanted.map(|term| Phrase::of(&term.text)).collect();
                format!("matches(., {})", asking.variables.text("pattern", &any_word(&phrases)))
            }
        };
        let (nodes, texts) = (asking.named(name), self.texts(name, condition));
        let body = format!("distinct-values(($documents//{nodes} ! {texts})[{doubt}])");
        let (matcher, mut verdicts, mut bytes) = (Matcher::new(condition), Vec::new(), 0);
        self.snapshot.run(asking.variables, &body, self.budget, |items| {
            while let Some(text) = items.next()? {
                bytes += text.len() + TEXT_BYTES;
                if bytes > MOST_DOUBTFUL {
                    let test = condition.about(".");
                    return Err(too_many(format!("too many values would have to be checked one by one for {test}")));
                }
                let holds = matcher.holds(&text);
                verdicts.push((text, holds));
            }
            Ok(())
        })?;
        Ok(self.snapshot.verdicts.keep(question, verdicts, bytes))
    }
}

/// A piece that a node's text must have as it is stored, if the node is to meet a condition.
fn clue(condition: &Condition) -> Option<String> {
    let (Check::Compare(Comparison::Equal, Literal::Text(literal))
    | Check::Contains(Literal::Text(literal))
    | Check::StartsWith(Literal::Text(literal))) = &condition.check
    else {
        return None;
    };
    // NFC makes a `K` of the Kelvin sign, and no other ASCII letter or digit of anything.
    let is_doubtful = |c: char| !c.is_ascii_alphanumeric() || c == 'K';
    normalize(literal)
        .split(is_doubtful)
        .filter(|piece| !piece.is_empty())
        .max_by_key(|piece| piece.len())
        .map(str::to_owned)
}

/// How the context text compares with the numbers and dates of a literal.
fn order(variables: &mut Variables, literal: &Literal) -> String {
    let members = || literal.members().iter().map(|member| member.trim());
    let numbers = members().filter_map(Number::parse).map(|number| format!("{:e}", number.to_f64()));
    let days = members().filter_map(Date::parse).map(|date| date.days().to_string());
    let [numbers, days] = [numbers.collect::<Vec<_>>(), days.collect()].map(|members| {
        let list = variables.list("digits", members);
        variables.derive("bounds", &format!("{list} ! number(.)"))
    });
    format!("local:order(., {numbers}, {days})")
}
