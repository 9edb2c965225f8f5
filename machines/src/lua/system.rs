//! What Lua's `os` and `math.random` ask of the system.

use std::cell::RefCell;
use std::fmt::Write;
use std::sync::LazyLock;
use std::time::Instant;

use aam_runtime::Console;
use aam_runtime::view::Map;
use chrono::{DateTime, Local, Months, NaiveDate, TimeDelta, TimeZone, Utc};
use rand_xoshiro::Xoshiro256StarStar;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::file::{number, path};
use super::{Bytes, Float};

// Until a program sets it, the seed is fixed, so that the command gives the same output each time.
thread_local!(static RANDOM: RefCell<Xoshiro256StarStar> = RefCell::new(Xoshiro256StarStar::seed_from_u64(0)));

/// From `low` to `high`, each as likely.
pub fn random(_: &mut Console, low: &i64, high: &i64) -> i64 {
    let range = high.wrapping_sub(*low) as u64;
    let draws = std::iter::repeat_with(|| {
        RANDOM.with_borrow_mut(Rng::next_u64) & u64::MAX.unbounded_shr(range.leading_zeros())
    });
    low.wrapping_add({ draws }.find(|draw| *draw <= range).unwrap_or(0) as i64)
}

pub fn seed(_: &mut Console, first: &i64, second: &i64) {
    RANDOM.set(Xoshiro256StarStar::seed_from_u64((first ^ second.rotate_left(32)) as u64));
}

pub fn argument(console: &mut Console, number: &i64) -> Option<Bytes> {
    console.arguments().get(*number as usize).map(|argument| argument.as_str().into())
}

pub fn remove(_: &mut Console, name: &Bytes) -> Option<i64> {
    let path = path(name);
    if path.is_dir() { std::fs::remove_dir(path) } else { std::fs::remove_file(path) }.err().map(number)
}

pub fn rename(_: &mut Console, from: &Bytes, to: &Bytes) -> Option<i64> {
    std::fs::rename(path(from), path(to)).err().map(number)
}

pub fn variable(_: &mut Console, name: &Bytes) -> Option<Bytes> {
    std::env::var_os(name.to_string()).map(|value| value.into_encoded_bytes().into())
}

/// It makes the file, so that no other process gets the name.
pub fn temporary_name(_: &mut Console) -> Bytes {
    let mut paths = (0..1000).map(|count| std::env::temp_dir().join(format!("lua_{}_{count}", std::process::id())));
    Bytes::shown(&paths.find(|path| std::fs::File::create_new(path).is_ok()).unwrap_or_default().display())
}

/// The seconds since it was first asked.
pub fn clock(_: &mut Console) -> Float {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    Float(START.elapsed().as_secs_f64())
}

pub fn now(_: &mut Console) -> i64 {
    Utc::now().timestamp()
}

/// The local time with a year, month, day, hour, minute and second, each of which may be out of its range.
pub fn time(_: &mut Console, fields: &Map<'_>) -> Option<i64> {
    let fields: Vec<i64> = fields
        .entries()
        .filter_map(|(_, field)| field.get::<i64>())
        .filter(|own| i32::try_from(*own).is_ok())
        .collect();
    let [year, month, day, hour, minute, second] = fields[..] else { return None };
    let january = NaiveDate::from_ymd_opt((year + (month - 1).div_euclid(12)).try_into().ok()?, 1, 1)?;
    let start = january.checked_add_months(Months::new((month - 1).rem_euclid(12) as u32))?.and_hms_opt(0, 0, 0)?;
    let moment =
        start.checked_add_signed(TimeDelta::try_seconds((((day - 1) * 24 + hour) * 60 + minute) * 60 + second)?)?;
    // A time that the change to summer time skips has the offset of the day before.
    let skipped = || {
        Some(
            Local.from_local_datetime(&moment.checked_sub_signed(TimeDelta::days(1))?).earliest()?.timestamp() + 86_400,
        )
    };
    Local.from_local_datetime(&moment).earliest().map(|own| own.timestamp()).or_else(skipped)
}

/// By a format of C's `strftime`. After `!` the time is universal.
pub fn date(_: &mut Console, format: &Bytes, time: &i64) -> Option<Bytes> {
    let (format, moment, mut text) = (format.to_string(), DateTime::from_timestamp(*time, 0)?, String::new());
    let written = match format.strip_prefix('!') {
        Some(format) => write!(text, "{}", moment.format(format)),
        None => write!(text, "{}", moment.with_timezone(&Local).format(&format)),
    };
    written.ok().map(|()| text.as_str().into())
}
