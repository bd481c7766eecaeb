//! What only a cluster has: replicas, and a directory.

use std::sync::Arc;
use std::time::Duration;

use coxml_proto::v1::{LookupRequest, Role};

use super::faulty::{At, CALLS, Fault, Faulty};
use super::{Cluster, LEASE, Process, eventually, named, request, source, texts};
use crate::Error;
use crate::relaxation::{Relaxation, Request};
use crate::server::Settings;

async fn assert_whole(cluster: &Cluster, expected: &[&str]) {
    for _ in 0..4 {
        let response = cluster.ask("//V").await.unwrap();
        assert_eq!((texts(&response), &response.gaps[..]), (expected.to_vec(), &[][..]));
    }
}

async fn assert_lacks_b(cluster: &Cluster) {
    let response = cluster.ask("//V").await.unwrap();
    assert!(texts(&response) == ["a"] && matches!(&response.gaps[..], [gap] if gap.starts_with("source b did not")));
}

/// Two replicas of the source `a`, both of which are being called.
async fn replicas(cluster: &Cluster, max_calls: Option<usize>) -> [(Arc<Faulty>, Process); 2] {
    let replica = async || {
        let faulty = Faulty::new(named("a").await);
        let process = cluster.serve(vec![faulty.source()], max_calls).await;
        let before = faulty.calls();
        eventually("it is called", async || cluster.ask("/r").await.is_ok() && faulty.calls() > before).await;
        (faulty, process)
    };
    [replica().await, replica().await]
}

#[tokio::test]
async fn a_replica_that_fails_at_any_call_costs_no_answer() {
    let cluster = Cluster::new().await;
    let [(faulty, process), _sound] = replicas(&cluster, None).await;
    for at in CALLS {
        faulty.arm(Fault::Dies(at));
        assert_whole(&cluster, &["a"]).await;
    }
    process.kill().await;
    assert_whole(&cluster, &["a"]).await;
}

#[tokio::test]
async fn a_replica_whose_work_hangs_is_overtaken_and_then_avoided() {
    let cluster = Cluster::new().await;
    let [(faulty, _hung), _sound] = replicas(&cluster, None).await;
    faulty.arm(Fault::Frozen);
    let (before, patient) = (faulty.calls(), Request { timeout: Some(Duration::from_secs(6)), ..request("//V") });
    for _ in 0..10 {
        assert!(cluster.client.query(&patient).await.unwrap().gaps.is_empty());
    }
    let met = faulty.calls();
    assert_whole(&cluster, &["a"]).await;
    assert!(met > before && faulty.calls() == met);
}

#[tokio::test]
async fn replicas_with_other_data_never_mix_in_one_result() {
    let cluster = Cluster::new().await;
    let _old = cluster.serve(vec![source("s", &["<r><v>1</v><v>2</v></r>"]).await], None).await;
    let _new = cluster.serve(vec![source("s", &["<r><u/><v>3</v><v>4</v></r>"]).await], None).await;
    for _ in 0..12 {
        let response = cluster.ask("//V").await.unwrap();
        assert!(response.gaps.is_empty() && [["1", "2"], ["3", "4"]].iter().any(|one| texts(&response) == one));
    }
}

#[tokio::test]
async fn a_full_replica_is_passed_over_and_a_full_source_refuses_the_query() {
    let cluster = Cluster::new().await;
    let _other = cluster.serve(vec![named("b").await], None).await;
    let [(first, _a), (second, _b)] = replicas(&cluster, Some(1)).await;
    [&first, &second].iter().for_each(|faulty| faulty.arm(Fault::Hangs(At::Search)));
    let patient = Request { timeout: Some(Duration::from_secs(3600)), ..request("//V") };
    let hanging =
        async |count| eventually("a search hangs", async || first.hanging() + second.hanging() == count).await;
    let later = async {
        hanging(1).await;
        cluster.client.query(&patient).await
    };
    let last = async {
        hanging(2).await;
        assert!(matches!(cluster.ask("//V").await, Err(Error::Overloaded(cause)) if cause.starts_with("source a")));
        first.release();
        second.release();
    };
    let (earlier, later, ()) = tokio::join!(cluster.client.query(&patient), later, last);
    // Two queries that go on at once may still crowd each other out, but neither may come back short.
    for outcome in [earlier, later] {
        assert!(matches!(outcome, Err(Error::Overloaded(_))) || texts(&outcome.unwrap()) == ["a", "b"]);
    }
    assert_whole(&cluster, &["a", "b"]).await;
}

#[tokio::test]
async fn a_role_with_no_replica_is_named() {
    let mut cluster = Cluster::new().await;
    let _source = cluster.serve(vec![named("a").await], None).await;
    while let Some((role, process)) = cluster.others.pop() {
        process.kill().await;
        let name = format!("{} mediator", coxml_directory::role_name(role));
        assert!(matches!(cluster.ask("//V").await, Err(Error::Unavailable(cause)) if cause.contains(&name)));
    }
}

#[tokio::test]
async fn a_source_that_stops_ends_its_calls_and_is_not_missed() {
    let (cluster, faulty) = (Cluster::new().await, Faulty::new(named("b").await));
    let (_stays, leaves) =
        (cluster.serve(vec![named("a").await], None).await, cluster.serve(vec![faulty.source()], None).await);
    faulty.arm(Fault::Hangs(At::Fetch));
    let stop = async {
        eventually("the fetch hangs", async || faulty.hanging() == 1).await;
        let release = async {
            eventually("it has left", async || cluster.lookup().await.members.len() == 6).await;
            faulty.release();
        };
        tokio::join!(leaves.stop(), release);
    };
    let (running, ()) = tokio::join!(cluster.ask("//V"), stop);
    assert_eq!(texts(&running.unwrap()), ["a", "b"]);
    assert_whole(&cluster, &["a"]).await;
}

#[tokio::test]
async fn a_lost_source_stays_missing_past_a_restart_of_the_directory_until_it_is_forgotten() {
    let mut cluster = Cluster::new().await;
    let (_stays, lost) =
        (cluster.serve(vec![named("a").await], None).await, cluster.serve(vec![named("b").await], None).await);
    assert!(cluster.client.forget("b".into()).await.is_err());
    lost.kill().await;
    eventually("its lease runs out", async || cluster.lookup().await.missing == ["b"]).await;

    let listen = cluster.directory.url.authority().parse().unwrap();
    let spare = Process::start(cluster.settings.clone(), Vec::new()).await;
    std::mem::replace(&mut cluster.directory, spare).kill().await;
    assert_lacks_b(&cluster).await;
    cluster.directory = Process::start(Settings { listen, ..cluster.settings.clone() }, Vec::new()).await;
    eventually("the directory is refilled", async || {
        assert_lacks_b(&cluster).await;
        let found = cluster.lookup().await;
        found.missing == ["b"] && found.members.len() == 6
    })
    .await;

    cluster.client.forget("b".into()).await.unwrap();
    eventually("it is forgotten", async || cluster.ask("//V").await.unwrap().gaps.is_empty()).await;
}

#[tokio::test]
async fn a_lost_source_stays_missing_while_directories_restart_in_turn() {
    let settings = Settings { role: Some(Role::Directory), lease: LEASE, ..Settings::default() };
    let mut second = Process::start(settings.clone(), Vec::new()).await;
    let mut cluster = Cluster::beside(vec![second.url.clone()]).await;
    let (_stays, lost) =
        (cluster.serve(vec![named("a").await], None).await, cluster.serve(vec![named("b").await], None).await);
    lost.kill().await;
    for directory in [&mut cluster.directory, &mut second] {
        let listen = directory.url.authority().parse().unwrap();
        std::mem::replace(directory, Process::start(settings.clone(), Vec::new()).await).kill().await;
        *directory = Process::start(Settings { listen, ..settings.clone() }, Vec::new()).await;
        tokio::time::sleep(2 * LEASE).await;
    }
    eventually("they are refilled", async || cluster.lookup().await.missing == ["b"]).await;
    assert_lacks_b(&cluster).await;
}

#[tokio::test]
async fn a_replica_that_stops_before_it_is_ready_leaves_its_source_missing() {
    let (cluster, slow) = (Cluster::new().await, Faulty::new(named("b").await));
    let _stays = cluster.serve(vec![named("a").await], None).await;
    slow.arm(Fault::Hangs(At::Open));
    Process::start(Settings { role: Some(Role::Source), ..cluster.settings.clone() }, vec![slow.source()])
        .await
        .stop()
        .await;
    assert_eq!(cluster.lookup().await.missing, ["b"]);
}

#[tokio::test]
async fn a_source_that_comes_back_with_other_data_is_read_anew() {
    let cluster = Cluster::new().await;
    for (texts_of_files, gaps) in [(&["<v>1</v>"][..], 0), (&["<v>1</v>", "<broken"], 1), (&["<v>2</v>"], 0)] {
        let settings = Settings { role: Some(Role::Source), ..cluster.settings.clone() };
        let process = Process::start(settings, vec![source("s", texts_of_files).await]).await;
        eventually("it answers", async || cluster.ask("//V").await.is_ok()).await;
        for _ in 0..3 {
            let response = cluster.ask("//V").await.unwrap();
            assert_eq!((texts(&response), response.gaps.len()), (vec![&texts_of_files[0][3..4]], gaps));
        }
        process.kill().await;
    }
}

#[tokio::test]
async fn members_are_looked_up_by_role_source_and_capability() {
    let cluster = Cluster::new().await;
    let _first = cluster.serve(vec![named("a").await], None).await;
    let _second = cluster.serve(vec![named("a").await, named("b").await], None).await;
    for (filter, count) in [
        (LookupRequest { role: Role::Parser.into(), ..Default::default() }, 1),
        (LookupRequest { role: Role::Directory.into(), ..Default::default() }, 1),
        (LookupRequest { source: "a".into(), ..Default::default() }, 2),
        (LookupRequest { source: "b".into(), ..Default::default() }, 1),
        (LookupRequest { capability: "coxml.v1.Wrapper".into(), ..Default::default() }, 2),
        (LookupRequest { role: Role::Xtah.into(), source: "a".into(), ..Default::default() }, 0),
    ] {
        assert_eq!(cluster.client.lookup(filter).await.unwrap().members.len(), count);
    }
}
