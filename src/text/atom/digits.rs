//! Recognises groups of digits with marks between them: dates, clock times, scores and serial numbers.

use std::ops::RangeInclusive;

use super::Solitary;
use super::cursor::Cursor;

const RATIO: char = '∶';
const YEARS: RangeInclusive<u32> = 1000..=2999;
const MONTHS: RangeInclusive<u32> = 1..=12;
const DAYS: RangeInclusive<u32> = 1..=31;
const HOURS: RangeInclusive<u32> = 0..=24;
const MINUTES: RangeInclusive<u32> = 0..=59;
/// The most digits on either side of a score that has a Chinese colon among ASCII digits.
const SCORE_DIGITS: usize = 3;
const MOST_AREA_CODE_DIGITS: usize = 4;
const LEAST_SUBSCRIBER_DIGITS: usize = 7;

#[derive(Clone, Copy)]
struct Group {
    digits: usize,
    value: u32,
    has_leading_zero: bool,
}

impl Group {
    fn read(cursor: &mut Cursor) -> Option<Self> {
        let starts_with_zero = cursor.peek() == Some('0');
        let mut digits = 0;
        let mut value = 0_u32;
        while let Some(digit) = cursor.take_if(|c| c.is_ascii_digit()).and_then(|c| c.to_digit(10)) {
            digits += 1;
            value = value.saturating_mul(10).saturating_add(digit);
        }
        (digits > 0).then_some(Self { digits, value, has_leading_zero: starts_with_zero && digits > 1 })
    }

    /// Reads `mark` and a group, or else nothing.
    fn read_after(mark: char, cursor: &mut Cursor) -> Option<Self> {
        let mut ahead = *cursor;
        let group = if ahead.take(mark) { Self::read(&mut ahead)? } else { return None };
        *cursor = ahead;
        Some(group)
    }

    fn is_year(self) -> bool {
        self.digits == 4 && YEARS.contains(&self.value)
    }

    /// With one digit or two.
    fn is_in(self, values: RangeInclusive<u32>) -> bool {
        self.digits <= 2 && values.contains(&self.value)
    }

    fn is_minutes(self) -> bool {
        self.digits == 2 && self.is_in(MINUTES)
    }
}

/// The length in bytes and the kind of the pattern that starts `text`, if one does.
pub fn find(text: &str) -> Option<(usize, Solitary)> {
    let start = Cursor::new(text);
    if let Some(end) = date(start).or_else(|| clock_time(start)) {
        return Some((end.at, Solitary::Time));
    }
    let end = score(start).or_else(|| serial_number(start))?;
    Some((end.at, Solitary::Number))
}

fn goes_on_with(mark: char, mut cursor: Cursor) -> bool {
    Group::read_after(mark, &mut cursor).is_some()
}

/// It makes one number with the digits before it, as in `1:10万` and `5000-1万`.
fn is_multiplier(c: char) -> bool {
    matches!(c, '万' | '萬' | '亿' | '億')
}

/// Whether the digits before `cursor` belong to a quantity, as in `2.5`, `5%`, `5kg` and `5,000`.
fn starts_quantity(mut cursor: Cursor) -> bool {
    let has_unit = cursor.sees(|c| c.is_ascii_alphabetic() || c == '%' || c == '‰');
    let has_thousands = cursor.rest().starts_with(',') && {
        let mut ahead = cursor;
        Group::read_after(',', &mut ahead).is_some_and(|group| group.digits == 3)
    };
    has_unit || has_thousands || Group::read_after('.', &mut cursor).is_some()
}

/// `2024-03-15`, `2024/3/15`, `15.3.2024`, `2024-03` or `2024-03-15T18:45:00Z`.
fn date(mut cursor: Cursor) -> Option<Cursor> {
    let first = Group::read(&mut cursor)?;
    let mark = cursor.peek().filter(|c| matches!(c, '-' | '/' | '.'))?;
    let second = Group::read_after(mark, &mut cursor)?;
    let Some(third) = Group::read_after(mark, &mut cursor) else {
        let is_month = first.is_year() && second.digits == 2 && second.is_in(MONTHS);
        return (is_month && mark != '.' && !starts_quantity(cursor)).then_some(cursor);
    };
    let is_day = |month: Group, day: Group| month.is_in(MONTHS) && day.is_in(DAYS);
    let has_year_first = first.is_year() && is_day(second, third);
    let has_year_last = third.is_year() && (is_day(first, second) || is_day(second, first));
    if !(has_year_first || has_year_last) || goes_on_with(mark, cursor) {
        return None;
    }
    Some(iso_time(cursor).unwrap_or(cursor))
}

/// What follows the date in ISO 8601.
fn iso_time(mut cursor: Cursor) -> Option<Cursor> {
    cursor.take_if(|c| c == 'T')?;
    let mut end = clock_time(cursor)?;
    let mut zone = end;
    if zone.take_if(|c| c == '+' || c == '-').is_some() {
        return clock_time(zone).or(Some(end));
    }
    end.take('Z');
    Some(end)
}

/// `8:45`, `23:59:07` or `23:59:07.250`.
fn clock_time(mut cursor: Cursor) -> Option<Cursor> {
    let hours = Group::read(&mut cursor).filter(|hours| hours.is_in(HOURS))?;
    Group::read_after(':', &mut cursor).filter(|minutes| minutes.is_minutes())?;
    if let Some(seconds) = Group::read_after(':', &mut cursor) {
        if !seconds.is_minutes() {
            return None;
        }
        Group::read_after('.', &mut cursor);
    }
    let is_ratio = goes_on_with(':', cursor) || goes_on_with('.', cursor) || cursor.peek() == Some('%');
    let is_map_scale = hours.value == 1 && cursor.sees(is_multiplier);
    (!is_ratio && !is_map_scale).then_some(cursor)
}

/// `3:2`, `1∶2.5` or `6:2:2`.
fn score(mut cursor: Cursor) -> Option<Cursor> {
    let is_half_width = cursor.rest().starts_with(|c: char| c.is_ascii());
    let first = Group::read(&mut cursor)?;
    Group::read_after('.', &mut cursor);
    let mut end = None;
    while let Some(mark) = cursor.peek().filter(|&c| c == ':' || c == RATIO) {
        // Such a colon may be the sentence's own, as in 图1：2023年.
        let is_doubtful = is_half_width && cursor.rest().starts_with('：');
        let Some(next) = Group::read_after(mark, &mut cursor) else { break };
        Group::read_after('.', &mut cursor);
        if starts_quantity(cursor)
            || cursor.sees(is_multiplier)
            || (is_doubtful && first.digits.max(next.digits) > SCORE_DIGITS)
        {
            break;
        }
        end = Some(cursor);
    }
    end
}

/// `021-55550123`, `978-7-5086` or `2-1`, but no range such as `3-5`.
fn serial_number(mut cursor: Cursor) -> Option<Cursor> {
    let first = Group::read(&mut cursor)?;
    let second = Group::read_after('-', &mut cursor)?;
    if starts_quantity(cursor) || (second.digits < LEAST_SUBSCRIBER_DIGITS && cursor.sees(is_multiplier)) {
        return None;
    }
    let mut end = (!is_range(first, second)).then_some(cursor);
    while Group::read_after('-', &mut cursor).is_some() && !starts_quantity(cursor) {
        end = Some(cursor);
    }
    end
}

fn is_range(from: Group, to: Group) -> bool {
    let is_telephone = from.digits <= MOST_AREA_CODE_DIGITS && to.digits >= LEAST_SUBSCRIBER_DIGITS;
    from.value < to.value && !from.has_leading_zero && !to.has_leading_zero && !is_telephone
}
