//! Ends each line, the last too, with just a line feed, whichever system wrote it.

use std::io::{self, BufRead, Read};

struct LineFeeds<R> {
    text: R,
    line: io::Cursor<Vec<u8>>,
}

impl<R: BufRead> Read for LineFeeds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.fill_buf()?.is_empty() {
            let mut line = Vec::new();
            if self.text.read_until(b'\n', &mut line)? > 0 {
                line.truncate(line.iter().rposition(|byte| !b"\r\n".contains(byte)).map_or(0, |last| last + 1));
                line.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
                line.push(b'\n');
            }
            self.line = io::Cursor::new(line);
        }
        self.line.read(buffer)
    }
}

pub(super) fn line_feeds(text: impl BufRead) -> impl BufRead {
    io::BufReader::new(LineFeeds { text, line: io::Cursor::default() })
}
