//! Turns the best hits into answers, with their text, snippets and columns.

use std::collections::HashMap;

use coxml_relax::{Address, Content, Hit, Wanted};
use futures_util::FutureExt;

use super::columns::{Filled, Origin, Table};
use super::panel::{Member, Panel};
use super::ranking::{Winner, winners};
use super::surroundings::surround;
use super::{Answer, Request, Snippet};
use crate::Error;
use crate::gather::{Reply, gather};

/// How many answers are fetched at once if their texts are not kept.
const BATCH: usize = 4096;

/// Ranks, and fetches the winners. If a source is lost meanwhile, the others' answers move up. Also gives the origins
/// of each column.
pub(super) async fn fetch(
    panel: &mut Panel,
    request: &Request,
    table: &Table,
    limit: usize,
) -> Result<(Vec<Answer>, Vec<Vec<Origin>>), Error> {
    loop {
        let mut winners = winners(&panel.members, &request.ranking, limit);
        if !request.shape.needs_all() {
            winners.drain(..request.offset.min(winners.len()));
        }
        let calls = panel.members.iter().map(|member| {
            let own = winners.iter().filter(|winner| winner.source == member.source.name);
            from_source(member, own.map(|winner| &winner.hit).collect(), request, table).boxed()
        });
        let replies = gather(calls.collect(), &panel.budget).await;
        let (asked, fetched) = (replies.len(), panel.keep(replies)?);
        if fetched.len() < asked {
            continue;
        }
        let (mut by_source, mut origins) = (HashMap::new(), Vec::<Vec<Origin>>::new());
        for (member, (contents, filled)) in panel.members.iter().zip(fetched) {
            by_source.insert(member.source.name.as_str(), contents.into_iter().zip(filled.rows));
            origins.resize(origins.len().max(filled.origins.len()), Vec::new());
            origins.iter_mut().zip(filled.origins).for_each(|(all, own)| all.extend(own));
        }
        let answer = |Winner { source, hit, distance, score, .. }| {
            let ((content, snippet), fields) = by_source.get_mut(source.as_str())?.next()?;
            Some(Answer {
                source,
                address: Some(hit.address),
                content,
                distance,
                score,
                witness: hit.witness,
                snippet,
                fields,
            })
        };
        return Ok((winners.into_iter().filter_map(answer).collect(), origins));
    }
}

async fn from_source(
    member: &Member,
    hits: Vec<&Hit>,
    request: &Request,
    table: &Table,
) -> Reply<(Vec<(Content, Option<Snippet>)>, Filled)> {
    if hits.is_empty() {
        return Ok(Default::default());
    }
    let addresses: Vec<Address> = hits.iter().map(|hit| hit.address.clone()).collect();
    let is_only_counted = request.shape.count_by.is_some() && !request.shape.distinct;
    let mut contents = match is_only_counted {
        true => places(member, &addresses).await?,
        false => member.source.wrapper.fetch(addresses.clone(), request.wanted, member.call.clone()).await?,
    };
    if request.around && !is_only_counted {
        surround(member, &addresses, &mut contents).await?;
    }
    let filled = table.read(member, &addresses, &contents, request.exact).await?;
    let snippets = snippets(member, &hits, request.snippets && !is_only_counted).await?;
    Ok((contents.into_iter().zip(snippets).collect(), filled))
}

/// Where some nodes lie, without their text.
async fn places(Member { source, call, .. }: &Member, addresses: &[Address]) -> Reply<Vec<Content>> {
    let mut places = Vec::new();
    for batch in addresses.chunks(BATCH) {
        let contents = source.wrapper.fetch(batch.to_vec(), Wanted::default(), call.clone()).await?;
        places.extend(contents.into_iter().map(|content| Content { text: String::new(), ..content }));
    }
    Ok(places)
}

async fn snippets(
    Member { source, call, .. }: &Member,
    hits: &[&Hit],
    are_wanted: bool,
) -> Reply<Vec<Option<Snippet>>> {
    let passages = || hits.iter().map(|hit| hit.passage.as_ref().filter(|_| are_wanted));
    let addresses: Vec<_> = passages().flatten().map(|passage| passage.address.clone()).collect();
    let readable = Wanted { readable: true, xml: false };
    let texts =
        if addresses.is_empty() { Vec::new() } else { source.wrapper.fetch(addresses, readable, call.clone()).await? };
    let mut texts = texts.into_iter();
    Ok(passages().map(|passage| Snippet::new(&passage?.terms, &texts.next()?.readable?)).collect())
}
