//! The spellings and patterns by which a database finds the texts that may meet a condition.

use coxml_relax::Phrase;
use coxml_text::{normalize, stem_prefix};
use coxml_twig::{Check, Comparison, Condition, Literal, Sign, Term};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::test::{Test, atom};
use super::typed::is_quantitative;
use crate::statement::{Dialect, Sql, Value};

/// The most members of a list that are looked up in more than one spelling.
const RESPELT: usize = 100;

/// The characters that NFC turns into another plain letter, such as the signs for ohm and kelvin.
const DOUBLES: &str = r"[\u0374\u1fbe\u2126\u212a\uf900-\ufaff\U0002f800-\U0002fa1f]";

/// What a tidied text is compared with. PostgreSQL holds no NUL, and refuses a parameter with one.
pub(super) fn forms(dialect: Dialect, text: &str) -> Vec<String> {
    let mut forms = vec![text.to_owned()];
    match dialect {
        Dialect::Postgres { .. } if text.contains('\0') => forms.clear(),
        Dialect::Postgres { composes: true, .. } => {}
        _ => forms.extend(Some(text.nfd().collect()).filter(|decomposed| decomposed != text)),
    }
    forms
}

/// The ways in which a literal is looked up in an index.
pub(super) fn spellings(literal: &Literal) -> Vec<Value> {
    let mut all = Vec::new();
    for member in literal.members().iter().map(|member| normalize(member)).filter(|member| !member.contains('\0')) {
        all.extend(forms(Dialect::Mysql, &member));
        if literal.members().len() <= RESPELT {
            all.extend([format!("{member} "), format!(" {member}"), format!("{member}\r"), format!("{member}\n")]);
        }
    }
    all.into_iter().map(Value::Text).collect()
}

pub(super) fn escaped(text: &str) -> String {
    text.replace('!', "!!").replace('%', "!%").replace('_', "!_")
}

pub(super) fn like(text: &Sql, pattern: String) -> Test {
    atom("{} LIKE {} ESCAPE '!'", [text.clone(), Sql::text(pattern)])
}

/// Whether a text has those letters and digits of a part that tidying leaves as they are. It spares most rows the
/// tidying.
pub(super) fn has_landmarks(dialect: Dialect, text: &Sql, part: &str) -> Test {
    let is_plain = |c: char| c.is_alphanumeric() && !is_combining_mark(c) && std::iter::once(c).nfd().eq([c]);
    let is_sent = |c: char| is_plain(c) && (c.is_ascii() || dialect.is_unicode());
    let runs: Vec<&str> = part.split(|c| !is_sent(c)).filter(|run| !run.is_empty()).collect();
    if runs.is_empty() {
        return Test::Always;
    }
    let has_double = matches!(dialect, Dialect::Postgres { composes: true, .. })
        && part.contains(|c| matches!(c, 'K' | '\u{2b9}' | '\u{3a9}' | '\u{3b9}' | '\u{3400}'..));
    let double = has_double.then(|| atom("{} ~ {}", [text.clone(), Sql::text(DOUBLES)]));
    Test::any([like(text, format!("%{}%", runs.join("%")))].into_iter().chain(double))
}

/// Holds of every text that meets a condition, and of fewer than all if that is cheap to say.
pub(super) fn may_meet(dialect: Dialect, text: &Sql, condition: &Condition) -> Test {
    match &condition.check {
        Check::About(terms) => may_hold_terms(dialect, text, terms),
        check if is_quantitative(check) => Test::Always,
        Check::Compare(Comparison::Equal, literal) | Check::Contains(literal) | Check::StartsWith(literal) => {
            literal.single().map_or(Test::Always, |part| has_landmarks(dialect, text, &normalize(part)))
        }
        Check::Compare(..) => Test::Always,
    }
}

/// ASCII text must hold the start of each stem of some wanted term. Other text may fold to anything.
fn may_hold_terms(dialect: Dialect, text: &Sql, terms: &[Term]) -> Test {
    let starts = |term: &Term| {
        let Phrase(stems) = Phrase::of(&term.text);
        // Under a Turkish collation, the lower case of `I` is not `i`.
        let pattern = |stem: &String| format!("%{}%", escaped(stem_prefix(stem)).replace('i', "_"));
        Test::all(stems.iter().map(|stem| match stem.is_ascii() {
            true => atom("lower({}) LIKE {} ESCAPE '!'", [text.clone(), Sql::text(pattern(stem))]),
            false => Test::Never,
        }))
    };
    let signed = |sign: Sign| terms.iter().filter(move |term| term.sign == sign).map(starts);
    let wanted = if signed(Sign::Required).count() > 0 {
        Test::all(signed(Sign::Required))
    } else {
        Test::any(signed(Sign::Optional))
    };
    let other = match dialect.is_unicode() {
        true => Test::Atom(text.clone().within("octet_length({}) > char_length({})")),
        false => atom("{} ~ {}", [text.clone(), Sql::text(r"[^\u0001-\u007f]")]),
    };
    Test::any([wanted, other])
}
