//! Headless Chromium, by the WebDriver protocol.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use super::in_repository;
use super::process::{eventually, request};

/// How long an element may take to appear.
const PATIENCE_MS: u64 = 60_000;

pub struct Browser {
    driver: Child,
    session: String,
    downloads: tempfile::TempDir,
}

impl Browser {
    pub fn open(url: &str) -> Self {
        let mut script = Command::new("sh");
        script.arg(in_repository("tests/headless-browser")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut browser =
            Self { driver: script.spawn().unwrap(), session: String::new(), downloads: tempfile::tempdir().unwrap() };
        let mut log = BufReader::new(browser.driver.stdout.take().unwrap()).lines().map(Result::unwrap);
        let port =
            log.find_map(|line| Some(line.split_once("successfully on port ")?.1.trim_end_matches('.').to_owned()));
        browser.session = format!("http://127.0.0.1:{}/session", port.expect("chromedriver did not start"));
        std::thread::spawn(move || log.for_each(drop));
        // Chromium's sandbox does not start as root. No name resolves, so a page can load nothing from outside.
        let arguments = [
            "--headless",
            "--no-sandbox",
            "--disable-dev-shm-usage",
            "--no-proxy-server",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--window-size=1280,1000",
        ];
        let preferences = json!({"download.default_directory": browser.downloads.path()});
        let wanted = json!({"goog:chromeOptions": {"args": arguments, "prefs": preferences}, "timeouts": {"implicit": PATIENCE_MS}});
        let session = browser.post("", json!({"capabilities": {"alwaysMatch": wanted}}));
        browser.session += &format!("/{}", session["sessionId"].as_str().unwrap());
        browser.go_to(url);
        browser
    }

    #[track_caller]
    fn post(&self, path: &str, body: Value) -> Value {
        let reply = request("POST", &format!("{}{path}", self.session), &[], body.to_string().as_bytes());
        assert_eq!(reply.status, 200, "{path} {body}: {}", reply.json()["value"]["message"]);
        reply.json()["value"].take()
    }

    pub fn go_to(&self, url: &str) {
        self.post("/url", json!({"url": url}));
    }

    /// Waits for the first element that the CSS `selector` finds, and gives its path.
    #[track_caller]
    pub fn find(&self, selector: &str) -> String {
        let element = self.post("/element", json!({"using": "css selector", "value": selector}));
        format!("/element/{}", element.as_object().unwrap().values().next().unwrap().as_str().unwrap())
    }

    #[track_caller]
    pub fn click(&self, selector: &str) {
        self.post(&format!("{}/click", self.find(selector)), json!({}));
    }

    #[track_caller]
    pub fn type_into(&self, selector: &str, keys: &str) {
        self.post(&format!("{}/value", self.find(selector)), json!({"text": keys}));
    }

    #[track_caller]
    pub fn clear(&self, selector: &str) {
        self.post(&format!("{}/clear", self.find(selector)), json!({}));
    }

    #[track_caller]
    pub fn evaluate(&self, expression: &str) -> Value {
        self.post("/execute/sync", json!({"script": format!("return {expression}"), "args": []}))
    }

    /// The text of the file with this `name`, once it has been downloaded.
    #[track_caller]
    pub fn downloaded(&self, name: &str) -> String {
        let read = || std::fs::read_to_string(self.downloads.path().join(name)).unwrap_or_default();
        eventually(|| !read().is_empty());
        read()
    }

    /// The text of each element that `selector` finds, once there is one.
    #[track_caller]
    pub fn texts(&self, selector: &str) -> Vec<String> {
        self.find(selector);
        let all = format!("[...document.querySelectorAll({})].map((node) => node.textContent)", json!(selector));
        serde_json::from_value(self.evaluate(&all)).unwrap()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        if self.session.contains("/session/") {
            request("DELETE", &self.session, &[], b"");
        }
        // Waiting closes its input first.
        _ = self.driver.wait();
    }
}
