//! A TCP stream that never blocks past a budget.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::ops::Range;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use coxml_relax::Budget;

/// How often a thread that waits for the server looks whether that is still wanted.
pub(super) const POLL: Duration = Duration::from_millis(20);
/// How long a server may take over what needs no work, such as a login.
pub(super) const PROMPTLY: Duration = Duration::from_secs(10);

pub(super) struct Socket {
    stream: TcpStream,
    /// That of the call which uses it now.
    pub(super) budget: Budget,
    /// How long the server may be silent.
    pub(super) patience: Duration,
    /// How long a reply is awaited even though the budget is overdue.
    pub(super) grace: Duration,
}

impl Socket {
    pub(super) fn connect(host: &str, port: u16, budget: &Budget) -> io::Result<Self> {
        // Neither looking up a name nor connecting can be interrupted, so a thread that may be left behind does both.
        let (host, (reply, replied)) = (host.to_owned(), mpsc::channel());
        std::thread::Builder::new().spawn(move || reply.send(dial(&host, port)).ok())?;
        let stream = wait(budget, Duration::ZERO..2 * PROMPTLY, || match replied.recv_timeout(POLL) {
            Ok(stream) => Ok(stream),
            Err(RecvTimeoutError::Timeout) => Err(ErrorKind::WouldBlock.into()),
            Err(stopped) => Err(io::Error::other(stopped)),
        })??;
        // Closing then resets the connection, so that a query which is left behind fails at its next write.
        socket2::SockRef::from(&stream).set_linger(Some(Duration::ZERO))?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(POLL))?;
        stream.set_write_timeout(Some(POLL))?;
        Ok(Self { stream, budget: budget.clone(), patience: PROMPTLY, grace: Duration::ZERO })
    }
}

fn dial(host: &str, port: u16) -> io::Result<TcpStream> {
    let mut outcome = Err(io::Error::other("the host has no address"));
    for address in (host, port).to_socket_addrs()? {
        outcome = outcome.or_else(|_| TcpStream::connect_timeout(&address, PROMPTLY));
    }
    outcome
}

/// Repeats an attempt that times out every [`POLL`], for as long within a range as the budget allows.
fn wait<T>(budget: &Budget, span: Range<Duration>, mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let start = Instant::now();
    while start.elapsed() < if budget.is_overdue() { span.start } else { span.end } {
        match attempt() {
            Err(error)
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted) => {}
            outcome => return outcome,
        }
    }
    Err(io::Error::new(ErrorKind::TimedOut, format!("the server was silent for {} s", start.elapsed().as_secs())))
}

impl Read for Socket {
    /// The protocol marks the end of every reply, so the end of the stream is an error.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match wait(&self.budget, self.grace..self.patience, || self.stream.read(buffer))? {
            0 => Err(io::Error::new(ErrorKind::ConnectionAborted, "the server closed the connection")),
            count => Ok(count),
        }
    }
}

impl Write for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        wait(&self.budget, Duration::ZERO..self.patience, || self.stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
