//! `x-date-format`: patterns in the letters of Java's `DateTimeFormatter`.
//!
//! chrono's own parser takes `2026-1-5` for `%Y-%m-%d`, so the widths are checked here.

use std::ops::RangeInclusive;

use chrono::NaiveDate;

#[derive(Debug, Clone)]
pub struct DatePattern(Vec<Part>);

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

#[derive(Debug, Clone, Copy)]
enum Unit {
    Year,
    Month,
    Day,
    Hour,
    HourOfHalfDay,
    MinuteOrSecond,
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

    fn read(&self, mut rest: &str) -> Option<NaiveDate> {
        // A leap year and a long month, so that a pattern without them allows any day.
        let mut year = 2000;
        let mut month = 1;
        let mut day = 1;
        for part in &self.0 {
            match part {
                Part::Literal(literal) => rest = rest.strip_prefix(*literal)?,
                Part::Number { unit, digits } => match (unit, number(&mut rest, digits)?) {
                    (Unit::Year, value) => year = value,
                    (Unit::Month, value) => month = value,
                    (Unit::Day, value) => day = value,
                    (Unit::Hour, 0..24)
                    | (Unit::HourOfHalfDay, 1..=12)
                    | (Unit::MinuteOrSecond, 0..60) => {}
                    (Unit::Fraction, _) => {}
                    _ => return None,
                },
                Part::MonthName => {
                    (month, rest) = (1..)
                        .zip(MONTHS)
                        .find_map(|(n, name)| Some((n, rest.strip_prefix(name)?)))?;
                }
                Part::AmOrPm => {
                    rest = rest
                        .strip_prefix("AM")
                        .or_else(|| rest.strip_prefix("PM"))?
                }
                Part::Offset {
                    z_for_utc: true, ..
                } if rest.starts_with('Z') => rest = &rest[1..],
                Part::Offset { colon, .. } => {
                    rest = rest.strip_prefix(['+', '-'])?;
                    number(&mut rest, &(2..=2)).filter(|hours| *hours <= 18)?;
                    rest = rest.strip_prefix(if *colon { ":" } else { "" })?;
                    number(&mut rest, &(2..=2)).filter(|minutes| *minutes < 60)?;
                }
            }
        }
        NaiveDate::from_ymd_opt(year.try_into().ok()?, month, day).filter(|_| rest.is_empty())
    }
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
        ('m' | 's', 1 | 2) => up_to_two(Unit::MinuteOrSecond),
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
    fn an_unknown_letter_is_named() {
        assert_eq!(
            DatePattern::parse("YYYY-MM").unwrap_err(),
            "`YYYY` is not a known field"
        );
    }
}
