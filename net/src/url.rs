//! The address of a server.

use std::fmt;
use std::net::SocketAddr;
use std::str::FromStr;

use axum::http::Uri;

use crate::Error;

/// A scheme, a host and a port, and nothing else. So it is safe to show.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Url {
    is_secure: bool,
    /// An IPv6 address has its brackets.
    host: String,
    port: u16,
}

impl Url {
    /// The URL of a socket.
    pub fn of(address: SocketAddr, is_secure: bool) -> Self {
        let host = if address.is_ipv6() { format!("[{}]", address.ip()) } else { address.ip().to_string() };
        Self { is_secure, host, port: address.port() }
    }

    /// Whether it is reached over TLS.
    pub fn is_secure(&self) -> bool {
        self.is_secure
    }

    /// Whether it names this machine.
    pub fn is_loopback(&self) -> bool {
        self.host == "localhost" || self.authority().parse().is_ok_and(|socket: SocketAddr| socket.ip().is_loopback())
    }

    /// `HOST:PORT`
    pub fn authority(&self) -> String {
        format!("{}:{}", self.host, self.port)
    }
}

/// Without a scheme it is `http`.
impl FromStr for Url {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (scheme, rest) = text.trim().split_once("://").unwrap_or(("http", text.trim()));
        let is_secure = match scheme {
            "http" => false,
            "https" => true,
            _ => return Err(Error::Url("the URL has an unknown scheme")),
        };
        if rest.contains('@') {
            return Err(Error::Url("the URL must not hold a user or a password"));
        }
        let uri: Uri = format!("{scheme}://{rest}").parse().map_err(|_| Error::Url("this is no URL"))?;
        let host = uri.host().filter(|host| !host.is_empty()).ok_or(Error::Url("the URL has no host"))?;
        let port = match rest.trim_end_matches('/').strip_prefix(host) {
            Some("") => Some(if is_secure { 443 } else { 80 }),
            port => port.and_then(|port| port.strip_prefix(':')?.parse().ok()),
        };
        Ok(Self {
            is_secure,
            host: host.to_owned(),
            port: port.ok_or(Error::Url("the URL has a bad port, or a path"))?,
        })
    }
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{}", if self.is_secure { "https" } else { "http" }, self.authority())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn urls_are_completed() {
        for (text, whole) in
            [("db:7700", "http://db:7700"), ("https://db/", "https://db:443"), ("http://[::1]:1", "http://[::1]:1")]
        {
            assert_eq!(text.parse::<Url>().unwrap().to_string(), whole);
        }
    }

    #[test]
    fn a_bad_url_is_refused_without_being_shown() {
        for text in ["", ":1", "ftp://hush", "http://me:hush@db", "db:99999", "db:hush", "db/hush", "db?hush", "a b"] {
            assert!(!text.parse::<Url>().unwrap_err().to_string().contains("hush"), "{text}");
        }
    }
}
