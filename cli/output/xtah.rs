//! A twig's XTAH on each source.

use std::io::{self, Write};

use coxml_mediators::json;
use coxml_mediators::relaxation::Traversal;
use coxml_relax::Witness;
use coxml_relax::xtah::{Group, Leaves};
use coxml_text::printable;
use coxml_twig::Twig;

use crate::args::Listing;

pub(crate) fn write(out: &mut impl Write, format: Listing, twig: &Twig, traversal: &Traversal) -> io::Result<()> {
    let sources = &traversal.sources;
    if format == Listing::Json {
        return json::write_pretty(out, &json::Xtah::new(twig, traversal));
    }
    for (at, (name, Leaves { twigs, has_more })) in sources.iter().filter(|(_, one)| !one.twigs.is_empty()).enumerate()
    {
        let count = crate::messages::counted(twigs.len() as u64, "relaxed twig");
        let rest = if *has_more { "; --limit and --group show more" } else { "" };
        writeln!(out, "{}{}: {count}{rest}", if at > 0 { "\n" } else { "" }, printable(name))?;
        Group::of(twig, twigs).iter().try_for_each(|group| write_group(out, group, twigs, 0))?;
    }
    Ok(())
}

fn write_group(out: &mut impl Write, group: &Group, twigs: &[Witness], indent: usize) -> io::Result<()> {
    let cover = match (group.size(), group.representative) {
        (size @ 2.., Some((nearest, radius))) => {
            format!("  ({size} twigs within {:.2} of #{})", radius.to_f64(), nearest + 1)
        }
        _ => String::new(),
    };
    let plus = if group.operations.len() > 1 { "+ " } else { "" };
    writeln!(out, "{:indent$}{plus}{}{cover}", "", printable(&group.label))?;
    for &at in &group.twigs {
        let distance = twigs[at].distance().to_f64();
        writeln!(out, "{:indent$}  #{}  {distance:.2}  {}", "", at + 1, printable(&twigs[at].query))?;
    }
    group.groups.iter().try_for_each(|inner| write_group(out, inner, twigs, indent + 2))?;
    group.links.iter().try_for_each(|link| writeln!(out, "{:indent$}  also in {}", "", printable(&link.join(" + "))))
}
