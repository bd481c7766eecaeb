//! What text means to coxml: its normal form, its words, and the numbers and dates that it spells.
//!
//! Every kind of source compares through this crate, so that they all agree. It knows nothing of queries or
//! trees, and offers no API outside coxml.

mod amount;
mod control;
mod date;
mod escape;
mod fold;
mod name;
mod normal;
mod number;
mod same;
mod spelled_date;
mod words;

pub use amount::{Amount, AmountShape, DecimalSign, narrow, with_plain_number};
pub use control::{PrintableJson, is_control, printable};
pub use date::Date;
pub use escape::{escape_xml, is_xml_char, printable_markup};
pub use fold::{find_folded, fold, fold_into};
pub use name::{continues_name, starts_name, xml_name};
pub use normal::{is_normal, normalize, push_collapsed};
pub use number::Number;
pub use same::is_same;
pub use spelled_date::{DateOrder, SpelledDate, month_named};
pub use words::{TOKENIZER_VERSION, Words, cue, folded_words, mentioned_keys, stem, stem_prefix, words};
