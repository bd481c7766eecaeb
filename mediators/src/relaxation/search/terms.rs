//! The terms in what a person types. The syntax is that of `about()`, but no text is a syntax error.

use coxml_text::{normalize, words};
use coxml_twig::{Sign, Term};

use crate::Error;

/// A term with a sign takes up to four parts of a twig, which may have [`coxml_twig::MAX_STEPS`].
const MOST_TERMS: usize = 200;
/// What opens a phrase, and what closes it.
const QUOTES: [(char, char); 6] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’'), ('„', '“'), ('«', '»')];

pub(super) fn read(text: &str) -> Result<Vec<Term>, Error> {
    let (mut terms, mut rest) = (Vec::<Term>::new(), text.trim_start_matches(is_gap));
    while !rest.is_empty() {
        let (sign, unsigned) = sign(rest);
        let (text, after) = phrase(unsigned).unwrap_or_else(|| word(unsigned));
        let text = words(text).reduce(|first, last| first.start..last.end).map(|span| normalize(&text[span]));
        terms.extend(text.map(|text| Term { sign, text: text.into_owned() }).filter(|term| !terms.contains(term)));
        if terms.len() > MOST_TERMS {
            return Err(Error::Invalid(format!("a search takes at most {MOST_TERMS} different words or phrases")));
        }
        rest = after.trim_start_matches(is_gap);
    }
    match terms.iter().find(|term| term.sign != Sign::Forbidden) {
        Some(_) => Ok(terms),
        None if terms.is_empty() => Err(Error::Invalid("there is no word to search for".to_owned())),
        None => Err(Error::Invalid("every word is excluded by its `-`; give one to search for".to_owned())),
    }
}

fn is_gap(c: char) -> bool {
    c.is_whitespace() || ",;()[]{}".contains(c)
}

/// A sign stands right before its term. Any other is punctuation, as in `this -- that`.
fn sign(text: &str) -> (Sign, &str) {
    let starts_term = |c: char| c.is_alphanumeric() || QUOTES.iter().any(|(open, _)| *open == c);
    let after = |mark| text.strip_prefix(mark).filter(|rest| rest.starts_with(starts_term));
    let signed = after('+').map(|rest| (Sign::Required, rest));
    signed.or_else(|| after('-').map(|rest| (Sign::Forbidden, rest))).unwrap_or((Sign::Optional, text))
}

/// A quotation at the start of a text, and what follows it. An apostrophe within a word closes none.
fn phrase(text: &str) -> Option<(&str, &str)> {
    let (inner, close) = QUOTES.iter().find_map(|&(open, close)| Some((text.strip_prefix(open)?, close)))?;
    let mut cuts = inner.match_indices(close).map(|(at, mark)| (&inner[..at], &inner[at + mark.len()..]));
    cuts.find(|(_, after)| !"'’".contains(close) || !after.starts_with(char::is_alphanumeric))
}

/// The text up to the next gap. The comma in `1,000` is none.
fn word(text: &str) -> (&str, &str) {
    let is_digit = |c: char| c.is_ascii_digit();
    let groups_digits =
        |at: usize, c| c == ',' && text[..at].ends_with(is_digit) && text[at + 1..].starts_with(is_digit);
    let end = text.char_indices().skip(1).find(|&(at, c)| (is_gap(c) || c == '"') && !groups_digits(at, c));
    text.split_at(end.map_or(text.len(), |(at, _)| at))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    #[test]
    fn plain_text_is_read_as_it_is_meant() {
        for (typed, read_as) in [
            ("whale +sea -ice", "whale +sea -ice"),
            (r#"+"open source" -'closed shop' “fair use”"#, r#"+"open source" -"closed shop" "fair use""#),
            ("O'Brien's cats' 'tis", r#""O'Brien's" cats tis"#),
            ("'the miller's tale'", r#""the miller's tale""#),
            ("Yang,Jian (2019) [sic]; f(x)", "Yang Jian 2019 sic f x"),
            (r#"an "open quote"#, "an open quote"),
            ("this -- that - C++ e-mail?", r#"this that C "e-mail""#),
            ("1,000 $5 $name so so", r#""1,000" 5 name so"#),
        ] {
            let terms: Vec<String> = read(typed).unwrap().iter().map(Term::to_string).collect();
            assert_eq!(terms.join(" "), read_as, "{typed}");
        }
        for typed in ["", " ?! ", "-whale", &(0..=MOST_TERMS).map(|n| format!("w{n} ")).collect::<String>()] {
            assert!(matches!(read(typed), Err(Error::Invalid(_))), "{typed}");
        }
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn any_text_gives_terms_that_a_twig_can_hold(typed in r#"[-+ab1é語"'’“”,;()\[\]$ \t]{0,24}"#) {
            if let Ok(terms) = read(&typed) {
                let query = super::super::query(&typed).unwrap();
                prop_assert_eq!(super::super::terms_of(&query), terms);
            }
        }
    }
}
