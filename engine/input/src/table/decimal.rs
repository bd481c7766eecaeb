//! Works out which decimal sign a column has, and writes its numbers as queries do.

use coxml_text::{Amount, AmountShape as Shape, DecimalSign};

use crate::Defect;

/// What speaks for a decimal sign from outside a column.
#[derive(Clone, Copy)]
pub(super) struct Hints {
    /// The one that the user named.
    pub(super) given: Option<DecimalSign>,
    /// The one that the table's other columns agree on.
    pub(super) table: Option<DecimalSign>,
    /// Tables are cut by semicolons where the comma is the decimal sign.
    pub(super) has_semicolons: bool,
}

impl Hints {
    /// Whether `4,5` is a number and not a list.
    fn trust_commas(self) -> bool {
        let comma = DecimalSign::Comma;
        self.given.map_or(self.has_semicolons || self.table == Some(comma), |given| given == comma)
    }

    /// The sign to read `1,250` or `1.250` by, and whether that is beyond doubt.
    fn settle(self, has_comma: bool) -> (DecimalSign, bool) {
        match (self.given, self.table) {
            (Some(given), _) => (given, true),
            (_, Some(DecimalSign::Point)) => (DecimalSign::Point, !(has_comma && self.has_semicolons)),
            // Coordinates keep their points in many a table whose prices have commas.
            (_, Some(DecimalSign::Comma)) => (DecimalSign::Comma, has_comma && self.has_semicolons),
            _ if has_comma && self.has_semicolons => (DecimalSign::Comma, true),
            _ => (DecimalSign::Point, !has_comma && !self.has_semicolons),
        }
    }
}

/// What the values of one column have shown of their notation so far.
#[derive(Default)]
pub(super) struct Notation {
    points: bool,
    commas: bool,
    commas_or_lists: bool,
    lists: bool,
    /// Whether some number has no sign, or one before it.
    early_signs: bool,
    /// The sign that a value was read by without a word, though it has another reading.
    assumed: Option<DecimalSign>,
    /// Whether a value such as `4,5` was read as a number.
    has_ruled_out_lists: bool,
}

impl Notation {
    pub(super) fn learn(&mut self, amount: &Amount) {
        self.early_signs |= !amount.has_late_sign;
        match amount.shape {
            Shape::Point => self.points = true,
            Shape::Comma => self.commas = true,
            Shape::CommaOrList => self.commas_or_lists = true,
            Shape::List => self.lists = true,
            Shape::Whole | Shape::Either => {}
        }
    }

    /// The decimal sign, if the values show one and only one.
    pub(super) fn sign(&self, hints: Hints) -> Option<DecimalSign> {
        DecimalSign::only(self.points, self.has_commas(hints))
    }

    fn has_commas(&self, hints: Hints) -> bool {
        self.commas || self.commas_or_lists && !self.lists && hints.trust_commas()
    }

    /// The value as queries write it, if that differs, and what there is to doubt about it.
    pub(super) fn read(&mut self, written: &str, amount: &Amount, hints: Hints) -> (Option<String>, Option<Defect>) {
        self.learn(amount);
        let has_commas = self.has_commas(hints);
        let has_fractions = self.points || has_commas;
        let is_contrary = match amount.shape {
            Shape::Point => self.assumed == Some(DecimalSign::Comma),
            Shape::Comma | Shape::CommaOrList => has_commas && self.assumed == Some(DecimalSign::Point),
            Shape::List => self.assumed.is_some() || self.has_ruled_out_lists && !self.commas,
            Shape::Whole | Shape::Either => false,
        };
        let contrary = is_contrary.then(|| Defect::OtherNotation(written.to_owned()));
        let doubt = |read: &str| Defect::DoubtfulNumber { written: written.to_owned(), read: read.to_owned() };
        let sign = match amount.shape {
            Shape::List => return (None, contrary),
            // `2-` may be a mark at school, `(2)` a footnote, and `555 010 200` a phone number.
            Shape::Whole if amount.has_late_sign && !has_fractions => {
                return (None, self.early_signs.then(|| Defect::DoubtfulSign(written.to_owned())));
            }
            Shape::Whole if amount.digits.contains(' ') && !has_fractions => return (None, None),
            Shape::Whole | Shape::Point => DecimalSign::Point,
            Shape::Comma => DecimalSign::Comma,
            Shape::CommaOrList if has_commas => {
                self.has_ruled_out_lists = true;
                DecimalSign::Comma
            }
            Shape::CommaOrList if self.lists || hints.given.is_some() => return (None, contrary),
            Shape::CommaOrList => return (None, Some(doubt("text"))),
            Shape::Either if self.lists && !has_fractions => return (None, None),
            Shape::Either => {
                let (sign, is_sure) = self.sign(hints).map_or_else(|| self.settle(amount, hints), |sign| (sign, true));
                let value = amount.respelled(written, sign);
                if !is_sure {
                    let defect = doubt(value.as_deref().unwrap_or("written"));
                    return (value, Some(defect));
                }
                if hints.given != Some(sign) && (value.is_some() || hints.has_semicolons) {
                    self.assumed = Some(sign);
                }
                return (value, None);
            }
        };
        (amount.respelled(written, sign), contrary)
    }

    /// Like [`Hints::settle`], but nothing except the user's word is sure in a column that has both signs.
    fn settle(&self, amount: &Amount, hints: Hints) -> (DecimalSign, bool) {
        let has_comma = amount.digits.contains(',');
        match hints.given {
            None if self.points && has_comma => (DecimalSign::Comma, false),
            None if self.points => (DecimalSign::Point, false),
            _ => hints.settle(has_comma),
        }
    }
}
