//! The XML around an answer.

use coxml_relax::{Address, Content, Walk, Wanted, path_labels};
use coxml_twig::{Axis, Name, Step, StepId, Twig};

use super::panel::Member;
use crate::gather::Reply;

const MOST_BYTES: usize = 256_000;

/// Gives each of some nodes the XML of its parent. A root has its own.
pub(super) async fn surround(member: &Member, addresses: &[Address], contents: &mut [Content]) -> Reply<()> {
    let Member { source, call, .. } = member;
    for (address, content) in addresses.iter().zip(contents) {
        let mut outer = address.clone();
        if let Some(walk) = to_parent(&content.path, address) {
            outer = source.wrapper.follow(walk, call.clone()).await?.into_iter().flatten().next().unwrap_or(outer);
        }
        let fetched = source.wrapper.fetch(vec![outer], Wanted { xml: true, readable: false }, call.clone()).await?;
        let xml = fetched.into_iter().next().and_then(|outer| outer.xml);
        content.xml = xml.map(|xml| xml[..xml.floor_char_boundary(MOST_BYTES)].to_owned());
    }
    Ok(())
}

fn to_parent(path: &str, address: &Address) -> Option<Walk> {
    let mut names = path_labels(path).map(Name::of_label);
    let root = Twig::assemble(vec![Step::new(Axis::Child, names.next()?, None, true)], vec![StepId::new(0)]).ok()?;
    let twig = names.fold(root, |twig, name| twig.then(Axis::Child, name));
    let from = twig.main_step(twig.size() - 1).filter(|_| twig.size() > 1)?;
    Some(Walk { twig: twig.then(Axis::Parent, Name::default()), from, starts: vec![address.clone()] })
}
