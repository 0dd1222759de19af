//! The `dlog` program, run as a user runs it.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

fn command(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dlog"));
    command.args(arguments).current_dir(folder).env_remove("DATABASE_URL").env_remove("DLOG_LOG");
    command
}

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn dlog(folder: &Path, arguments: &[&str]) -> Run {
    let output = command(folder, arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

/// A server on a port of its own. Dropping it kills it without warning.
pub struct Server {
    process: Child,
    pub url: String,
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

pub fn request(method: &str, url: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
    let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().new_agent();
    let request = ureq::http::Request::builder().method(method).uri(url);
    let request = headers.iter().fold(request, |request, &(name, value)| request.header(name, value));
    let mut reply = agent.run(request.body(body).unwrap()).unwrap();
    let media_type = reply.headers().get("content-type").map_or("", |value| value.to_str().unwrap()).to_owned();
    Reply {
        status: reply.status().as_u16(),
        media_type,
        headers: reply.headers().clone(),
        text: reply.body_mut().read_to_string().unwrap(),
    }
}

impl Server {
    pub fn start(folder: &Path, arguments: &[&str]) -> Self {
        let process = command(folder, &["serve", "--listen", "127.0.0.1:0"])
            .args(arguments)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut server = Self { process, url: String::new() };
        let mut log = BufReader::new(server.process.stderr.take().unwrap()).lines().map(Result::unwrap);
        server.url = log
            .find_map(|line| Some(line.split_once("listening on ")?.1.to_owned()))
            .expect("the server did not start");
        std::thread::spawn(move || log.for_each(drop));
        server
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
