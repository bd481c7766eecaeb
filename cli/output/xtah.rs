//! A twig's XTAH on each source.

use std::io::{self, Write};

use coxml_mediators::relaxation::Traversal;
use coxml_relax::xtah::{Group, Leaves};
use coxml_relax::{Relaxation, Witness};
use coxml_text::printable;
use coxml_twig::Twig;
use serde_json::{Value, json};

use super::knowledge::write_json;
use crate::args::Listing;

pub(crate) fn write(out: &mut impl Write, format: Listing, twig: &Twig, traversal: &Traversal) -> io::Result<()> {
    let Traversal { sources, gaps } = traversal;
    if format == Listing::Json {
        let source = |(name, Leaves { twigs, has_more }): &(String, Leaves)| {
            let groups: Value = Group::of(twig, twigs).iter().map(group).collect();
            json!({"source": name, "twigs": twigs.iter().map(leaf).collect::<Value>(), "groups": groups, "more": has_more})
        };
        let sources: Value = sources.iter().map(source).collect();
        return write_json(out, &json!({"sources": sources, "complete": gaps.is_empty(), "warnings": gaps}));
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

fn leaf(twig: &Witness) -> Value {
    let relaxation = |Relaxation { op, step, label, to, cost, .. }: &Relaxation| json!({"op": op.name(), "step": step, "label": label, "to": to, "cost": cost.to_f64()});
    let relaxations: Value = twig.relaxations.iter().map(relaxation).collect();
    json!({"query": twig.query, "distance": twig.distance().to_f64(), "relaxations": relaxations})
}

fn group(Group { label, operations, twigs, groups, links, representative }: &Group) -> Value {
    json!({
        "label": label,
        "operations": operations,
        "twigs": twigs,
        "groups": groups.iter().map(group).collect::<Value>(),
        "links": links,
        "representative": representative.map(|(nearest, _)| nearest),
        "radius": representative.map(|(_, radius)| radius.to_f64()),
    })
}
