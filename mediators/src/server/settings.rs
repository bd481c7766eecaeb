//! What a server is told.

use std::net::{Ipv4Addr, SocketAddr};
use std::ops::RangeInclusive;
use std::time::Duration;

use coxml_knowledge::Folder;
use coxml_net::{Certificate, Dialer, Patience, Tokens, Trust, Url};
use coxml_proto::v1::Role;
use coxml_twig::{MAX_STEPS, USUAL_STEPS};

use super::Error;
use crate::knowledge::Reader;

const LEASES: RangeInclusive<Duration> = Duration::from_millis(100)..=Duration::from_secs(3600);

/// The settings of one server.
#[derive(Clone)]
pub struct Settings {
    /// The one mediator that it runs; all of them, if there is none.
    pub role: Option<Role>,
    /// Where it listens.
    pub listen: SocketAddr,
    /// The URL that it registers, if that is not where it listens.
    pub advertise: Option<Url>,
    /// Where it registers, and finds the others.
    pub directories: Vec<Url>,
    /// The etcd in which a directory keeps its registry.
    pub etcd: Vec<Url>,
    /// Where a single server, or a directory without etcd, keeps the knowledge base. With none, edits are refused.
    pub state: Option<Folder>,
    /// The lease that a directory gives.
    pub lease: Duration,
    /// The tokens that it takes. It shows the cluster's to other mediators.
    pub tokens: Tokens,
    /// Whether it may listen beyond loopback with no token.
    pub insecure: bool,
    /// With one, it speaks TLS.
    pub certificate: Option<Certificate>,
    /// Whom it believes when it calls an `https` URL.
    pub trust: Trust,
    /// The name in other mediators' certificates, if that is not their host's.
    pub tls_name: Option<String>,
    /// How many calls it runs at once; a source mediator, for each source. By default that depends on the role.
    pub max_calls: Option<usize>,
    /// How many answers one result may hold.
    pub max_answers: usize,
    /// How many steps, and levels of nesting, a query may have.
    pub max_steps: usize,
    /// How many bytes an application's request may have.
    pub max_request: usize,
    /// The deadline of a query that sets none, the time that calls get to end when it stops, and the time for which a
    /// client may stall.
    pub timeout: Duration,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            role: None,
            listen: (Ipv4Addr::LOCALHOST, 0).into(),
            advertise: None,
            directories: Vec::new(),
            etcd: Vec::new(),
            state: None,
            lease: coxml_directory::LEASE,
            tokens: Tokens::default(),
            insecure: false,
            certificate: None,
            trust: Trust::default(),
            tls_name: None,
            max_calls: None,
            max_answers: 1_000_000,
            max_steps: USUAL_STEPS,
            max_request: 16 << 20,
            timeout: Duration::from_secs(30),
        }
    }
}

impl Settings {
    /// Refuses settings that would leave a door open, or could never work.
    pub(super) fn check(&self, has_sources: bool) -> Result<(), Error> {
        let (tokens, is_open) = (&self.tokens, !self.listen.ip().to_canonical().is_loopback());
        let takes_sources = matches!(self.role, None | Some(Role::Source));
        let fault = if is_open && tokens.is_empty() && !self.insecure {
            let variable = if self.role.is_some() { "COXML_CLUSTER_TOKEN" } else { "COXML_TOKEN" };
            format!("{} is beyond loopback, which takes a token: set {variable}, or give --insecure", self.listen)
        } else if self.role.is_some() && tokens.cluster.is_none() && tokens.application.is_some() {
            "mediators that take a token need the cluster's to call each other: set COXML_CLUSTER_TOKEN".to_owned()
        } else if tokens.are_alike() {
            "the application's token must not be the cluster's".to_owned()
        } else if !is_open
            && self.advertise.is_none()
            && self.is_member()
            && !self.directories.iter().all(Url::is_loopback)
        {
            "mediators on other machines cannot reach loopback: give --listen 0.0.0.0:PORT, or --advertise".to_owned()
        } else if !LEASES.contains(&self.lease) {
            format!("a lease must be from {:?} to {:?}", LEASES.start(), LEASES.end())
        } else if self.max_calls == Some(0) || self.max_answers == 0 || self.max_request == 0 || self.timeout.is_zero()
        {
            "--max-calls, --max-answers, --max-request and --timeout must be above 0".to_owned()
        } else if !(1..=MAX_STEPS).contains(&self.max_steps) {
            format!("--max-steps must be from 1 to {MAX_STEPS}")
        } else if takes_sources && !has_sources {
            "there is nothing to serve: name a SOURCE, or list some in coxml.toml".to_owned()
        } else if let Err(fault) = Reader::of_folder(self.state.clone()).snapshot() {
            fault.to_string()
        } else {
            return Ok(());
        };
        Err(Error::Settings(fault))
    }

    fn is_member(&self) -> bool {
        !matches!(self.role, None | Some(Role::Directory))
    }

    /// A query calls a mediator once for each of its sources, and a gateway of a cluster only waits.
    pub(super) fn most_calls(&self, sources: usize) -> usize {
        match self.role {
            Some(Role::Source) => self.max_calls.unwrap_or(64).saturating_mul(sources),
            Some(Role::Gateway) => self.max_calls.unwrap_or(512),
            _ => self.max_calls.unwrap_or(64),
        }
    }

    pub(super) fn to_mediators(&self) -> Dialer {
        let trust = self.trust.clone().expecting(self.tls_name.clone());
        Dialer { token: self.tokens.cluster.clone(), trust, patience: Patience::Mediator }
    }

    /// For etcd and the trace collector, which must never see the cluster's token.
    pub fn to_others(&self) -> Dialer {
        Dialer {
            token: None,
            trust: self.trust.clone().showing(self.certificate.as_ref()),
            patience: Patience::Foreign,
        }
    }
}
