//! A network between a server and its PostgreSQL, which can be cut.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::sql::Postgres;

pub struct Proxy {
    pub url: String,
    /// While it is set, bytes neither arrive nor are refused.
    pub is_cut: Arc<AtomicBool>,
}

fn pass_on(mut from: impl Read, mut to: impl Write, is_cut: &AtomicBool) {
    let mut buffer = [0; 16 << 10];
    while let Ok(length @ 1..) = from.read(&mut buffer) {
        while is_cut.load(Ordering::Relaxed) {
            std::thread::sleep(Duration::from_millis(10));
        }
        if to.write_all(&buffer[..length]).is_err() {
            break;
        }
    }
}

impl Proxy {
    pub fn to(database: &Postgres) -> Self {
        let (listener, socket) =
            (TcpListener::bind("127.0.0.1:0").unwrap(), format!("{}/.s.PGSQL.5432", database.folder()));
        let this = Self {
            url: format!("postgres://dlog@{}/postgres", listener.local_addr().unwrap()),
            is_cut: Arc::default(),
        };
        let is_cut = Arc::clone(&this.is_cut);
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let (Ok(server), is_cut) = (UnixStream::connect(&socket), Arc::clone(&is_cut)) else { continue };
                client.set_nodelay(true).unwrap();
                std::thread::spawn(move || {
                    std::thread::scope(|scope| {
                        scope.spawn(|| (pass_on(&client, &server, &is_cut), server.shutdown(Shutdown::Both)));
                        pass_on(&server, &client, &is_cut);
                        _ = client.shutdown(Shutdown::Both);
                    })
                });
            }
        });
        this
    }
}
