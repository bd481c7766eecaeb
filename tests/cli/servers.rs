//! Servers for the tests to ask.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use serde_json::Value;

use crate::Folder;

/// Waits for something that must come about.
pub(crate) fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    for _ in 0..1200 {
        if holds() {
            return;
        }
        thread::sleep(Duration::from_millis(50));
    }
    panic!("never: {what}");
}

/// Whether a command works. If not, the test says that it skips, unless `COXML_TEST_ALL` forbids that.
pub(crate) fn has(what: &str, probe: &[&str]) -> bool {
    let works = Command::new(probe[0]).args(&probe[1..]).output().is_ok_and(|output| output.status.success());
    assert!(works || std::env::var_os("COXML_TEST_ALL").is_none(), "{what} is missing");
    if !works {
        // The harness would swallow `eprintln!`.
        writeln!(std::io::stderr(), "skipping {}: it needs {what}", thread::current().name().unwrap()).unwrap();
    }
    works
}

/// A process that is killed when this is dropped.
pub(crate) struct Process(pub(crate) Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A running `coxml serve`.
pub(crate) struct Server {
    pub(crate) url: String,
    pub(crate) process: Process,
    log: Arc<Mutex<String>>,
}

impl Server {
    pub(crate) fn start(command: &mut Command) -> Self {
        let mut process = Process(command.spawn().unwrap());
        let (mut lines, mut log) = (BufReader::new(process.0.stderr.take().unwrap()).lines(), String::new());
        let url = loop {
            let line = lines.next().unwrap_or_else(|| panic!("{command:?} ended: {log}")).unwrap();
            log += &format!("{line}\n");
            if let Some((_, url)) = line.split_once(" is listening on ") {
                break url.to_owned();
            }
        };
        let log = Arc::new(Mutex::new(log));
        let kept = Arc::clone(&log);
        thread::spawn(move || {
            lines.map_while(Result::ok).for_each(|line| *kept.lock().unwrap() += &format!("{line}\n"))
        });
        Self { url, process, log }
    }

    pub(crate) fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    /// Sends a request by HTTP/1.1, and leaves the reply unread.
    pub(crate) fn send(&self, line: &str, headers: &str, body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.url.trim_start_matches("http://")).unwrap();
        let length = body.len();
        let request = format!(
            "{line} HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n{headers}content-length: {length}\r\n\r\n{body}"
        );
        stream.write_all(request.as_bytes()).unwrap();
        stream
    }

    /// The status and the body of the reply to a request.
    pub(crate) fn http(&self, line: &str, headers: &str, body: &str) -> (u16, String) {
        let mut reply = String::new();
        self.send(line, headers, body).read_to_string(&mut reply).unwrap();
        (reply[9..12].parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    pub(crate) fn post(&self, request: &Value) -> (u16, Value) {
        let (status, body) = self.http("POST /v1/query", "", &request.to_string());
        (status, serde_json::from_str(&body).unwrap())
    }
}

/// One process of each role.
pub(crate) struct Cluster {
    pub(crate) gateway: Server,
    pub(crate) directory: Server,
    pub(crate) source: Server,
    _others: [Server; 3],
}

impl Folder {
    /// Starts a server on a free port.
    pub(crate) fn serve(&self, args: &[&str]) -> Server {
        Server::start(&mut self.command(&[&["serve", "--listen", "127.0.0.1:0"], args].concat()))
    }

    /// Starts a cluster whose processes all get some flags, and waits until it is ready.
    pub(crate) fn cluster(&self, sources: &[&str], flags: &[&str]) -> Cluster {
        let directory = self.serve(&[&["--role", "directory", "--lease", "1s"], flags].concat());
        let member =
            |role, more: &[&str]| self.serve(&[&["--role", role, "--directory", &directory.url], more, flags].concat());
        let (gateway, source) = (member("gateway", &[]), member("source", sources));
        let others = ["relaxation", "parser", "xtah"].map(|role| member(role, &[]));
        eventually("the cluster is ready", || self.run(&["health", "--server", &gateway.url]).status == 0);
        Cluster { gateway, directory, source, _others: others }
    }
}
