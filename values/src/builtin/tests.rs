//! Each family of built-ins, by example.

use super::*;

/// From `datatype:text`, or from a string without a colon.
fn operand(literal: &str) -> Operand {
    let (name, text) = literal.split_once(':').unwrap_or(("string", literal));
    let datatype = Datatype::named(&format!("http://www.w3.org/2001/XMLSchema#{name}")).unwrap();
    Operand { value: datatype.read(text).unwrap(), datatype }
}

fn operands(literals: &[&str]) -> Vec<Operand> {
    literals.iter().map(|literal| operand(literal)).collect()
}

fn builtin(name: &str) -> Builtin {
    Builtin::named(&format!("{SWRLB}{name}")).unwrap()
}

#[test]
fn a_function_gives_its_first_argument() {
    let cases: &[(&str, &[&str])] = &[
        ("equal", &["int:1", "decimal:1.0"]),
        ("add", &["decimal:6.5", "int:1", "decimal:2.5", "3"]),
        ("multiply", &["double:0.2", "float:0.1", "int:2"]),
        ("divide", &["decimal:0.25", "int:1", "int:4"]),
        ("divide", &["double:0.3333333333333333", "int:1", "int:3"]),
        ("integerDivide", &["int:-3", "int:-7", "int:2"]),
        ("mod", &["int:-1", "int:-7", "int:2"]),
        ("pow", &["integer:18446744073709551616", "int:2", "int:64"]),
        ("pow", &["double:0.5", "int:2", "int:-1"]),
        ("round", &["int:-2", "double:-2.5"]),
        ("roundHalfToEven", &["int:2", "decimal:2.5"]),
        ("roundHalfToEven", &["int:-4", "decimal:-3.5"]),
        ("roundHalfToEven", &["int:35600", "decimal:35612.25", "int:-2"]),
        ("roundHalfToEven", &["decimal:0.14", "decimal:0.135", "int:2"]),
        ("cos", &["double:1", "int:0"]),
        ("booleanNot", &["boolean:true", "boolean:0"]),
        ("stringConcat", &["a1", "a", "int:01"]),
        ("substring", &["é", "aéb", "int:2", "int:1"]),
        ("normalizeSpace", &["a b", " a \n b "]),
        ("translate", &["AAA", "--aaa--", "abca-", "ABCD"]),
        ("substringBefore", &["t", "tattoo", "attoo"]),
        ("substringAfter", &["", "tattoo", "x"]),
        ("replace", &["b_a$ b_a$", "ab Ab", "(a)(b)", r"$2_a\$", "i"]),
        ("addYearMonthDurations", &["duration:P1Y1M", "yearMonthDuration:P1Y", "duration:P1M"]),
        ("subtractDates", &["duration:P2D", "date:2000-03-01", "date:2000-02-28"]),
        ("addYearMonthDurationToDate", &["date:2000-02-29", "date:2000-01-31", "duration:P1M"]),
        ("subtractDayTimeDurationFromTime", &["time:23:00:00Z", "time:01:00:00Z", "duration:PT2H"]),
    ];
    for (name, literals) in cases {
        let all = operands(literals);
        assert_eq!(builtin(name).compute(&all[1..]), Some(all[0].value.spelling()), "{name} {literals:?}");
        assert!(builtin(name).holds(&all), "{name} {literals:?}");
    }
}

#[test]
fn false_is_not_undecided() {
    let cases: &[(&str, &[&str], Result<bool, Undecided>)] = &[
        ("equal", &["int:1", "double:1"], Ok(true)),
        ("equal", &["int:1", "1"], Ok(false)),
        ("notEqual", &["int:1", "1"], Ok(true)),
        ("lessThan", &["a", "b"], Ok(true)),
        ("lessThan", &["int:1", "double:NaN"], Ok(false)),
        ("lessThan", &["duration:P1M", "duration:P30D"], Err(Undecided)),
        ("notEqual", &["time:12:00:00", "time:13:00:00Z"], Err(Undecided)),
        ("add", &["int:1", "a", "int:1"], Ok(false)),
        ("divide", &["int:1", "int:1", "int:0"], Ok(false)),
        ("integerDivide", &["int:1", "double:1", "double:0"], Ok(false)),
        ("pow", &["int:1", "int:10", "int:100000000"], Err(Undecided)),
        ("matches", &["abc", "b"], Ok(true)),
        ("matches", &["a-b", "^[a-z]-[a-z]$"], Ok(true)),
        ("matches", &["a", "[a-z-[a]]"], Err(Undecided)),
        ("matches", &["abc", "("], Err(Undecided)),
        ("addDayTimeDurationToDate", &["date:2000-02-01", "date:2000-01-01", "duration:P1M"], Ok(false)),
    ];
    for (name, literals, answer) in cases {
        assert_eq!(builtin(name).try_holds(&operands(literals)), *answer, "{name} {literals:?}");
    }
}

#[test]
fn no_number_or_type_of_arguments_panics() {
    for definition in FAMILIES.iter().copied().flatten() {
        for literal in ["", "int:0", "double:NaN", "date:infinity", "duration:PT0S", "integer:-9999999999999999999"] {
            for count in 0..7 {
                let all = operands(&vec![literal; count]);
                builtin(definition.name).holds(&all);
                builtin(definition.name).compute(&all);
            }
        }
    }
}
