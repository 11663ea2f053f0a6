//! Time stamps, in the extended form of ISO 8601.

use std::time::{SystemTime, UNIX_EPOCH};

fn days_in(year: u64, month: u64) -> u64 {
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    match month {
        2 => 28 + u64::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

pub(super) fn now() -> String {
    stamp(SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs()))
}

/// Seconds since 1970 as a UTC date and time.
fn stamp(seconds: u64) -> String {
    let (mut year, mut month, mut day) = (1970, 1, seconds / 86_400);
    while day >= days_in(year, month) {
        day -= days_in(year, month);
        (year, month) = if month == 12 { (year + 1, 1) } else { (year, month + 1) };
    }
    let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    format!("{year}-{month:02}-{:02}T{hour:02}:{minute:02}:{second:02}Z", day + 1)
}

/// Whether this is a date and a time of day, with or without a fraction and a zone.
pub(crate) fn is_time_stamp(text: &str) -> bool {
    let shape = text.replace(|symbol: char| symbol.is_ascii_digit(), "0");
    let Some(rest) = shape.strip_prefix("0000-00-00T00:00:00") else { return false };
    let fraction = rest.strip_prefix(".0").or(rest.strip_prefix(",0"));
    let zone = fraction.map_or(rest, |digits| digits.trim_start_matches('0'));
    let [year, month, day, hour, minute, second] =
        [0..4, 5..7, 8..10, 11..13, 14..16, 17..19].map(|span| text[span].parse().unwrap_or(0));
    matches!(zone, "" | "Z" | "+00" | "-00" | "+00:00" | "-00:00")
        && (1..=12).contains(&month)
        && (1..=days_in(year, month)).contains(&day)
        && (hour < 24 || (hour, minute, second) == (24, 0, 0))
        && minute < 60
        && second <= 60
}

#[test]
fn a_time_stamp_knows_leap_days() {
    assert_eq!(stamp(0), "1970-01-01T00:00:00Z");
    assert_eq!(stamp(1_709_210_096), "2024-02-29T12:34:56Z");
    assert!(["2024-02-29T12:34:56", "2023-01-31T23:59:60.25-05:00"].into_iter().all(is_time_stamp));
    for wrong in [
        "",
        "2023-02-29T12:34:56",
        "2023-01-01",
        "2023-01-01T25:00:00",
        "2023-1-1T1:00:00",
        "2023-01-01T01:00:00 ",
    ] {
        assert!(!is_time_stamp(wrong), "{wrong}");
    }
}
