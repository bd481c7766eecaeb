//! What a live source is asked, in its own language.

/// A twig as SQL or XQuery. Values are never part of its text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    /// `sql` or `xquery`.
    pub language: String,
    /// The part that selects the twig's answers, which the source is told to count, sort or cut short.
    pub text: String,
    /// The name and the value of each parameter, in order.
    pub parameters: Vec<(String, String)>,
}
