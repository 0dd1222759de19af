//! Bytes to UTF-8: gzip, byte-order marks, UTF-16 and declared or legacy encodings.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{Fault, Position};
use super::gzip::Unzipped;
use super::limits::DocumentLimits;

const CHUNK: usize = 64 << 10;

/// A document's text as UTF-8 with no byte-order mark. Bad bytes are an error, never replaced.
pub(super) struct Text {
    bytes: BufReader<Box<dyn Read>>,
    decoder: Decoder,
    decoded: Vec<u8>,
    unread: std::ops::Range<usize>,
    position: Position,
    /// Nothing but ASCII has been seen, so the text may yet turn out to be Latin-1.
    only_ascii: bool,
    latin1_from_line: Option<u64>,
    finished: bool,
    pub limits: DocumentLimits,
}

impl Text {
    pub fn new(bytes: Box<dyn Read>, limits: DocumentLimits) -> io::Result<Self> {
        let (mut head, mut bytes) = peek(bytes)?;
        if head.starts_with(&[0x1f, 0x8b]) {
            (head, bytes) = peek(Box::new(Unzipped::new(bytes, limits)))?;
        }
        let encoding = encoding_of(&head)?;
        Ok(Self {
            bytes: BufReader::with_capacity(CHUNK, bytes),
            decoder: encoding.new_decoder_with_bom_removal(),
            decoded: vec![0; CHUNK],
            unread: 0..0,
            position: Position::START,
            only_ascii: encoding == UTF_8 && Encoding::for_bom(&head).is_none(),
            latin1_from_line: None,
            finished: false,
            limits,
        })
    }

    /// The first line that was not UTF-8, in a document that named no other encoding.
    pub fn latin1_from_line(&self) -> Option<u64> {
        self.latin1_from_line
    }

    fn decode_more(&mut self) -> io::Result<()> {
        let mut input = self.bytes.fill_buf().map_err(|error| Fault::from(error).at(self.position))?;
        if self.only_ascii {
            match Encoding::ascii_valid_up_to(input) {
                0 if !input.is_empty() => return self.choose_between_utf8_and_latin1(),
                ascii => input = &input[..ascii],
            }
        }
        if let Some(line) = self.latin1_from_line
            && input.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
        {
            return Err(Fault::new("these bytes are not valid UTF-8, though later ones are")
                .at(Position { line, column: 1 })
                .into());
        }
        let last = input.is_empty();
        let (result, read, written) = self.decoder.decode_to_utf8_without_replacement(input, &mut self.decoded, last);
        self.bytes.consume(read);
        self.position.advance(&self.decoded[..written]);
        (self.unread, self.finished) = (0..written, last);
        if let DecoderResult::Malformed(..) = result {
            self.finished = true;
            let encoding = self.decoder.encoding().name();
            return Err(Fault::new(format!("these bytes are not valid {encoding}")).at(self.position).into());
        }
        Ok(())
    }

    /// Decides at the first byte beyond ASCII, by whether a valid UTF-8 character starts there.
    fn choose_between_utf8_and_latin1(&mut self) -> io::Result<()> {
        let rest = std::mem::replace(&mut self.bytes, BufReader::with_capacity(0, Box::new(io::empty())));
        let (head, rest) = peek(Box::new(rest))?;
        if Encoding::utf8_valid_up_to(&head) == 0 {
            self.decoder = WINDOWS_1252.new_decoder_without_bom_handling();
            self.latin1_from_line = Some(self.position.line);
        }
        (self.bytes, self.only_ascii) = (BufReader::with_capacity(CHUNK, rest), false);
        Ok(())
    }
}

impl BufRead for Text {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.unread.is_empty() && !self.finished {
            self.decode_more()?;
        }
        Ok(&self.decoded[self.unread.clone()])
    }

    fn consume(&mut self, amount: usize) {
        self.unread.start += amount;
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}

/// `Read::read` for a type that does its work in `fill_buf`.
pub(super) fn read_buffered(source: &mut impl BufRead, buffer: &mut [u8]) -> io::Result<usize> {
    let length = source.fill_buf()?.read(buffer)?;
    source.consume(length);
    Ok(length)
}

/// The first bytes of a stream, and the whole stream again.
fn peek(mut bytes: Box<dyn Read>) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut head = Vec::new();
    bytes.by_ref().take(256).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(bytes))))
}

fn encoding_of(head: &[u8]) -> Result<&'static Encoding, Fault> {
    match (head, Encoding::for_bom(head)) {
        ([0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..], _) => {
            Err(Fault::new("UTF-32 is not supported; save the file as UTF-8"))
        }
        (_, Some((encoding, _))) => Ok(encoding),
        ([1..=127, 0, ..], _) => Ok(UTF_16LE),
        ([0, 1..=127, ..], _) => Ok(UTF_16BE),
        _ => match declared_encoding(head) {
            None => Ok(UTF_8),
            Some(label) if label.to_ascii_lowercase().ends_with("ascii") => Ok(UTF_8),
            // A declaration that we could read as ASCII is not in UTF-16, whatever it claims.
            Some(label) => (Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::output_encoding))
                .ok_or_else(|| Fault::new(format!("the encoding {label:?} is not known")).at(Position::START)),
        },
    }
}

fn declared_encoding(head: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(head);
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1).map(str::to_owned)
}
