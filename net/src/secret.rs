//! Tokens.

use std::path::Path;

use axum::http::header::AUTHORIZATION;
use axum::http::{HeaderMap, HeaderValue};
use ring::digest::{SHA256, digest};
use subtle::ConstantTimeEq;

use crate::{Access, Error};

const SCHEME: &str = "Bearer ";

/// A token. Nothing prints it.
#[derive(Clone, Debug)]
pub struct Secret(HeaderValue);

impl Secret {
    /// Takes a token, less the white space around it.
    pub fn new(token: &str) -> Result<Self, Error> {
        let token = token.trim_start_matches('\u{feff}').trim();
        let is_word = !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
        let mut header =
            HeaderValue::try_from(format!("{SCHEME}{token}")).ok().filter(|_| is_word).ok_or(Error::Token)?;
        header.set_sensitive(true);
        Ok(Self(header))
    }

    /// Reads a token that is all of a file.
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::new(&std::fs::read_to_string(path).map_err(Error::file(path))?).map_err(Error::file(path))
    }

    pub(crate) fn present(&self, headers: &mut HeaderMap) {
        headers.insert(AUTHORIZATION, self.0.clone());
    }

    /// Digests are compared, so that the time taken does not even tell the token's length.
    fn is(&self, token: &[u8]) -> bool {
        digest(&SHA256, &self.0.as_bytes()[SCHEME.len()..]).as_ref().ct_eq(digest(&SHA256, token).as_ref()).into()
    }
}

/// The tokens that a server takes. With neither, it takes every call.
#[derive(Clone, Debug, Default)]
pub struct Tokens {
    /// Lets its holder ask.
    pub application: Option<Secret>,
    /// Lets its holder do anything.
    pub cluster: Option<Secret>,
}

impl Tokens {
    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.application.is_none() && self.cluster.is_none()
    }

    /// Whether both are one token, which would give every application the cluster's rights.
    pub fn are_alike(&self) -> bool {
        self.application
            .as_ref()
            .zip(self.cluster.as_ref())
            .is_some_and(|(application, cluster)| application.0 == cluster.0)
    }

    /// What the sender of some headers may do.
    pub(crate) fn access(&self, headers: &HeaderMap) -> Access {
        let given = headers.get(AUTHORIZATION).and_then(|header| header.as_bytes().split_at_checked(SCHEME.len()));
        let given = given.filter(|(scheme, _)| scheme.eq_ignore_ascii_case(SCHEME.as_bytes()));
        let is =
            |secret: &Option<Secret>| secret.as_ref().zip(given).is_some_and(|(secret, (_, token))| secret.is(token));
        match (is(&self.cluster) | self.is_empty(), is(&self.application)) {
            (true, _) => Access::Cluster,
            (false, true) => Access::Application,
            (false, false) => Access::Anyone,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_whole_token_opens_its_door() {
        let tokens = Tokens { application: Secret::new("ask\n").ok(), cluster: Secret::new("rule").ok() };
        for (header, access) in [
            ("Bearer ask", Access::Application),
            ("bearer rule", Access::Cluster),
            ("Bearer rul", Access::Anyone),
            ("Bearer rules", Access::Anyone),
            ("Bearer ", Access::Anyone),
            ("Basic  rule", Access::Anyone),
            ("rule", Access::Anyone),
        ] {
            assert_eq!(tokens.access(&HeaderMap::from_iter([(AUTHORIZATION, header.try_into().unwrap())])), access);
        }
        assert!(!format!("{tokens:?}").contains("rule"));
    }
}
