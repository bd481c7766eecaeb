//! Works out whether a column's dates start with the day or the month, and writes them as queries do.

use coxml_text::DateOrder::{DayFirst, MonthFirst};
use coxml_text::{DateOrder, SpelledDate};

use crate::Defect;

/// What the dates of one column have shown so far.
#[derive(Default)]
pub(super) struct Calendar {
    /// Whether its header or one of its values leaves no doubt that it holds dates.
    pub(super) is_evident: bool,
    day_first: bool,
    month_first: bool,
    /// The order that a date was read in without a word, though it has another reading.
    assumed: Option<DateOrder>,
}

impl Calendar {
    pub(super) fn learn(&mut self, date: &SpelledDate) {
        let (day_first, month_first) = (date.fits(DayFirst), date.fits(MonthFirst));
        self.is_evident |= (day_first || month_first) && !date.may_be_code;
        self.day_first |= day_first && !month_first;
        self.month_first |= month_first && !day_first;
    }

    /// The date as ISO 8601 has it, and what there is to doubt about it. `given` is the order that the user named.
    pub(super) fn read(
        &mut self,
        written: &str,
        date: &SpelledDate,
        given: Option<DateOrder>,
    ) -> (Option<String>, Option<Defect>) {
        self.learn(date);
        if !self.is_evident {
            return (None, None);
        }
        let order = if date.is_ambiguous() {
            let Some(order) = self.order(date, given) else {
                return (None, Some(Defect::DoubtfulDate(written.to_owned())));
            };
            *self.assumed.insert(order)
        } else if date.fits(DayFirst) {
            DayFirst
        } else {
            MonthFirst
        };
        let Some(iso) = date.to_iso(order) else { return (None, Some(Defect::NoSuchDay(written.to_owned()))) };
        let defect = if self.assumed.is_some_and(|assumed| !date.fits(assumed)) {
            Some(Defect::OtherDateOrder(written.to_owned()))
        } else {
            date.lacks_century.then(|| Defect::ShortYear { written: written.to_owned(), read: iso.clone() })
        };
        (Some(iso), defect)
    }

    /// The column wins over the user, whose one word has to serve a whole folder.
    fn order(&self, date: &SpelledDate, given: Option<DateOrder>) -> Option<DateOrder> {
        match (self.day_first, self.month_first) {
            (true, false) => Some(DayFirst),
            (false, true) => Some(MonthFirst),
            (false, false) => given.or(date.is_dotted.then_some(DayFirst)),
            (true, true) => given,
        }
    }
}
