//! Conditions: the tests of a node's text.

use std::cmp::Ordering;
use std::sync::Arc;

/// `=` and its kin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `=`
    Equal,
    /// `!=`
    Unequal,
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `>`
    Greater,
    /// `>=`
    AtLeast,
}

impl Comparison {
    /// Longer symbols first, so that the first that fits is the one meant.
    pub(crate) const ALL: [Self; 6] =
        [Self::Unequal, Self::AtMost, Self::AtLeast, Self::Equal, Self::Less, Self::Greater];

    /// As it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::Unequal => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        }
    }

    /// Whether it holds of a value that compares so with the literal.
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }

    /// Whether it is `<` or its kin.
    pub fn is_ordering(self) -> bool {
        !matches!(self, Self::Equal | Self::Unequal)
    }

    /// The same comparison with its sides exchanged.
    pub(crate) fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
            symmetric => symmetric,
        }
    }
}

/// What a node's text is tested against.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    /// A string.
    Text(String),
    /// A number, as written.
    Number(String),
    /// A variable that is bound to a list. Any member may match.
    List {
        /// The variable's name.
        name: String,
        /// Its strings.
        members: Arc<[String]>,
    },
}

impl Literal {
    /// The strings or the number that it stands for.
    pub fn members(&self) -> &[String] {
        match self {
            Self::Text(one) | Self::Number(one) => std::slice::from_ref(one),
            Self::List { members, .. } => members,
        }
    }

    /// The string or the number, unless it is a list.
    pub fn single(&self) -> Option<&str> {
        match self {
            Self::Text(one) | Self::Number(one) => Some(one),
            Self::List { .. } => None,
        }
    }
}

/// What `about()` demands of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sign {
    /// No sign: it counts if it occurs.
    Optional,
    /// `+`
    Required,
    /// `-`
    Forbidden,
}

/// A word or phrase of `about()`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    /// Whether it must, may or must not occur.
    pub sign: Sign,
    /// As written, without quotes.
    pub text: String,
}

/// A test of some text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Check {
    /// `= "x"` and its kin.
    Compare(Comparison, Literal),
    /// `contains(., "x")`
    Contains(Literal),
    /// `starts-with(., "x")`
    StartsWith(Literal),
    /// `about(., x +y -z)`
    About(Vec<Term>),
}

/// A test of the text of a step's match.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    /// The test.
    pub check: Check,
    /// Whether it is put to each `text()` of the node, not to its whole text.
    pub own_text: bool,
}

impl Condition {
    /// A test of a node's whole text.
    pub fn new(check: Check) -> Self {
        Self { check, own_text: false }
    }

    /// `. = "value"`
    pub fn equals(value: &str) -> Self {
        Self::new(Check::Compare(Comparison::Equal, Literal::Text(value.to_owned())))
    }

    /// Whether it is an `=`.
    pub fn is_equality(&self) -> bool {
        matches!(self.check, Check::Compare(Comparison::Equal, _))
    }

    /// The terms, if it is an `about()`.
    pub fn terms(&self) -> Option<&[Term]> {
        match &self.check {
            Check::About(terms) => Some(terms),
            _ => None,
        }
    }

    /// What an ancestor inherits when the element that it tests is deleted: an `about()` less its `-` terms.
    pub fn moved(&self) -> Option<Self> {
        let wanted = self.terms()?.iter().filter(|term| term.sign != Sign::Forbidden);
        Some(Self::new(Check::About(wanted.cloned().collect())))
    }
}
