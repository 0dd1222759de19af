//! The lexical forms of times and floats, from PostgreSQL's binary forms. Its text forms depend on its settings.

const MICROSECONDS_IN_A_DAY: i64 = 86_400_000_000;

fn infinity(is_future: bool) -> String {
    if is_future { "infinity" } else { "-infinity" }.to_owned()
}

/// PostgreSQL counts days from 1 January 2000. As in XML Schema 1.1, the year 1 BC is 0000.
pub(super) fn date(days: i32) -> String {
    if days == i32::MAX || days == i32::MIN {
        return infinity(days > 0);
    }
    // The calendar repeats every 400 years. Counted from 1 March, a leap day is the last of its year.
    let days = i64::from(days) - 60;
    let (cycle, day_of_cycle) = (days.div_euclid(146_097), days.rem_euclid(146_097));
    let leap_days = day_of_cycle / 1460 - day_of_cycle / 36_524 + day_of_cycle / 146_096;
    let year_of_cycle = (day_of_cycle - leap_days) / 365;
    let day_of_year = day_of_cycle - (365 * year_of_cycle + year_of_cycle / 4 - year_of_cycle / 100);
    let months_from_march = (5 * day_of_year + 2) / 153;
    let day = day_of_year - (153 * months_from_march + 2) / 5 + 1;
    let month = (months_from_march + 2) % 12 + 1;
    let year = 2000 + 400 * cycle + year_of_cycle + i64::from(month <= 2);
    format!("{}{:04}-{month:02}-{day:02}", if year < 0 { "-" } else { "" }, year.abs())
}

/// The places after the seconds, with their point.
fn fraction(microseconds: u64) -> String {
    match microseconds % 1_000_000 {
        0 => String::new(),
        rest => format!(".{rest:06}").trim_end_matches('0').to_owned(),
    }
}

/// From microseconds since the start of 2000, which are in UTC if it `has_zone`.
pub(super) fn timestamp(microseconds: i64, has_zone: bool) -> String {
    if microseconds == i64::MAX || microseconds == i64::MIN {
        return infinity(microseconds > 0);
    }
    let day = date(microseconds.div_euclid(MICROSECONDS_IN_A_DAY) as i32);
    let time = microseconds.rem_euclid(MICROSECONDS_IN_A_DAY).unsigned_abs();
    let (seconds, zone) = (time / 1_000_000, if has_zone { "Z" } else { "" });
    format!("{day}T{:02}:{:02}:{:02}{}{zone}", seconds / 3600, seconds / 60 % 60, seconds % 60, fraction(time))
}

/// From the text of a `timetz`, which leaves out the minutes of a whole hour's offset.
pub(super) fn zoned_time(text: &str) -> String {
    match text.rfind(['+', '-']).map(|sign| text.split_at(sign)) {
        Some((time, "+00")) => format!("{time}Z"),
        Some((time, zone)) if !zone.contains(':') => format!("{time}{zone}:00"),
        _ => text.to_owned(),
    }
}

/// From the bits of an `interval`: its microseconds, days and months. Where its parts differ in sign, each has its
/// own, and that is no `xsd:duration`.
pub(super) fn interval(bits: u128) -> String {
    let (microseconds, days, months) = ((bits >> 64) as i64, (bits >> 32) as i32, bits as i32);
    if matches!((months, microseconds), (i32::MAX, i64::MAX) | (i32::MIN, i64::MIN)) {
        return infinity(months > 0);
    }
    let is_negative = months <= 0 && days <= 0 && microseconds <= 0;
    let part = |is_below_zero: bool, number: String, unit: char| match number.as_str() {
        "0" => String::new(),
        _ => format!("{}{number}{unit}", if is_below_zero && !is_negative { "-" } else { "" }),
    };
    let (whole_months, time) = (months.unsigned_abs(), microseconds.unsigned_abs());
    let calendar = [
        part(months < 0, (whole_months / 12).to_string(), 'Y'),
        part(months < 0, (whole_months % 12).to_string(), 'M'),
        part(days < 0, days.unsigned_abs().to_string(), 'D'),
    ];
    let clock = [
        part(microseconds < 0, (time / 3_600_000_000).to_string(), 'H'),
        part(microseconds < 0, (time / 60_000_000 % 60).to_string(), 'M'),
        part(microseconds < 0, format!("{}{}", time / 1_000_000 % 60, fraction(time)), 'S'),
    ];
    match (calendar.concat(), clock.concat()) {
        (calendar, clock) if calendar.is_empty() && clock.is_empty() => "PT0S".to_owned(),
        (calendar, clock) => {
            let (sign, mark) = (if is_negative { "-" } else { "" }, if clock.is_empty() { "" } else { "T" });
            format!("{sign}P{calendar}{mark}{clock}")
        }
    }
}

/// From Rust's shortest form with an exponent, such as `1E-1`.
pub(super) fn float(scientific: String) -> String {
    match scientific.as_str() {
        "inf" => "INF".to_owned(),
        "-inf" => "-INF".to_owned(),
        whole if !whole.contains('.') => whole.replace('E', ".0E"),
        _ => scientific,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_become_dates() {
        let dates = [(0, "2000-01-01"), (59, "2000-02-29"), (-1, "1999-12-31"), (36_584, "2100-03-01")];
        let ancient = [(-730_119, "0001-01-01"), (-730_120, "0000-12-31"), (-746_117, "-0043-03-15")];
        for (days, text) in dates.into_iter().chain(ancient) {
            assert_eq!(date(days), text);
        }
        assert_eq!(timestamp(-500_000, true), "1999-12-31T23:59:59.5Z");
    }

    #[test]
    fn intervals_become_durations() {
        let of = |months: i32, days: i32, microseconds: i64| {
            interval((microseconds as u128) << 64 | u128::from(days as u32) << 32 | u128::from(months as u32))
        };
        assert_eq!(of(14, 3, 3_723_500_000), "P1Y2M3DT1H2M3.5S");
        assert_eq!(of(0, -1, -1), "-P1DT0.000001S");
        assert_eq!(of(1, -1, 0), "P1M-1D");
        assert_eq!(of(0, 0, 0), "PT0S");
    }
}
