//! The key of a node of a database. Keys sort by table, then by row, then by column.
//!
//! ```text
//! | table + 1: u32 | each value of the row's identity | column + 1: u16 |      0 for the root, or for a whole row
//!
//! value:  | 0 | null     | 1 | integer: u64 |     | 1 | floor: u64 | 255 | real: u64 |     | 3 or 4 | text or blob | 0 0 |
//! ```
//!
//! Numbers are big-endian, with their bits changed so that they sort, and a real lies among the integers as it does in
//! SQLite. A zero byte in text is written `0 1`.

use coxml_relax::Key;

use crate::statement::Value;

const SIGN: u64 = 1 << 63;
/// Neither a value nor a column starts with this byte.
const REAL: u8 = 255;

/// Each row of a table, or one column of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Field {
    pub(crate) table: usize,
    pub(crate) column: Option<usize>,
}

/// The key of the root, or of a field in the row with some identity.
pub(crate) fn encode(field: Option<Field>, identity: &[Value]) -> Key {
    let mut key = Key::from_slice(&field.map_or(0, |field| field.table as u32 + 1).to_be_bytes());
    for value in identity {
        let (tag, number, bytes) = match value {
            Value::Null => (0, None, None),
            Value::Integer(number) => (1, Some(number.cast_unsigned() ^ SIGN), None),
            Value::Real(number) => (1, Some((number.floor() as i64).cast_unsigned() ^ SIGN), None),
            Value::Text(text) => (3, None, Some(text.as_bytes())),
            Value::Blob(bytes) => (4, None, Some(&bytes[..])),
        };
        key.push(tag);
        key.extend(number.into_iter().flat_map(u64::to_be_bytes));
        if let Value::Real(real) = value {
            key.push(REAL);
            key.extend(if real.is_sign_negative() { !real.to_bits() } else { real.to_bits() ^ SIGN }.to_be_bytes());
        }
        if let Some(bytes) = bytes {
            key.extend(bytes.iter().flat_map(|&byte| [byte].into_iter().chain((byte == 0).then_some(1))));
            key.extend([0, 0]);
        }
    }
    key.extend(field.and_then(|field| field.column).map_or(0, |column| column as u16 + 1).to_be_bytes());
    key
}

pub(crate) fn decode(key: &[u8]) -> Option<(Option<Field>, Vec<Value>)> {
    let (table, rest) = key.split_first_chunk()?;
    let (mut rest, column) = rest.split_last_chunk()?;
    let mut identity = Vec::new();
    while let Some(tag) = rest.split_off_first() {
        identity.push(match tag {
            0 => Value::Null,
            1 if rest.get(8) == Some(&REAL) => {
                rest = &rest[9..];
                Value::Real(f64::from_bits(
                    number(&mut rest).map(|bits| if bits < SIGN { !bits } else { bits ^ SIGN })?,
                ))
            }
            1 => Value::Integer((number(&mut rest)? ^ SIGN).cast_signed()),
            3 => Value::Text(String::from_utf8(bytes(&mut rest)?).ok()?),
            4 => Value::Blob(bytes(&mut rest)?),
            _ => return None,
        });
    }
    let column = usize::from(u16::from_be_bytes(*column)).checked_sub(1);
    Some(((u32::from_be_bytes(*table) as usize).checked_sub(1).map(|table| Field { table, column }), identity))
}

fn number(rest: &mut &[u8]) -> Option<u64> {
    Some(u64::from_be_bytes(rest.split_off(..8)?.try_into().ok()?))
}

fn bytes(rest: &mut &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let byte = *rest.split_off_first()?;
        if byte == 0 && *rest.split_off_first()? == 0 {
            return Some(bytes);
        }
        bytes.push(byte);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_sort_as_their_values_do_and_are_read_back() {
        let mut rising = vec![Value::Null];
        for (integer, real) in [(i64::MIN, -2.5), (-1, -0.5), (0, 0.1), (256, 256.0), (i64::MAX, 1e300)] {
            rising.extend([Value::Integer(integer), Value::Real(real)]);
        }
        rising.extend(["", "\0", "\0\0", "a", "a\0", "a\u{1}", "ab", "é"].map(|text| Value::Text(text.to_owned())));
        rising.push(Value::Blob(vec![0, 255]));
        let mut before = encode(None, &[]);
        for identity in rising.iter().flat_map(|a| rising.iter().map(move |b| vec![a.clone(), b.clone()])) {
            for column in [None, Some(0), Some(300)] {
                let field = Some(Field { table: 0, column });
                let key = encode(field, &identity);
                assert!(key > before, "{identity:?}");
                assert_eq!(decode(&key), Some((field, identity.clone())));
                before = key;
            }
        }
        assert_eq!((decode(&[0, 0, 0, 1, 1, 7, 0, 0]), decode(&[0, 0, 0, 1, 3, 7, 0, 0, 0])), (None, None));
    }
}
