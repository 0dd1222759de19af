//! The `dlog` program, run as a user runs it.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::Value;

/// `DLOG_TEST_BINARY` names another build, such as a release one.
fn program() -> String {
    std::env::var("DLOG_TEST_BINARY").unwrap_or_else(|_| env!("CARGO_BIN_EXE_dlog").into())
}

fn command(program: &str, folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(folder);
    for (name, _) in std::env::vars().filter(|(name, _)| name == "DATABASE_URL" || name.starts_with("DLOG_")) {
        command.env_remove(name);
    }
    command
}

/// Waits until `condition` holds.
#[track_caller]
pub fn eventually(mut condition: impl FnMut() -> bool) {
    for _ in 0..3000 {
        if condition() {
            return;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    panic!("it never came to pass");
}

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn dlog_command(folder: &Path) -> Command {
    command(&program(), folder, &[])
}

/// A script that can call `dlog`. Its errors go with its output.
pub fn shell(folder: &Path, script: &str) -> Command {
    let mut shell = command("sh", folder, &["-c", &format!("exec 2>&1\ndlog() {{ \"$PROGRAM\" \"$@\"; }}\n{script}")]);
    shell.env("PROGRAM", program()).env("no_proxy", "*");
    shell
}

pub fn dlog(folder: &Path, arguments: &[&str]) -> Run {
    let output = command(&program(), folder, arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

/// A server on a port of its own. Dropping it kills it without warning.
pub struct Server {
    process: Child,
    pub url: String,
    log: Arc<Mutex<String>>,
}

pub struct Reply {
    pub status: u16,
    pub media_type: String,
    pub headers: ureq::http::HeaderMap,
    pub text: String,
}

impl Reply {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("not JSON: {}", self.text))
    }
}

/// It keeps its connections open.
pub struct Client(ureq::Agent);

impl Client {
    pub fn new(patience: Option<Duration>) -> Self {
        Self(
            ureq::Agent::config_builder()
                .http_status_as_error(false)
                .proxy(None)
                .timeout_global(patience)
                .build()
                .new_agent(),
        )
    }

    pub fn send(&self, method: &str, url: &str, headers: &[(&str, &str)], body: &[u8]) -> Result<Reply, ureq::Error> {
        let request = ureq::http::Request::builder().method(method).uri(url);
        let request = headers.iter().fold(request, |request, &(name, value)| request.header(name, value));
        let mut reply = self.0.run(request.body(body).unwrap())?;
        let media_type = reply.headers().get("content-type").map_or("", |value| value.to_str().unwrap()).to_owned();
        let (status, headers) = (reply.status().as_u16(), reply.headers().clone());
        Ok(Reply { status, media_type, headers, text: reply.body_mut().with_config().read_to_string()? })
    }
}

pub fn request(method: &str, url: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
    Client::new(None).send(method, url, headers, body).unwrap()
}

const SERVE: [&str; 3] = ["serve", "--listen", "127.0.0.1:0"];

impl Server {
    pub fn start(folder: &Path, arguments: &[&str]) -> Self {
        Self::by(command(&program(), folder, &[&SERVE[..], arguments].concat()))
    }

    /// With at most this much memory to write to, where the system has such a limit.
    pub fn start_within(kibibytes: u64, folder: &Path) -> Self {
        let (script, program) = (format!("ulimit -d {kibibytes}; exec \"$@\""), program());
        Self::by(command("sh", folder, &[&["-c", &script, "-", &program][..], &SERVE].concat()))
    }

    fn by(mut command: Command) -> Self {
        let mut server =
            Self { process: command.stderr(Stdio::piped()).spawn().unwrap(), url: String::new(), log: Arc::default() };
        let (lines, log) = (BufReader::new(server.process.stderr.take().unwrap()).lines(), Arc::clone(&server.log));
        let mut lines = lines.map(Result::unwrap).inspect(move |line| *log.lock().unwrap() += &format!("{line}\n"));
        let url = lines.find_map(|line| Some(line.split_once("listening on ")?.1.split('"').next()?.to_owned()));
        server.url = url.unwrap_or_else(|| panic!("the server did not start: {}", server.log()));
        std::thread::spawn(move || lines.for_each(drop));
        server
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    /// Sends it SIGTERM.
    pub fn tell_to_stop(&self) {
        assert!(Command::new("sh").args(["-c", &format!("kill {}", self.process.id())]).status().unwrap().success());
    }

    pub fn exit_status(&mut self) -> Option<i32> {
        self.process.wait().unwrap().code()
    }

    /// The value of a metric, by its name and labels.
    pub fn metric(&self, name: &str) -> Option<f64> {
        self.get("/metrics").text.lines().find_map(|line| line.strip_prefix(name)?.trim().parse().ok())
    }

    pub fn call(&self, method: &str, path: &str, body: impl AsRef<[u8]>) -> Reply {
        self.call_with(method, path, &[], body)
    }

    pub fn call_with(&self, method: &str, path: &str, headers: &[(&str, &str)], body: impl AsRef<[u8]>) -> Reply {
        request(method, &format!("{}{path}", self.url), headers, body.as_ref())
    }

    pub fn get(&self, path: &str) -> Reply {
        self.call("GET", path, "")
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
