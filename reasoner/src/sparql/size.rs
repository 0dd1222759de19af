//! Refuses a request that would cost the parser or the optimiser too much. Neither can be stopped, nor survive a full stack.
//!
//! It goes by tokens and brackets alone, so where it cannot tell, it counts too much.

use crate::{Error, Result};

const MAX_DEPTH: usize = 100;
/// Each adds a level to the algebra, and optimising takes more than the square of their number.
const MAX_OPERATORS: usize = 1000;
const MAX_TERMS: usize = 10_000;
/// In bytes that are read again or copied, beyond a few times the request.
const MAX_REPEATED: usize = 1 << 20;
/// In bytes, if every term were as long as a prefix or a subject can make it.
const MAX_EXPANDED: usize = 256 << 20;

/// The parser reads their arguments once for each number of them that it tries.
const READ_TWICE: [&str; 4] = ["regex", "substr", "replace", "group_concat"];
const BEFORE_DATA: [&str; 4] = ["data", "insert", "delete", "construct"];

pub(super) fn check(text: &str) -> Result<()> {
    let mut size = Size { open: Bracket { times: 1, ..Bracket::default() }, ..Size::default() };
    let mut rest = text.as_bytes();
    while !rest.is_empty() {
        let (token, after) = rest.split_at(size.token_length(rest)?.min(rest.len()));
        size.count(token);
        rest = after;
        let excess = if size.outer.len() > MAX_DEPTH {
            format!("nest at most {MAX_DEPTH} deep")
        } else if size.operators > MAX_OPERATORS {
            format!("have at most {MAX_OPERATORS} operators and groups")
        } else if size.terms > MAX_TERMS {
            format!("have at most {MAX_TERMS} terms outside VALUES, data and templates")
        } else if size.work > MAX_REPEATED + 4 * text.len() {
            "not nest so much within !, IN, casts, REGEX, SUBSTR, REPLACE or GROUP_CONCAT; name the parts with BIND"
                .into()
        } else if size.expanded > MAX_EXPANDED {
            "not use so long a name so often".into()
        } else {
            continue;
        };
        return Err(Error::Invalid(format!("a SPARQL request may {excess}")));
    }
    Ok(())
}

#[derive(Default)]
struct Size<'a> {
    open: Bracket<'a>,
    outer: Vec<Bracket<'a>>,
    operators: usize,
    terms: usize,
    work: usize,
    expanded: usize,
    longest: usize,
}

#[derive(Default)]
struct Bracket<'a> {
    /// It holds `VALUES`, triples or a template, which stay flat.
    is_data: bool,
    /// It is `[`, or a list within one.
    is_node: bool,
    /// It is `(`, and perhaps holds an expression.
    is_expression: bool,
    /// How often the parser may read it.
    times: usize,
    /// The work up to the start of the present operand.
    operand_start: usize,
    /// `IN` copies its left side for each member.
    copied: usize,
    is_negated: bool,
    /// Its last two tokens, the latest first. A pair of brackets counts as its closing one.
    last: [&'a [u8]; 2],
}

impl<'a> Size<'a> {
    fn token_length(&self, text: &[u8]) -> Result<usize> {
        let run = |start: usize, test: fn(&u8) -> bool| start + text[start..].iter().copied().take_while(test).count();
        Ok(match text {
            [b'"' | b'\'', ..] => string_length(text),
            [b'#', ..] => run(1, |byte| !b"\r\n".contains(byte)),
            [b'?' | b'$' | b'@', ..] => run(1, is_in_word),
            [b'&', b'&', ..] | [b'|', b'|', ..] | [b'!', b'=', ..] => 2,
            [b'<', ..] => {
                let end = run(1, |&byte| byte > b' ' && !b"<>\"{}|^`".contains(&byte));
                let (inside, scheme) = (&text[1..end], run(1, u8::is_ascii_alphabetic));
                let is_after_operand = !self.open.last[0].iter().all(|byte| b",^=<>!+-*/&|".contains(byte));
                let may_compare = self.open.is_expression && is_after_operand && !text[scheme..].starts_with(b"://");
                match text.get(end) {
                    Some(b'>') if !may_compare => end + 1,
                    // We could not tell what is in a string or a comment from here on.
                    Some(b'>') if inside.iter().any(|byte| b"'#".contains(byte)) => {
                        let start = String::from_utf8_lossy(&text[..=end]);
                        return Err(Error::Invalid(format!(
                            "`{start:.60}` is ambiguous; put a space after a less-than sign, and write an IRI with a prefix"
                        )));
                    }
                    _ => 1,
                }
            }
            _ => name_length(text).max(1),
        })
    }

    fn count(&mut self, token: &'a [u8]) {
        self.work = self.work.saturating_add(token.len().saturating_mul(self.open.times));
        let (is_counted, is_top) = (usize::from(!self.open.is_data), self.outer.is_empty());
        match token {
            [b'#' | b' ' | b'\t' | b'\r' | b'\n', ..] => return,
            b"(" | b"[" | b"{" => return self.enter(token[0]),
            b")" | b"]" | b"}" => {
                if let Some(outer) = self.outer.pop() {
                    self.open = outer;
                }
            }
            b"," if self.open.is_expression => {
                self.work = self.work.saturating_add(self.open.copied);
                self.open.operand_start = self.work;
            }
            b"&&" | b"||" | b"," | b"|" | b"+" | b"-" | b"*" | b"/" | b"?" | b"<" | b"!" => {
                self.operators += is_counted;
                self.open.is_negated = token == b"!";
                if matches!(token, b"&&" | b"||") {
                    self.open.operand_start = self.work;
                }
            }
            b"." | b";" => {}
            _ => {
                self.terms += is_counted;
                // `DESCRIBE` binds each of its IRIs in turn.
                self.operators += usize::from(is_top && is_name(token));
                let is_object = b"\"'".contains(&token[0]) && !matches!(self.open.last[0], b"" | b"." | b"}" | b")");
                if is_word(self.open.last[0], "base") {
                    self.longest += token.len();
                } else if !is_object {
                    self.longest = self.longest.max(token.len());
                }
                self.expanded += self.longest;
            }
        }
        self.open.last = [token, self.open.last[0]];
    }

    fn enter(&mut self, bracket: u8) {
        let ([last, before], outer) = (self.open.last, &mut self.open);
        let is_template = self.outer.is_empty() && BEFORE_DATA.iter().any(|word| is_word(last, word));
        let is_data = outer.is_data || bracket == b'{' && (is_template || is_word(before, "values"));
        let is_node = bracket == b'[' || bracket == b'(' && outer.is_node;
        let is_expression = bracket == b'(' && !is_data && !is_node;
        // A keyword needs no space before it.
        let ends_with = |word: &str| is_word(&last[last.len().saturating_sub(word.len())..], word);
        let is_call = is_name(last) || READ_TWICE.into_iter().any(ends_with);
        let doublings = u32::from(std::mem::take(&mut outer.is_negated)) + u32::from(is_call && !is_data && !is_node);
        let times = outer.times.saturating_mul(1 << doublings);
        let copied = if outer.is_expression && ends_with("in") { self.work - outer.operand_start } else { 0 };
        self.operators += usize::from(!is_data && !is_node);
        let inner =
            Bracket { is_data, is_node, is_expression, times, operand_start: self.work, copied, ..Bracket::default() };
        self.outer.push(std::mem::replace(outer, inner));
    }
}

fn is_in_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii()
}

fn is_word(token: &[u8], word: &str) -> bool {
    token.eq_ignore_ascii_case(word.as_bytes())
}

fn is_name(token: &[u8]) -> bool {
    matches!(token, [b'<', .., b'>']) || token.contains(&b':') && !b"\"'".contains(&token[0])
}

/// The length of the word or the prefixed name at the start of `text`.
pub(super) fn name_length(text: &[u8]) -> usize {
    let (mut end, mut local_start) = (0, usize::MAX);
    while let Some(byte) = text.get(end) {
        match byte {
            b':' => local_start = local_start.min(end + 1),
            b'\\' if end >= local_start => end += 1,
            b'%' if end >= local_start => {}
            b'-' | b'.' if end > local_start => {}
            _ if is_in_word(byte) => {}
            _ => break,
        }
        end += 1;
    }
    end
}

/// The length of the string at the start of `text`, with its quotes. The parser takes a bad long one for an empty short one.
pub(super) fn string_length(text: &[u8]) -> usize {
    let quote = &text[..if text.starts_with(&[text[0]; 3]) { 3 } else { 1 }];
    let mut end = quote.len();
    while !text[end..].starts_with(quote) {
        end += match &text[end..] {
            [b'\\', escape @ ..] if is_escape(escape) => 2,
            [] | [b'\\', ..] => return if quote.len() == 3 { 2 } else { end },
            _ => 1,
        };
    }
    end + quote.len()
}

fn is_escape(text: &[u8]) -> bool {
    let is_code = |digits: &[u8]| {
        let code = digits.iter().try_fold(0, |code, &digit| Some(code << 4 | char::from(digit).to_digit(16)?));
        code.and_then(char::from_u32).is_some()
    };
    match text.first() {
        Some(b'u') => text.get(1..5).is_some_and(is_code),
        Some(b'U') => text.get(1..9).is_some_and(is_code),
        first => first.is_some_and(|byte| b"tbnrf\"'\\".contains(byte)),
    }
}
