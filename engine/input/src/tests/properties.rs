//! No input panics, and no result depends on where the buffers end.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::transcribe;
use crate::{Limits, Options};

/// Sound documents to start from, since random bytes rarely get past the first tag.
const SEEDS: &[&str] = &[
    "<?xml version='1.0' encoding='UTF-8'?>\r\n<a xmlns:p='u' p:b='1&amp;'>é\r\n<p:c/><![CDATA[x]]>&#x1F41D;</a>\n",
    "<a><!-- c --><?p d?><b c=\"'>\">&#xD83D;&#xDC1D;&nbsp;]</b ></a><?xml version='1.0' encoding='latin1'?><é/>",
    "<!DOCTYPE a [<!ENTITY x '<b c=\"&y;\">&y;</b>'><!ENTITY y '1&#38;#38;'><!ATTLIST b c ID 'x' d (e|f) 'e'>]><a>&x;</a>",
    "<!DOCTYPE a SYSTEM 's' [<!ENTITY % p '<!ELEMENT a (b,(c|d)*)>'>%p;<![INCLUDE[<!--c--><?p?>]]>]><a>&z;</a>",
];

/// Pieces that change the state of some part of the reader, between bars.
const PIECES: &[u8] = b"<|>|/|</a>|<a>|'|\"|=| |\r|\n|&|;|&x;|&#|%p;|%|[|]|]>|]]>|<![|<![CDATA[|<!--|-->|-|<?|?>|<!|:|\
    <?xml version='1.0' encoding='sjis'?>|<!DOCTYPE a [| xmlns:p=''|\0|\x0B|\xC3|\xC3\xA9|\xEF\xBB\xBF|\xFF\xFE|\xFE\xFF";

fn mutants() -> impl Strategy<Value = Vec<u8>> {
    let pieces: Vec<_> = PIECES.split(|&byte| byte == b'|').collect();
    let edits = prop::collection::vec((any::<Index>(), 0..4usize, select(pieces)), 0..4);
    (select(SEEDS), prop::bool::weighted(0.1), edits).prop_map(|(seed, is_wide, edits)| {
        let wide = || format!("\u{FEFF}{seed}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let mut bytes: Vec<u8> = if is_wide { wide() } else { seed.into() };
        for (place, cut, piece) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + cut), piece.iter().copied());
        }
        bytes
    })
}

fn options() -> impl Strategy<Value = Options> {
    let limits = select(vec![Limits::default(), Limits { depth: 2, expansion: 30, text: 5, ..Limits::default() }]);
    (prop::bool::weighted(0.2), limits).prop_map(|(strict, limits)| Options { strict, limits, ..Options::default() })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn buffers_do_not_show(bytes in mutants(), step in 1..9usize, options in options()) {
        let whole = transcribe(&bytes, usize::MAX, &options);
        prop_assert_eq!(transcribe(&bytes, step, &options), whole, "{}", bytes.escape_ascii());
    }

    #[test]
    fn a_document_cut_short_is_refused(seed in select(SEEDS), place in any::<Index>()) {
        let len = place.index(seed.find("</a>").unwrap() + "</a".len() + 1);
        prop_assert!(transcribe(&seed.as_bytes()[..len], usize::MAX, &Options::default()).starts_with("error: "));
    }
}
