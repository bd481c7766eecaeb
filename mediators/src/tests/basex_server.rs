//! A BaseX server of a test's own, on loopback, with its files in a temporary folder.

use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

use tempfile::TempDir;

use super::eventually;
use crate::Source;

pub(super) const ADMIN: &str = "admin:s3cret";
/// May only read.
pub(super) const READER: &str = "reader:s3cret";

pub(super) struct BaseX {
    home: TempDir,
    pub(super) port: u16,
    process: Child,
}

impl BaseX {
    /// Starts a server with some databases, whose documents are named as [`super::source`] names them. If BaseX is
    /// missing, the test says that it skips, unless `COXML_TEST_ALL` forbids that.
    pub(super) async fn start(databases: &[(&str, &[impl AsRef<str>])]) -> Option<Self> {
        let (home, port) = (tempfile::tempdir().unwrap(), free_port());
        let mut script = "ALTER PASSWORD admin s3cret\nCREATE USER reader s3cret\nGRANT read TO reader\n".to_owned();
        for (name, texts) in databases {
            script += &format!("CREATE DB {name}\n");
            // They are added last first, so that BaseX's order is not that of their names.
            for (number, text) in texts.iter().enumerate().rev() {
                let file = home.path().join(format!("{name}-{number}.xml"));
                std::fs::write(&file, text.as_ref()).unwrap();
                script += &format!("ADD TO {number}.xml {}\n", file.display());
            }
            script += "OPTIMIZE\nCLOSE\n";
        }
        let script_file = home.path().join("setup.bxs");
        std::fs::write(&script_file, script).unwrap();
        // From version 10 on, BaseX keeps white space unless it is told otherwise, and ignores this property.
        let Ok(setup) = command("basex", &home, "-Dorg.basex.CHOP=false").arg("-c").arg(script_file).output() else {
            assert!(std::env::var_os("COXML_TEST_ALL").is_none(), "BaseX is missing");
            // The harness would swallow `eprintln!`.
            writeln!(std::io::stderr(), "skipping {}: it needs BaseX", std::thread::current().name().unwrap()).unwrap();
            return None;
        };
        assert!(setup.status.success(), "{setup:?}");
        let server = Self { process: launch(&home, port), home, port };
        server.listens().await;
        Some(server)
    }

    pub(super) async fn restart(&mut self) {
        self.kill();
        self.process = launch(&self.home, self.port);
        self.listens().await;
    }

    pub(super) fn kill(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }

    async fn listens(&self) {
        eventually("BaseX listens", async || TcpStream::connect(("127.0.0.1", self.port)).is_ok()).await;
    }

    pub(super) fn source(&self, login: &str, database: &str) -> Source {
        source_at(&format!("basex://{login}@127.0.0.1:{}/{database}", self.port))
    }

    /// Evaluates some XQuery as the administrator.
    pub(super) async fn xquery(&self, code: &str) -> String {
        let mut client = command("basexclient", &self.home, "");
        client.args(["-n127.0.0.1", &format!("-p{}", self.port), "-Uadmin", "-Ps3cret", "-q", code]);
        let output = tokio::task::spawn_blocking(move || client.output().unwrap()).await.unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    }
}

impl Drop for BaseX {
    fn drop(&mut self) {
        self.kill();
    }
}

/// A source that is named after its database.
pub(super) fn source_at(url: &str) -> Source {
    let address = coxml_sql::Address::parse(url).unwrap();
    Source { name: address.database.clone(), wrapper: Arc::new(coxml_wrappers::basex(address)) }
}

fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

fn launch(home: &TempDir, port: u16) -> Child {
    let mut server = command("basexserver", home, "");
    server.args(["-n127.0.0.1", &format!("-p{port}")]).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

/// Debian's scripts take Java's options from one variable, and BaseX's own from another.
fn command(program: &str, home: &TempDir, options: &str) -> Command {
    let options = format!("-Dorg.basex.path={}/ -XX:TieredStopAtLevel=1 {options}", home.path().display());
    let mut command = Command::new(program);
    command.env("JAVA_ARGS", &options).env("BASEX_JVM", &options).stdin(Stdio::null());
    command
}
