//! What goes to standard error. A failure to write there is ignored, as there is nowhere left to report it.

use std::io::Write;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use anstyle::{AnsiColor, Style};
use coxml_twig::SyntaxError;

use crate::output::printable;

const ERROR: Style = AnsiColor::Red.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
/// How many warnings of a kind are shown. JSON has them all.
const MOST_WARNINGS: usize = 20;

pub(crate) fn error(error: &anyhow::Error) {
    format!("{error:#}").lines().for_each(|line| say(&format!("{ERROR}error:{ERROR:#} {}", printable(line))));
}

pub(crate) fn syntax_error(query: &str, error: &SyntaxError) {
    let place = Snippet::source(query).annotation(AnnotationKind::Primary.span(error.span.clone()));
    let report = [Level::ERROR
        .primary_title(&error.message)
        .element(place)
        .element(Level::HELP.message(printable(&error.advice)))];
    say(&Renderer::styled().render(&report));
}

pub(crate) fn warnings(warnings: impl IntoIterator<Item = String>) {
    let mut warnings = warnings.into_iter();
    let warn = |warning: String| say(&format!("{WARNING}warning:{WARNING:#} {}", printable(&warning)));
    warnings.by_ref().take(MOST_WARNINGS).for_each(warn);
    match warnings.count() {
        0 => {}
        more => warn(format!("and {more} more; a query with `--format json` lists them all")),
    }
}

pub(crate) fn note(note: &str) {
    say(&printable(note));
}

/// "1 file", "1,024 files".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}

fn say(line: &str) {
    let _ = writeln!(anstream::stderr(), "{line}");
}
