//! The syntax of Bousi~Prolog: Prolog's, with `=>`, `~` and `with`. An operator gives a term like any other functor.

use crate::budget::MAX_DEPTH;
use crate::number::Number;
use crate::rule::Variables;
use crate::source::{Notes, unescaped, within};
use crate::term::Term;

pub use syntax::{goal, program};

pub struct Statement {
    pub offset: usize,
    pub kind: Kind,
    pub variables: Variables,
}

pub enum Kind {
    Clause(Term),
    /// `a ~ b = 0.6`
    Equation(Term, Term, Number),
    /// `:- table p/2, q/1`
    Declaration(String, Vec<(Term, usize)>),
    /// `:- lambda_cut(0.5)`
    Setting(Term),
}

type Parsed<T> = Result<T, &'static str>;

fn checked(term: Term) -> Parsed<Term> {
    if term.depth() <= MAX_DEPTH { Ok(term) } else { Err("a term no more than 10000 deep") }
}

fn operation(operator: &str, operands: impl IntoIterator<Item = Term>) -> Parsed<Term> {
    checked(Term::tuple([Term::name(operator)].into_iter().chain(operands)))
}

fn from_left(first: Term, rest: impl IntoIterator<Item = (impl AsRef<str>, Term)>) -> Parsed<Term> {
    rest.into_iter().try_fold(first, |left, (operator, right)| operation(operator.as_ref(), [left, right]))
}

fn from_right(operator: &str, mut operands: Vec<Term>) -> Parsed<Term> {
    let last = operands.pop().ok_or("a term")?;
    operands.into_iter().try_rfold(last, |right, left| operation(operator, [left, right]))
}

fn arrows(first: Vec<Term>, rest: Vec<(&str, Vec<Term>)>) -> Parsed<Term> {
    let (operators, mut operands): (Vec<_>, Vec<_>) = rest.into_iter().unzip();
    operands.insert(0, first);
    let last = from_right(",", operands.pop().unwrap_or_default())?;
    operands
        .into_iter()
        .zip(operators)
        .try_rfold(last, |right, (left, operator)| operation(operator, [from_right(",", left)?, right]))
}

peg::parser! {
    grammar syntax(notes: &Notes) for str {
        pub rule program() -> Vec<Statement> = _ all:statement()* { all }

        pub rule goal() -> Term = _ (quiet!{"?-"} _)? goal:disjunction(0) (quiet!{"."} _)? { goal }

        rule statement() -> Statement =
            offset:position!() kind:kind() "." _ { Statement { offset, kind, variables: notes.variables.take() } }

        rule kind() -> Kind
            = quiet!{":-"} _ what:quiet!{$("table" / "dynamic" / "discontiguous")} !letter() _ all:indicator() ++ ("," _) {
                Kind::Declaration(what.to_owned(), all)
            }
            / quiet!{":-"} _ setting:primary(0) { Kind::Setting(setting) }
            / a:symbol() quiet!{"~"} _ b:symbol() "=" _ degree:number() { Kind::Equation(a, b, degree) }
            / clause:graded(0) { Kind::Clause(clause) }

        rule symbol() -> Term = name:(name() / capitalised()) _ { name }

        rule indicator() -> (Term, usize) = name:symbol() "/" _ arity:$(digit()+) _ {? Ok((name, arity.parse().or(Err("an arity"))?)) }

        rule graded(depth: usize) -> Term =
            clause:clause(depth) grade:(operator(<"with" !letter()>) grade:number() { ("with", Term::from(grade)) })? {?
                from_left(clause, grade)
            }

        rule clause(depth: usize) -> Term =
            head:disjunction(depth) body:(operator(<":-">) body:disjunction(depth) { (":-", body) })? {? from_left(head, body) }

        rule disjunction(depth: usize) -> Term = all:implication(depth) ++ operator(<";">) {? from_right(";", all) }

        rule implication(depth: usize) -> Term =
            first:conjunction(depth) rest:(arrow:operator(<"=>" / "->">) next:conjunction(depth) { (arrow, next) })* {? arrows(first, rest) }

        // `a, b => c` could be read in two ways, and neither is safe to guess.
        rule conjunction(depth: usize) -> Vec<Term> =
            all:negation(depth) ++ operator(<",">) arrow:quiet!{&"=>"}? {?
                if arrow.is_some() && all.len() > 1 { Err("brackets, as in a, (b => c) or (a, b) => c") } else { Ok(all) }
            }

        rule negation(depth: usize) -> Term
            = quiet!{"\\+"} _ deeper(depth) goal:negation(depth + 1) {? operation("\\+", [goal]) }
            / left:sum(depth) right:(comparison:comparison() right:sum(depth) { (comparison, right) })? {? from_left(left, right) }

        rule comparison() -> &'input str =
            operator(<"=:=" / "=\\=" / "=<" / "==" / "\\==" / "\\=" / ">=" / "=" !">" / "<" / ">" / "~" / "is" !letter()>)

        rule sum(depth: usize) -> Term =
            first:product(depth) rest:(sign:operator(<"+" / "-" !">">) next:product(depth) { (sign, next) })* {? from_left(first, rest) }

        rule product(depth: usize) -> Term =
            first:power(depth) rest:(sign:operator(<"*" / "//" / "/" / ("mod" / "rem") !letter()>) next:power(depth) { (sign, next) })* {?
                from_left(first, rest)
            }

        rule power(depth: usize) -> Term
            = base:primary(depth) exponent:(sign:operator(<"**" / "^">) deeper(depth) next:power(depth + 1) { (sign, next) })? {?
                from_left(base, exponent)
            }
            / quiet!{"-"} _ deeper(depth) operand:power(depth + 1) {? operation("-", [operand]) }

        rule primary(depth: usize) -> Term
            = quiet!{&("-"? digit())} number:number() { number.into() }
            / name:(name() / name:capitalised() quiet!{&"("} { name }) arguments:arguments(depth)? _ {?
                arguments.map_or(Ok(name.clone()), |arguments| checked(Term::tuple([name].into_iter().chain(arguments))))
            }
            / name:quiet!{"?" name:$(letter()+) { name } / $([c if c.is_uppercase() || c == '_'] letter()*)} !"(" _ { notes.variable(name) }
            / text:quoted('"') _ { Term::text(text) }
            / quiet!{"("} _ deeper(depth) inner:graded(depth + 1) ")" _ { inner }
            / quiet!{"["} _ deeper(depth) members:negation(depth + 1) ** ("," _) rest:("|" _ rest:negation(depth + 1) { rest })? "]" _ {?
                checked(Term::list_before(members, rest.unwrap_or_else(Term::nil)))
            }
            / quiet!{"!"} _ { Term::name("!") }
            / expected!("a term")

        rule arguments(depth: usize) -> Vec<Term> = quiet!{"("} _ deeper(depth) all:negation(depth + 1) ++ ("," _) ")" { all }

        rule name() -> Term
            = word:quiet!{$((lower() letter()*)? ":" letter()+ / lower() letter()*)} { notes.word(word) }
            / word:quoted('\'') { notes.word(&word) }

        rule capitalised() -> Term = word:quiet!{$([c if c.is_uppercase()] letter()*)} { notes.word(word) }

        rule quoted(quote: char) -> String =
            quiet!{[c if c == quote]}
            text:quiet!{(
                "\\" c:[_] { unescaped(c) } / [c if c == quote] [c if c == quote] { quote } / [c if c != quote && c != '\n']
            )*}
            (quiet!{[c if c == quote]} / expected!("a closing quote")) { text.into_iter().collect() }

        rule number() -> Number =
            text:(quiet!{$("-"? digit()+ ("." digit()+)? (['e' | 'E'] ['+' | '-']? digit()+)?)} / expected!("a number")) _ {?
                Number::parse(text).ok_or("a number")
            }

        rule operator<T>(sign: rule<T>) -> &'input str = sign:(quiet!{$(sign())} / expected!("an operator")) _ { sign }
        rule deeper(depth: usize) = "" {? within(depth) }
        rule digit() = quiet!{['0'..='9']}
        rule lower() = [c if c.is_alphabetic() && !c.is_uppercase()]
        rule letter() = quiet!{[c if c.is_alphanumeric() || c == '_']}
        rule _ = quiet!{([c if c.is_whitespace()] / "%" [^ '\r' | '\n']* / "/*" (!"*/" [_])* "*/")*}
    }
}
