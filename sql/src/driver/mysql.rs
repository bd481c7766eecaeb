//! MySQL and MariaDB.

use std::time::Instant;

use coxml_relax::Budget;
use mysql_async::prelude::Queryable;
use mysql_async::{Conn, DriverError, Opts, OptsBuilder, Params, SslOpts};

use super::blocking::{Blocking, time_limit};
use super::{Connection, See, root_cause, tls, user};
use crate::statement::{Dialect, Parameter, Statement, Value};
use crate::{Address, Error, Tls};

/// MariaDB would reuse a subquery's result for outer values that only their collation takes for equal. To MySQL, the
/// setting that prevents it is a comment.
const SETUP: [&str; 3] = [
    "SET NAMES utf8mb4",
    "SET SESSION TRANSACTION READ ONLY",
    "SET SESSION time_zone = '+00:00', sql_mode = '' /*M! , optimizer_switch = 'subquery_cache=off' */",
];

/// MariaDB's limit is in seconds, and MySQL's in milliseconds.
const OWN_TIME_LIMIT: &str = "SHOW VARIABLES WHERE Variable_name IN ('max_statement_time', 'max_execution_time')";

/// The most parameters that the protocol can carry.
const PARAMETERS: usize = u16::MAX as usize;

pub(super) struct Mysql {
    connection: Conn,
    options: Opts,
    is_mariadb: bool,
    own_time_limit: u64,
    /// The deadline that the session's time limit was set for.
    deadline: Option<Instant>,
    runtime: Blocking,
}

/// A bare connection with some options of the caller's, and the runtime that drives it.
pub(crate) fn bare(address: &Address, options: OptsBuilder) -> Result<(Conn, Blocking), Error> {
    let Mysql { connection, runtime, .. } = Mysql::connect_with(address, options, &Budget::until(None))?;
    Ok((connection, runtime))
}

impl Mysql {
    pub(super) fn connect(address: &Address, budget: &Budget) -> Result<Self, Error> {
        Self::connect_with(address, OptsBuilder::default().stmt_cache_size(8).setup(SETUP.to_vec()), budget)
    }

    fn connect_with(address: &Address, options: OptsBuilder, budget: &Budget) -> Result<Self, Error> {
        let plain = options
            .user(user(address))
            .pass(address.password.as_deref())
            .db_name(Some(&address.database))
            .prefer_socket(false);
        let plain = match address.is_socket() {
            true => plain.socket(Some(&address.host)),
            false => plain.ip_or_hostname(&address.host).tcp_port(address.port.unwrap_or(3306)),
        };
        let (runtime, ssl) = (Blocking::new()?, ssl(address)?);
        let (connection, limit) = runtime.log_in(budget, async {
            let connected = log_in(plain, ssl, address.protection()).await;
            let mut connection = connected.map_err(|error| Error::Unreachable(cause(&error)))?;
            let limit: Option<mysql_async::Row> = connection.query_first(OWN_TIME_LIMIT).await.map_err(failure)?;
            Ok((connection, limit.map(values).unwrap_or_default()))
        })?;
        let is_mariadb = limit.first().is_some_and(|name| name.string() == "max_statement_time");
        let own: f64 = limit.get(1).and_then(|limit| limit.text()?.parse().ok()).unwrap_or_default();
        let own_time_limit = (own * if is_mariadb { 1000.0 } else { 1.0 }) as u64;
        Ok(Self { options: connection.opts().clone(), connection, is_mariadb, own_time_limit, deadline: None, runtime })
    }
}

async fn log_in(plain: OptsBuilder, ssl: Option<SslOpts>, tls: Tls) -> Result<Conn, mysql_async::Error> {
    let error = match Conn::new(plain.clone().ssl_opts(ssl.clone())).await {
        Ok(connection) => return Ok(connection),
        Err(error) => error,
    };
    match (&error, tls, presented_name(&cause(&error))) {
        (mysql_async::Error::Driver(DriverError::NoClientSslFlagFromServer), Tls::Prefer, _) => Conn::new(plain).await,
        // The driver's own switch fails to waive the name, so it is told to expect one that the certificate has.
        (_, Tls::VerifyAuthority, name @ Some(_)) => {
            Conn::new(plain.ssl_opts(ssl.map(|ssl| ssl.with_danger_tls_hostname_override(name)))).await
        }
        _ => Err(error),
    }
}

/// A name that fits a certificate, from the words in which rustls refuses it for another.
fn presented_name(cause: &str) -> Option<String> {
    let (_, names) = cause.split_once("only valid for ")?;
    let (_, name) = names.split_once("DnsName(").or_else(|| names.split_once("IpAddress("))?;
    Some(name.split_once(')')?.0.trim_matches('"').replace('*', "any"))
}

fn ssl(address: &Address) -> Result<Option<SslOpts>, Error> {
    Ok(match address.protection() {
        _ if address.is_socket() => None,
        Tls::Disable => None,
        Tls::Prefer | Tls::Require => Some(SslOpts::default().with_danger_accept_invalid_certs(true)),
        verified => Some(
            SslOpts::default()
                .with_disable_built_in_roots(true)
                .with_root_certs(tls::authorities(address)?.iter().map(|one| one.to_vec().into()).collect())
                .with_danger_skip_domain_validation(verified == Tls::VerifyAuthority),
        ),
    })
}

impl Connection for Mysql {
    fn dialect(&self) -> Dialect {
        Dialect::Mysql
    }

    fn run(&mut self, statement: &Statement, budget: &Budget, see: See<'_>) -> Result<(), Error> {
        if statement.parameters.len() > PARAMETERS {
            return Err(Error::Unsupported(format!("MySQL cannot compare with more than {PARAMETERS} values at once")));
        }
        let limit = (self.deadline != budget.deadline).then(|| match time_limit(budget, self.own_time_limit) {
            limit if self.is_mariadb => format!("SET SESSION max_statement_time = {}", limit as f64 / 1000.0),
            limit => format!("SET SESSION max_execution_time = {limit}"),
        });
        self.deadline = budget.deadline;
        let (id, connection) = (self.connection.id(), &mut self.connection);
        let query = async {
            if let Some(limit) = limit {
                connection.query_drop(limit).await?;
            }
            let parameters = Params::from(statement.parameters.iter().map(bound).collect::<Vec<_>>());
            let mut rows = connection.exec_iter(statement.text.as_str(), parameters).await?;
            while let Some(row) = rows.next().await? {
                see(values(row));
            }
            Ok(())
        };
        let outcome = self.runtime.run(budget, async { query.await.map_err(failure) });
        if matches!(outcome, Err(Error::Deadline)) {
            self.runtime.cancel(async {
                let mut other = Conn::new(self.options.clone()).await?;
                other.query_drop(format!("KILL QUERY {id}")).await?;
                other.disconnect().await
            });
        }
        outcome
    }

    fn hold(&mut self, budget: &Budget) -> Result<(), Error> {
        const HOLD: &str =
            "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; START TRANSACTION WITH CONSISTENT SNAPSHOT";
        self.runtime.run(budget, async { self.connection.query_drop(HOLD).await.map_err(failure) })
    }
}

pub(crate) fn bound(parameter: &Parameter) -> mysql_async::Value {
    match parameter {
        Parameter::Value(Value::Integer(number)) => number.into(),
        Parameter::Value(Value::Real(number)) => number.into(),
        Parameter::Value(Value::Text(text)) => text.into(),
        Parameter::Value(Value::Blob(bytes)) => bytes.into(),
        Parameter::Value(Value::Null) | Parameter::Condition(_) => mysql_async::Value::NULL,
    }
}

/// Statements cast all but integers to text.
fn values(row: mysql_async::Row) -> Vec<Value> {
    let value = |value| match value {
        None | Some(mysql_async::Value::NULL) => Value::Null,
        Some(mysql_async::Value::Int(number)) => Value::Integer(number),
        Some(mysql_async::Value::UInt(number)) => {
            number.try_into().map_or(Value::Text(number.to_string()), Value::Integer)
        }
        Some(mysql_async::Value::Bytes(bytes)) => Value::Text(String::from_utf8_lossy(&bytes).into_owned()),
        Some(other) => Value::Text(other.as_sql(true)),
    };
    row.unwrap_raw().into_iter().map(value).collect()
}

fn cause(error: &mysql_async::Error) -> String {
    match error {
        mysql_async::Error::Server(error) => error.message.clone(),
        mysql_async::Error::Driver(DriverError::NoClientSslFlagFromServer) => {
            "the server does not offer TLS".to_owned()
        }
        _ => root_cause(error),
    }
}

pub(crate) fn failure(error: mysql_async::Error) -> Error {
    /// The server shuts down, or has closed the connection.
    const ENDED: [u16; 3] = [1053, 1927, 4031];
    match &error {
        mysql_async::Error::Server(server) if !ENDED.contains(&server.code) => Error::Failed(cause(&error)),
        _ => Error::Unreachable(cause(&error)),
    }
}
