//! `x-date-format`: patterns in the letters of Java's `DateTimeFormatter`.
//!
//! chrono's own parser takes `2026-1-5` for `%Y-%m-%d`, so the widths are checked here.

use std::ops::RangeInclusive;

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Timelike};
use serde_json::Value;

#[derive(Debug, Clone)]
pub struct DatePattern(Vec<Part>);

/// What a pattern holds the whole of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TimeKind {
    Date,
    Time,
    /// A date and a time.
    Local,
    /// A date, a time and an offset.
    Instant,
}

#[derive(Debug, Clone)]
enum Part {
    Literal(char),
    Number {
        unit: Unit,
        digits: RangeInclusive<usize>,
    },
    MonthName,
    AmOrPm,
    Offset {
        colon: bool,
        z_for_utc: bool,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Unit {
    Year,
    Month,
    Day,
    Hour,
    HourOfHalfDay,
    Minute,
    Second,
    Fraction,
}

const MONTHS: [&str; 12] = [
    "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
];

impl DatePattern {
    pub fn parse(pattern: &str) -> Result<Self, String> {
        let mut parts = Vec::new();
        let mut chars = pattern.chars().peekable();
        let mut quoted = false;
        while let Some(letter) = chars.next() {
            if letter == '\'' && chars.next_if_eq(&'\'').is_none() {
                quoted = !quoted;
            } else if quoted || !letter.is_ascii_alphabetic() {
                parts.push(Part::Literal(letter));
            } else {
                let count = 1 + std::iter::from_fn(|| chars.next_if_eq(&letter)).count();
                let unknown = || {
                    format!(
                        "`{}` is not a known field",
                        letter.to_string().repeat(count)
                    )
                };
                parts.push(field(letter, count).ok_or_else(unknown)?);
            }
        }
        if quoted {
            return Err("a `'` is never closed".to_owned());
        }
        if parts.iter().all(|part| matches!(part, Part::Literal(_))) {
            return Err("it has no date or time field".to_owned());
        }
        Ok(Self(parts))
    }

    pub fn matches(&self, text: &str) -> bool {
        self.read(text).is_some()
    }

    /// A text that matches.
    pub fn example(&self) -> String {
        let part = |part: &Part| match part {
            Part::Literal(literal) => literal.to_string(),
            Part::Number {
                unit: Unit::Year,
                digits,
            } => "2026"[4 - digits.end()..].to_owned(),
            Part::Number { digits, .. } => format!("{:0<width$}", 1, width = digits.end()),
            Part::MonthName => MONTHS[0].to_owned(),
            Part::AmOrPm => "AM".to_owned(),
            Part::Offset { colon, .. } => if *colon { "+00:00" } else { "+0000" }.to_owned(),
        };
        self.0.iter().map(part).collect()
    }

    /// `None` if chrono has no type that holds just what the pattern does, as for `MM/dd`.
    pub fn kind(&self) -> Option<TimeKind> {
        let any = |wanted: &dyn Fn(&Part) -> bool| self.0.iter().any(wanted);
        let has = |wanted: Unit| {
            any(&|part| matches!(part, Part::Number { unit, .. } if *unit == wanted))
        };
        let has_century = any(
            &|part| matches!(part, Part::Number { unit: Unit::Year, digits } if digits.contains(&4)),
        );
        let has_month = has(Unit::Month) || any(&|part| matches!(part, Part::MonthName));
        let has_half_day = any(&|part| matches!(part, Part::AmOrPm));
        let has_offset = any(&|part| matches!(part, Part::Offset { .. }));

        let date = [has_century, has_month, has(Unit::Day)];
        let is_whole_date = date == [true; 3];
        let has_no_date = date == [false; 3] && !has(Unit::Year);
        let is_whole_time = (has(Unit::Hour) || has(Unit::HourOfHalfDay) && has_half_day)
            && has(Unit::Minute)
            && (has(Unit::Second) || !has(Unit::Fraction));
        let units_of_time = [
            Unit::Hour,
            Unit::HourOfHalfDay,
            Unit::Minute,
            Unit::Second,
            Unit::Fraction,
        ];
        let has_no_time = !has_half_day && !units_of_time.into_iter().any(has);
        match has_offset {
            true if is_whole_date && is_whole_time => Some(TimeKind::Instant),
            false if is_whole_date && is_whole_time => Some(TimeKind::Local),
            false if is_whole_date && has_no_time => Some(TimeKind::Date),
            false if has_no_date && is_whole_time => Some(TimeKind::Time),
            _ => None,
        }
    }

    /// A text of this pattern in ISO 8601, which is what chrono's type for its kind reads.
    pub fn to_iso(&self, text: &str) -> Option<String> {
        let time = self.read(text)?;
        Some(match self.kind()? {
            TimeKind::Date => time.date_naive().to_string(),
            TimeKind::Time => time.time().to_string(),
            TimeKind::Local => format!("{:?}", time.naive_local()),
            TimeKind::Instant => time.to_rfc3339(),
        })
    }

    /// The reverse of [`to_iso`](Self::to_iso).
    pub fn write_iso(&self, iso: &str) -> Option<String> {
        let in_utc = |time: NaiveDateTime| time.and_utc().fixed_offset();
        let time = match self.kind()? {
            TimeKind::Date => in_utc(iso.parse::<NaiveDate>().ok()?.into()),
            TimeKind::Time => in_utc(NaiveDate::default().and_time(iso.parse().ok()?)),
            TimeKind::Local => in_utc(iso.parse().ok()?),
            TimeKind::Instant => iso.parse().ok()?,
        };
        Some(self.write(time))
    }

    /// Applies `to_iso` or `write_iso` to a text, or to each in a list.
    pub fn convert_each(&self, value: &mut Value, convert: fn(&Self, &str) -> Option<String>) {
        match value {
            Value::Array(items) => items
                .iter_mut()
                .for_each(|item| self.convert_each(item, convert)),
            Value::String(text) => {
                if let Some(converted) = convert(self, text) {
                    *text = converted;
                }
            }
            _ => {}
        }
    }

    pub fn write(&self, time: DateTime<FixedOffset>) -> String {
        let (is_afternoon, hour_of_half_day) = time.hour12();
        let offset_minutes = time.offset().local_minus_utc() / 60;
        let part = |part: &Part| match part {
            Part::Literal(literal) => literal.to_string(),
            Part::Number { unit, digits } => {
                let width = *digits.start();
                let number: i64 = match unit {
                    Unit::Year if width == 2 => time.year().rem_euclid(100).into(),
                    Unit::Year => time.year().into(),
                    Unit::Month => time.month().into(),
                    Unit::Day => time.day().into(),
                    Unit::Hour => time.hour().into(),
                    Unit::HourOfHalfDay => hour_of_half_day.into(),
                    Unit::Minute => time.minute().into(),
                    Unit::Second => time.second().into(),
                    // chrono counts a leap second as more nanoseconds.
                    Unit::Fraction => {
                        (time.nanosecond().min(999_999_999) / nanos_in_last_digit(width)).into()
                    }
                };
                format!("{number:0width$}")
            }
            Part::MonthName => MONTHS[time.month0() as usize].to_owned(),
            Part::AmOrPm => if is_afternoon { "PM" } else { "AM" }.to_owned(),
            Part::Offset {
                z_for_utc: true, ..
            } if offset_minutes == 0 => "Z".to_owned(),
            Part::Offset { colon, .. } => {
                let sign = if offset_minutes < 0 { '-' } else { '+' };
                let separator = if *colon { ":" } else { "" };
                let minutes = offset_minutes.abs();
                format!("{sign}{:02}{separator}{:02}", minutes / 60, minutes % 60)
            }
        };
        self.0.iter().map(part).collect()
    }

    fn read(&self, mut rest: &str) -> Option<DateTime<FixedOffset>> {
        // A leap year and a long month, so that a pattern without them allows any day.
        let mut year = 2000;
        let mut month = 1;
        let mut day = 1;
        let mut hour = None;
        let mut hour_of_half_day = 0;
        let mut hours_before_half_day = 0;
        let mut minute = 0;
        let mut second = 0;
        let mut nanos = 0;
        let mut offset_seconds = 0;
        for part in &self.0 {
            match part {
                Part::Literal(literal) => rest = rest.strip_prefix(*literal)?,
                Part::Number { unit, digits } => match (unit, number(&mut rest, digits)?) {
                    (Unit::Year, value) => year = value,
                    (Unit::Month, value) => month = value,
                    (Unit::Day, value) => day = value,
                    (Unit::Hour, value) => hour = Some(value),
                    (Unit::HourOfHalfDay, value @ 1..=12) => hour_of_half_day = value % 12,
                    (Unit::HourOfHalfDay, _) => return None,
                    (Unit::Minute, value) => minute = value,
                    (Unit::Second, value) => second = value,
                    (Unit::Fraction, value) => nanos = value * nanos_in_last_digit(*digits.end()),
                },
                Part::MonthName => {
                    (month, rest) = (1..)
                        .zip(MONTHS)
                        .find_map(|(n, name)| Some((n, rest.strip_prefix(name)?)))?;
                }
                Part::AmOrPm => {
                    (hours_before_half_day, rest) = [(0, "AM"), (12, "PM")]
                        .into_iter()
                        .find_map(|(hours, name)| Some((hours, rest.strip_prefix(name)?)))?;
                }
                Part::Offset {
                    z_for_utc: true, ..
                } if rest.starts_with('Z') => rest = &rest[1..],
                Part::Offset { colon, .. } => {
                    let sign = if rest.starts_with('-') { -1 } else { 1 };
                    rest = rest.strip_prefix(['+', '-'])?;
                    let hours = number(&mut rest, &(2..=2)).filter(|hours| *hours <= 18)?;
                    rest = rest.strip_prefix(if *colon { ":" } else { "" })?;
                    let minutes = number(&mut rest, &(2..=2)).filter(|minutes| *minutes < 60)?;
                    offset_seconds = sign * i32::try_from((hours * 60 + minutes) * 60).ok()?;
                }
            }
        }

        let hour = hour.unwrap_or(hours_before_half_day + hour_of_half_day);
        let date = NaiveDate::from_ymd_opt(year.try_into().ok()?, month, day)?;
        let time = NaiveTime::from_hms_nano_opt(hour, minute, second, nanos)?;
        let offset = FixedOffset::east_opt(offset_seconds)?;
        let read = date.and_time(time).and_local_timezone(offset);
        read.single().filter(|_| rest.is_empty())
    }
}

/// For a fraction of a second that has so many digits.
fn nanos_in_last_digit(digits: usize) -> u32 {
    (digits..9).fold(1, |nanos, _| nanos * 10)
}

fn field(letter: char, count: usize) -> Option<Part> {
    let exactly = |unit| Part::Number {
        unit,
        digits: count..=count,
    };
    let up_to_two = |unit| Part::Number {
        unit,
        digits: count..=2,
    };
    Some(match (letter, count) {
        ('y' | 'u', 2 | 4) => exactly(Unit::Year),
        ('M', 1 | 2) => up_to_two(Unit::Month),
        ('M', 3) => Part::MonthName,
        ('d', 1 | 2) => up_to_two(Unit::Day),
        ('H', 1 | 2) => up_to_two(Unit::Hour),
        ('h', 1 | 2) => up_to_two(Unit::HourOfHalfDay),
        ('m', 1 | 2) => up_to_two(Unit::Minute),
        ('s', 1 | 2) => up_to_two(Unit::Second),
        ('S', 1..=9) => exactly(Unit::Fraction),
        ('a', 1) => Part::AmOrPm,
        ('X', 2 | 3) => Part::Offset {
            colon: count == 3,
            z_for_utc: true,
        },
        ('Z', 1..=3) => Part::Offset {
            colon: false,
            z_for_utc: false,
        },
        _ => return None,
    })
}

fn number(rest: &mut &str, digits: &RangeInclusive<usize>) -> Option<u32> {
    let length = rest
        .bytes()
        .take(*digits.end())
        .take_while(u8::is_ascii_digit)
        .count();
    let (number, after) = rest.split_at(length);
    *rest = after;
    number.parse().ok().filter(|_| digits.contains(&length))
}

#[cfg(test)]
mod tests {
    use super::DatePattern;

    #[test]
    fn widths_and_the_calendar_are_enforced() {
        for (pattern, text, expected) in [
            ("yyyy-MM-dd HH:mm:ss", "2024-02-29 23:59:59", true),
            ("yyyy-MM-dd HH:mm:ss", "2023-02-29 23:59:59", false),
            ("yyyy-MM-dd HH:mm:ss", "2024-2-29 23:59:59", false),
            ("yyyy-MM-dd HH:mm:ss", "2024-02-29 24:00:00", false),
            ("yyyy-MM-dd", "2024-02-29 ", false),
            ("d MMM yy", "5 Jan 26", true),
            ("MM/dd", "02/29", true),
            ("hh:mm a", "00:30 AM", false),
            (
                "yyyyMMdd'T'HHmmss.SSSXXX",
                "20260105T101500.250+07:00",
                true,
            ),
            ("HH:mmXXX", "10:15Z", true),
            ("HH:mmZ", "10:15Z", false),
            ("yyyy", "２０２６", false),
        ] {
            let parsed = DatePattern::parse(pattern).unwrap();
            assert_eq!(parsed.matches(text), expected, "{pattern} {text}");
            assert!(parsed.matches(&parsed.example()), "{pattern}");
        }
    }

    #[test]
    fn a_whole_pattern_goes_to_iso_and_back() {
        for (pattern, text, iso) in [
            ("dd/MM/yyyy", "29/02/2024", Some("2024-02-29")),
            (
                "d MMM yyyy h:mm a",
                "5 Jan 2026 12:30 AM",
                Some("2026-01-05T00:30:00"),
            ),
            ("hh:mm a", "12:05 PM", Some("12:05:00")),
            (
                "yyyyMMddHHmmss.SSXXX",
                "20260105101500.05-03:30",
                Some("2026-01-05T10:15:00.050-03:30"),
            ),
            (
                "yyyy-MM-dd HH:mmXXX",
                "2026-01-05 10:15Z",
                Some("2026-01-05T10:15:00+00:00"),
            ),
            ("dd/MM/yy", "29/02/24", None),
            ("yyyy-MM-dd hh:mm", "2026-01-05 10:15", None),
            ("yyyy-MM-ddXXX", "2026-01-05Z", None),
        ] {
            let parsed = DatePattern::parse(pattern).unwrap();
            assert_eq!(parsed.to_iso(text).as_deref(), iso, "{pattern}");
            if let Some(iso) = iso {
                assert_eq!(parsed.write_iso(iso).unwrap(), text);
            }
        }
    }

    #[test]
    fn an_unknown_letter_is_named() {
        assert_eq!(
            DatePattern::parse("YYYY-MM").unwrap_err(),
            "`YYYY` is not a known field"
        );
    }
}
