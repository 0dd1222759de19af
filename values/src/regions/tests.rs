//! Regions against known sizes, and at random against [`DataRange::contains`] and plain counting.

use std::collections::HashSet;

use fastrand::Rng;

use super::Regions;
use crate::DataRange::{And, Not, OneOf, Or};
use crate::Datatype::*;
use crate::Facet::*;
use crate::{DataRange, Datatype, Facet, Pattern, Value};

fn value(datatype: Datatype, text: &str) -> Value {
    datatype.read(text).unwrap()
}

fn of(datatype: Datatype) -> DataRange {
    DataRange::Datatype(datatype)
}

fn pattern(source: &str) -> DataRange {
    DataRange::Pattern(Pattern::new(source).unwrap())
}

fn length(facet: Facet, length: i128) -> DataRange {
    DataRange::Facet(facet, Value::Number(length.into()))
}

fn between(datatype: Datatype, least: &str, greatest: &str) -> DataRange {
    let bound = |facet, text| DataRange::Facet(facet, value(datatype, text));
    And(vec![of(datatype), bound(MinInclusive, least), bound(MaxInclusive, greatest)])
}

fn size(range: &DataRange) -> Option<u64> {
    let ranges = std::slice::from_ref(range);
    let regions = Regions::new(ranges)?;
    check_members(&regions, ranges, 5);
    Some(regions.within(0).iter().map(|&region| regions.size(region)).sum())
}

/// `value` is in a region, and that is within just the ranges that contain the value.
fn check_value(regions: &Regions, ranges: &[DataRange], value: &Value) -> usize {
    let region = regions.of(value).unwrap();
    for (index, range) in ranges.iter().enumerate() {
        assert_eq!(Some(regions.within(index).contains(&region)), range.contains(value), "{value:?} in {range:?}");
    }
    region
}

fn check_members(regions: &Regions, ranges: &[DataRange], limit: usize) {
    for region in 0..regions.count() {
        let (members, size) = (regions.members(region, limit), regions.size(region));
        assert!(size > 0);
        assert_eq!(members.iter().map(Value::spelling).collect::<HashSet<_>>().len(), members.len());
        let has_no_spelling = |&cell: &usize| regions.cells.members(cell, 1).is_empty();
        if size < u64::MAX || !regions.regions[region].cells.iter().any(has_no_spelling) {
            assert_eq!(members.len() as u64, size.min(limit as u64), "{members:?}");
        }
        // Only the irrationals and the values of unknown datatypes may have no spelling at all.
        let is_in = |range: usize| regions.within(range).contains(&region);
        let is_spelled = |range: &DataRange| matches!(range, DataRange::Datatype(datatype) if *datatype != Real);
        assert!(!members.is_empty() || !(0..ranges.len()).any(|range| is_in(range) && is_spelled(&ranges[range])));
        assert!(members.iter().all(|member| check_value(regions, ranges, member) == region));
    }
}

#[test]
fn sizes_are_exact() {
    let text = |parts: &[DataRange]| And([&[of(String)], parts].concat());
    for (range, expected) in [
        (of(Boolean), 2),
        (of(Float), (1 << 32) - (1 << 24) + 3),
        (of(Double), Double.size().unwrap() as u64),
        (And(vec![of(UnsignedLong), Not(Box::new(between(Integer, "0", "1")))]), u64::MAX - 1),
        (between(Float, "0", "1.401298464324817e-45"), 3),
        (between(Double, "-INF", "-INF"), 1),
        (between(Decimal, "0.5", "0.5"), 1),
        (between(Decimal, "0.5", "0.5000000000000000000000001"), u64::MAX),
        (And(vec![of(Decimal), between(Rational, "1/3", "1/3")]), 0),
        (between(DateTime, "2000-01-01T00:00:00Z", "2000-01-01T00:00:00Z"), 1681),
        (between(DateTime, "-0001-12-31T23:59:59.5", "-0001-12-31T23:59:59.5"), 1),
        (between(Date, "2000-01-01", "2000-01-02"), 2),
        (between(Date, "2000-01-01+12:00", "2000-01-01+12:00"), 2),
        (between(Date, "infinity", "infinity"), 1),
        (And(vec![of(YearMonthDuration), of(DayTimeDuration)]), 1),
        (text(&[pattern("[ab]{2}")]), 4),
        (text(&[pattern("a|a|[ab]"), Not(Box::new(OneOf(vec![value(String, "a")])))]), 1),
        (text(&[pattern("a*b*"), length(Length, 65_535)]), 65_536),
        (text(&[pattern("(aaa)*"), length(MinLength, 2), length(MaxLength, 65_535)]), 21_845),
        (text(&[pattern(".{0,4000}"), length(MinLength, 4001)]), 0),
        (text(&[length(MaxLength, 2_147_483_647)]), u64::MAX),
        (And(vec![of(Language), length(MaxLength, 2)]), 52 + 52 * 52),
        (And(vec![of(Language), Not(Box::new(of(NcName)))]), 0),
        (And(vec![of(LangString), length(Length, 0)]), u64::MAX),
        (And(vec![of(HexBinary), length(MaxLength, 2)]), 1 + 256 + 65_536),
        (of(XmlLiteral), u64::MAX),
    ] {
        assert_eq!(size(&range), Some(expected), "{range:?}");
    }
}

#[test]
fn finite_regions_list_all_their_members() {
    let instant = between(DateTime, "2000-01-01T00:00:00Z", "2000-01-01T00:00:00Z");
    let ranges = [of(GMonth), of(GDay), instant, between(Date, "-0001-12-30Z", "0000-01-02")];
    let regions = Regions::new(&ranges).unwrap();
    for region in (0..ranges.len()).map(|range| regions.within(range)[0]) {
        let members = regions.members(region, usize::MAX);
        assert_eq!(members.iter().map(Value::spelling).collect::<HashSet<_>>().len() as u64, regions.size(region));
        assert!(members.iter().all(|member| check_value(&regions, &ranges, member) == region));
    }
}

#[test]
fn what_is_not_exact_is_refused() {
    for range in [
        And(vec![of(Integer), pattern("1")]),
        between(Time, "01:00:00", "02:00:00"),
        between(Duration, "P1D", "P2D"),
        between(String, "a", "b"),
        pattern("[ab]*a[ab]{30}"),
        And(vec![of(String), pattern("a*"), length(Length, 1 << 40)]),
        DataRange::LanguageRange("no range".into()),
    ] {
        assert_eq!(size(&range), None, "{range:?}");
    }
}

#[test]
fn thousands_of_ranges_are_no_trouble() {
    let mut ranges = vec![of(Token), of(Integer), pattern("n1.*")];
    ranges.extend((0..2000).map(|index| OneOf(vec![value(String, &format!("n{index}"))])));
    ranges.extend((0..2000).map(|index| between(Integer, &format!("{index}0"), &format!("{index}9"))));
    assert_eq!(Regions::new(&ranges).unwrap().count(), 4005);
}

/// Values for ranges to name.
fn landmarks() -> Vec<Value> {
    let texts = [
        (Decimal, "-129|-1|0|0.5|1|2.25|3|127|256"),
        (Rational, "1/3|-7/3"),
        (Float, "-INF|-1e-45|-0|0|1e-45|3e-45|INF|NaN"),
        (Double, "-0|0|5e-324|1|NaN"),
        (Boolean, "true|false"),
        (DateTime, "2000-01-01T00:00:00|2000-01-01T00:00:00Z|2000-01-01T14:00:00Z|2000-01-01T15:00:00+01:00|infinity"),
        (Date, "2000-01-01|2000-01-03|2000-01-01Z|2000-01-02+14:00|2000-01-02-10:00|2000-01-02-00:01|-infinity"),
        (String, "|a|ab|a b| a|a:b|1|\t|é|abab"),
        (PlainLiteral, "a@en|@en-gb|ab@de-latn-de|a@de-x-de"),
        (AnyUri, "|ab"),
        (HexBinary, "|00|0001"),
        (Base64Binary, "|YQ=="),
        (Duration, "PT0S|P1M|P1D|P1M1D"),
        (Time, "00:00:00.01"),
        (GDay, "---01"),
        (XmlLiteral, "1|<a/>"),
    ];
    texts.into_iter().flat_map(|(datatype, all)| all.split('|').map(move |text| value(datatype, text))).collect()
}

/// Some values, each once, with a range that has just them.
struct Window {
    range: DataRange,
    values: Vec<Value>,
}

fn windows() -> Vec<Window> {
    let integers = (-130..=260).map(|whole| Value::Number(whole.into()));
    let floats = (0..=3).map(f32::from_bits).flat_map(|float| [float, -float]).map(Value::Float);
    let mut words = vec![std::string::String::new()];
    for shorter in 0..21 {
        words.extend("ab: ".chars().map(|last| format!("{}{last}", words[shorter])).collect::<Vec<_>>());
    }
    let days = between(Date, "2000-01-01", "2000-01-03");
    let zones = || [None].into_iter().chain(super::calendar::ZONES.map(Some));
    let in_zones = |day| zones().filter_map(move |zone| super::calendar::in_zone(Date, day, zone));
    let dates = ["1999-12-31", "2000-01-01", "2000-01-02", "2000-01-03", "2000-01-04"].into_iter().flat_map(in_zones);
    vec![
        Window { range: between(Integer, "-130", "260"), values: integers.collect() },
        Window { range: between(Float, "-4e-45", "4e-45"), values: floats.collect() },
        Window {
            range: And(vec![of(String), pattern("[ab: ]{0,3}")]),
            values: words.into_iter().map(Value::Text).collect(),
        },
        Window { values: dates.filter(|date| days.contains(date) == Some(true)).collect(), range: days },
    ]
}

fn random_range(random: &mut Rng, landmarks: &[Value], depth: usize) -> DataRange {
    const DATATYPES: [Datatype; 28] = [
        Real,
        Rational,
        Decimal,
        Integer,
        Byte,
        UnsignedByte,
        NegativeInteger,
        Float,
        Double,
        Boolean,
        PlainLiteral,
        LangString,
        String,
        NormalizedString,
        Token,
        Language,
        NmToken,
        Name,
        NcName,
        AnyUri,
        HexBinary,
        DateTime,
        DateTimeStamp,
        Date,
        Duration,
        DayTimeDuration,
        GDay,
        XmlLiteral,
    ];
    const PATTERNS: [&str; 7] = ["a*", "(ab)*", "[ab]{1,2}", ".*b.?", r"\c*", "a*b*", "[^a]+"];
    const LANGUAGES: [&str; 6] = ["*", "en", "en-GB", "de-*-DE", "*-de", "de-x"];
    let landmark = |random: &mut Rng| random.choice(landmarks).unwrap().clone();
    let parts = |random: &mut Rng| (0..random.usize(..4)).map(|_| random_range(random, landmarks, depth - 1)).collect();
    match random.usize(..if depth == 0 { 8 } else { 12 }) {
        0 | 1 => of(random.choice(DATATYPES).unwrap()),
        2 => OneOf((0..random.usize(..6)).map(|_| landmark(random)).collect()),
        3 => length(random.choice([Length, MinLength, MaxLength]).unwrap(), random.i128(-1..5)),
        4 => And(vec![of(random.choice([PlainLiteral, AnyUri]).unwrap()), pattern(random.choice(PATTERNS).unwrap())]),
        5 => DataRange::LanguageRange(random.choice(LANGUAGES).unwrap().into()),
        6 | 7 => {
            let ordered: Vec<_> = landmarks.iter().take_while(|bound| bound.length().is_none()).collect();
            let facet = random.choice([MinInclusive, MinExclusive, MaxInclusive, MaxExclusive]).unwrap();
            DataRange::Facet(facet, random.choice(ordered).unwrap().clone())
        }
        8 | 9 => Not(Box::new(random_range(random, landmarks, depth - 1))),
        10 => And(parts(random)),
        _ => Or(parts(random)),
    }
}

#[test]
fn random_regions_agree_with_membership_and_counting() {
    let (landmarks, windows) = (landmarks(), windows());
    for seed in 0..600 {
        let random = &mut Rng::with_seed(seed);
        let window = random.choice(&windows).unwrap();
        let mut ranges = vec![window.range.clone()];
        ranges.extend((0..random.usize(1..10)).map(|_| random_range(random, &landmarks, 2)));
        let outcome = std::panic::catch_unwind(|| {
            let regions = Regions::new(&ranges).unwrap();
            check_members(&regions, &ranges, 6);
            for landmark in &landmarks {
                check_value(&regions, &ranges, landmark);
            }
            let mut counts = vec![0; regions.count()];
            window.values.iter().for_each(|value| counts[check_value(&regions, &ranges, value)] += 1);
            assert!(regions.within(0).iter().all(|&region| regions.size(region) == counts[region]));

            let ranges_of = |region| (0..ranges.len()).map(|range| regions.within(range).contains(&region)).collect();
            assert_eq!((0..regions.count()).map(ranges_of).collect::<HashSet<Vec<_>>>().len(), regions.count());
            assert!((0..ranges.len()).all(|range| regions.within(range).is_sorted_by(|a, b| a < b)));
        });
        assert!(outcome.is_ok(), "seed {seed}: {ranges:?}");
    }
}
