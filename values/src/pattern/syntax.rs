//! Reads a regular expression by the grammar of XML Schema 1.1, part 2, appendix G.

use std::collections::HashMap;

use super::{PatternError, characters};
use crate::runs::Runs;

const MAX_LENGTH: usize = 50_000;
const MAX_DEPTH: usize = 100;
/// The runs of all different sets of characters together.
const MAX_RUNS: usize = 200_000;

type Result<T> = std::result::Result<T, PatternError>;

pub(super) enum Expression {
    /// One character of the set with this number.
    Set(usize),
    Sequence(Vec<Expression>),
    Choice(Vec<Expression>),
    Repeat {
        inner: Box<Expression>,
        times: Times,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Times {
    pub(super) least: usize,
    pub(super) most: Option<usize>,
}

pub(super) struct Parsed {
    pub(super) expression: Expression,
    pub(super) sets: Vec<Runs>,
}

/// Only a single character can be the end of a range.
enum Item {
    Character(char),
    Set(Runs),
}

impl Item {
    fn into_set(self) -> Runs {
        match self {
            Self::Character(character) => characters::of([character..=character]),
            Self::Set(set) => set,
        }
    }
}

pub(super) fn parse(source: &str) -> Result<Parsed> {
    if source.len() > MAX_LENGTH {
        return Err(PatternError::TooLarge);
    }
    let mut parser = Parser { source: source.chars().collect(), ..Parser::default() };
    let expression = parser.choice(0)?;
    if parser.peek(0).is_some() {
        return Err(parser.unexpected(parser.next));
    }
    Ok(Parsed { expression, sets: parser.sets })
}

#[derive(Default)]
struct Parser {
    source: Vec<char>,
    next: usize,
    sets: Vec<Runs>,
    numbers: HashMap<Runs, usize>,
    runs: usize,
}

impl Parser {
    fn peek(&self, ahead: usize) -> Option<char> {
        self.source.get(self.next + ahead).copied()
    }

    fn take(&mut self) -> Result<char> {
        let character = self.peek(0).ok_or(PatternError::Unfinished)?;
        self.next += 1;
        Ok(character)
    }

    fn skip(&mut self, wanted: char) -> bool {
        let is_there = self.peek(0) == Some(wanted);
        self.next += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, wanted: char) -> Result<()> {
        if self.skip(wanted) { Ok(()) } else { Err(self.unexpected(self.next)) }
    }

    fn take_while(&mut self, fits: impl Fn(&char) -> bool) -> String {
        let taken: Vec<char> = self.source[self.next..].iter().copied().take_while(fits).collect();
        self.next += taken.len();
        String::from_iter(taken)
    }

    fn unexpected(&self, place: usize) -> PatternError {
        match self.source.get(place) {
            Some(&found) => PatternError::Unexpected { found, position: place + 1 },
            None => PatternError::Unfinished,
        }
    }

    /// `regExp ::= branch ('|' branch)*`
    fn choice(&mut self, depth: usize) -> Result<Expression> {
        if depth > MAX_DEPTH {
            return Err(PatternError::TooLarge);
        }
        let mut branches = vec![self.branch(depth)?];
        while self.skip('|') {
            branches.push(self.branch(depth)?);
        }
        Ok(Expression::Choice(branches))
    }

    /// `branch ::= (atom quantifier?)*`
    fn branch(&mut self, depth: usize) -> Result<Expression> {
        let mut pieces = Vec::new();
        while !matches!(self.peek(0), None | Some('|' | ')')) {
            let atom = self.atom(depth)?;
            pieces.push(match self.quantifier()? {
                Some(times) => Expression::Repeat { inner: Box::new(atom), times },
                None => atom,
            });
        }
        Ok(Expression::Sequence(pieces))
    }

    /// `quantifier ::= [?*+] | '{' number (',' number?)? '}'`
    fn quantifier(&mut self) -> Result<Option<Times>> {
        for (sign, least, most) in [('?', 0, Some(1)), ('*', 0, None), ('+', 1, None)] {
            if self.skip(sign) {
                return Ok(Some(Times { least, most }));
            }
        }
        if !self.skip('{') {
            return Ok(None);
        }
        let least = self.number()?;
        let mut most = Some(least);
        if self.skip(',') {
            most = if self.peek(0) == Some('}') { None } else { Some(self.number()?) };
        }
        self.expect('}')?;
        if most.is_some_and(|most| most < least) {
            return Err(PatternError::Backwards);
        }
        Ok(Some(Times { least, most }))
    }

    fn number(&mut self) -> Result<usize> {
        let digits = self.take_while(char::is_ascii_digit);
        if digits.is_empty() {
            return Err(self.unexpected(self.next));
        }
        digits.parse().map_err(|_| PatternError::TooLarge)
    }

    /// `atom ::= NormalChar | charClass | '(' regExp ')'`
    fn atom(&mut self, depth: usize) -> Result<Expression> {
        let set = match self.take()? {
            '(' => {
                let inner = self.choice(depth + 1)?;
                self.expect(')')?;
                return Ok(inner);
            }
            '[' => self.group(depth + 1)?,
            '.' => characters::all_but(&characters::listed("\n\r")),
            '\\' => self.escape()?.into_set(),
            '?' | '*' | '+' | '{' | '}' | ']' => return Err(self.unexpected(self.next - 1)),
            character => Item::Character(character).into_set(),
        };
        let number = *self.numbers.entry(set).or_insert_with_key(|set| {
            self.runs += set.runs().len();
            self.sets.push(set.clone());
            self.sets.len() - 1
        });
        if self.runs > MAX_RUNS { Err(PatternError::TooLarge) } else { Ok(Expression::Set(number)) }
    }

    /// `'^'? charGroupPart+ ('-' charClassExpr)? ']'`
    fn group(&mut self, depth: usize) -> Result<Runs> {
        if depth > MAX_DEPTH {
            return Err(PatternError::TooLarge);
        }
        let is_negated = self.skip('^');
        let mut set = self.group_part()?;
        while self.peek(0) != Some(']') && !self.is_at_subtraction(0) {
            set = Runs::union([set, self.group_part()?]);
        }
        if is_negated {
            set = characters::all_but(&set);
        }
        if self.skip('-') {
            self.expect('[')?;
            set = characters::all_but(&Runs::union([characters::all_but(&set), self.group(depth + 1)?]));
        }
        self.expect(']')?;
        Ok(set)
    }

    fn is_at_subtraction(&self, ahead: usize) -> bool {
        self.peek(ahead) == Some('-') && self.peek(ahead + 1) == Some('[')
    }

    /// `charGroupPart ::= singleChar | singleChar '-' singleChar | charClassEsc`
    fn group_part(&mut self) -> Result<Runs> {
        let item = self.group_item()?;
        let is_range =
            self.peek(0) == Some('-') && !matches!(self.peek(1), Some('[' | ']')) && !self.is_at_subtraction(1);
        let (&Item::Character(first), true) = (&item, is_range) else { return Ok(item.into_set()) };
        self.expect('-')?;
        let place = self.next;
        match self.group_item()? {
            Item::Character(last) if first <= last => Ok(characters::of([first..=last])),
            Item::Character(_) => Err(PatternError::Backwards),
            Item::Set(_) => Err(self.unexpected(place)),
        }
    }

    fn group_item(&mut self) -> Result<Item> {
        match self.take()? {
            '\\' => self.escape(),
            '[' | ']' => Err(self.unexpected(self.next - 1)),
            character => Ok(Item::Character(character)),
        }
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<Item> {
        Ok(match self.take()? {
            'n' => Item::Character('\n'),
            'r' => Item::Character('\r'),
            't' => Item::Character('\t'),
            sign if r"\|.?*+(){}-[]^".contains(sign) => Item::Character(sign),
            letter @ ('p' | 'P') => {
                self.expect('{')?;
                let name = self.take_while(|character| *character != '}');
                self.expect('}')?;
                let set = characters::property(&name).ok_or(PatternError::UnknownProperty(name))?;
                Item::Set(if letter == 'P' { characters::all_but(&set) } else { set })
            }
            letter => Item::Set(characters::escaped(letter).ok_or_else(|| self.unexpected(self.next - 1))?),
        })
    }
}
