//! Functions of text. Positions count characters, from 1.

use std::cell::RefCell;

use regex::Regex;
use talweg_core::error::Result;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::arguments::{Arguments, Function};
use crate::refusal::{Failure, invalid, short};
use crate::scalar::cast::cast;
use crate::scalar::expression::Scalar;
use crate::scalar::operators::coalesce;
use crate::scalar::per_row::{Value, check_text_bytes, per_row, try_per_row};
use crate::scalar::types::Type;

pub const FUNCTIONS: &[Function] = &[
    ("lower", |call| of_one(call, str::to_lowercase)),
    ("upper", |call| of_one(call, str::to_uppercase)),
    ("length char_length character_length", |call| of_one(call, |text| text.chars().count() as i64)),
    ("octet_length", |call| of_one(call, |text| text.len() as i64)),
    ("bit_length", |call| of_one(call, |text| 8 * text.len() as i64)),
    ("reverse", |call| of_one(call, reversed)),
    ("normalize", normalize),
    ("concat", |call| joined(texts(call.count(1..=usize::MAX)?)?, "")),
    ("concat_ws", |call| joined(texts(call.count(2..=usize::MAX)?)?.split_off(1), call.constant_text(0)?)),
    ("substr substring", substring),
    ("left", |call| end_of(call, |characters, kept| &characters[..kept])),
    ("right", |call| end_of(call, |characters, kept| &characters[characters.len() - kept..])),
    ("trim", |call| trim(call, |text, is_cut| text.trim_matches(is_cut))),
    ("ltrim", |call| trim(call, |text, is_cut| text.trim_start_matches(is_cut))),
    ("rtrim", |call| trim(call, |text, is_cut| text.trim_end_matches(is_cut))),
    ("lpad", |call| pad(call, |text, padding| padding + text)),
    ("rpad", |call| pad(call, |text, padding| text.to_owned() + &padding)),
    ("replace", replace),
    ("split_part", split_part),
    ("strpos instr", position),
    ("contains", |call| test(call, |text, part| text.contains(part))),
    ("starts_with", |call| test(call, |text, part| text.starts_with(part))),
    ("ends_with", |call| test(call, |text, part| text.ends_with(part))),
    ("regexp_like", |call| match call.count(2..=3)?.has(2) {
        true => matches(call.any(0), call.any(1), call.constant_text(2)?),
        false => matches(call.any(0), call.any(1), ""),
    }),
];

fn texts(call: &Arguments<'_>) -> Result<Vec<Scalar>> {
    (0..call.values.len()).map(|index| call.text(index)).collect()
}

fn of_one<T: Value>(call: &Arguments<'_>, formula: fn(&str) -> T) -> Result<Scalar> {
    Ok(per_row(call.name, texts(call.exactly(1)?)?, move |row| formula(row.text(0))))
}

/// An accent stays on its letter.
fn reversed(text: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    characters.chunk_by(|_, &next| is_combining_mark(next)).rev().flatten().collect()
}

fn test(call: &Arguments<'_>, holds: fn(&str, &str) -> bool) -> Result<Scalar> {
    Ok(per_row(call.name, texts(call.exactly(2)?)?, move |row| holds(row.text(0), row.text(1))))
}

fn normalize(call: &Arguments<'_>) -> Result<Scalar> {
    let name = if call.count(1..=2)?.has(1) { call.constant_text(1)?.to_uppercase() } else { "NFC".to_owned() };
    let form: fn(&str) -> String = match name.as_str() {
        "NFC" => |text| text.nfc().collect(),
        "NFD" => |text| text.nfd().collect(),
        "NFKC" => |text| text.nfkc().collect(),
        "NFKD" => |text| text.nfkd().collect(),
        _ => return Err(call.needs(1, "a form of Unicode", "write NFC, NFD, NFKC or NFKD")),
    };
    Ok(per_row(&name, vec![call.text(0)?], move |row| form(row.text(0))))
}

/// `||`, which is null if any part is.
pub fn concatenate(parts: Vec<Scalar>) -> Result<Scalar> {
    let count = parts.len();
    let parts = parts.into_iter().map(|part| cast(part, &Type::Text)).collect::<Result<_>>()?;
    Ok(per_row::<String>("||", parts, move |row| (0..count).map(|part| row.text(part)).collect()))
}

/// Null parts are left out, with their separators.
fn joined(parts: Vec<Scalar>, separator: &str) -> Result<Scalar> {
    let marked = |part| coalesce(vec![concatenate(vec![Scalar::text(separator), part])?, Scalar::text("")]);
    let all = concatenate(parts.into_iter().map(marked).collect::<Result<_>>()?)?;
    let first = separator.len();
    Ok(per_row(&format!("after {first}"), vec![all], move |row| {
        row.text(0).get(first..).unwrap_or_default().to_owned()
    }))
}

/// A negative start counts from the end, and a negative length backwards.
fn substring(call: &Arguments<'_>) -> Result<Scalar> {
    let length = if call.count(2..=3)?.has(2) { call.integer(2)? } else { Scalar::integer(i64::MAX) };
    Ok(per_row::<String>("substr", vec![call.text(0)?, call.integer(1)?, length], |row| {
        let text = row.text(0);
        let start = if row.integer(1) < 0 { text.chars().count() as i64 + row.integer(1) } else { row.integer(1) - 1 };
        let end = start.saturating_add(row.integer(2));
        let [from, to] = [start.min(end), start.max(end)].map(|index| index.max(0) as usize);
        text.chars().take(to).skip(from).collect()
    }))
}

/// A negative count is that of the characters left out.
fn end_of(call: &Arguments<'_>, end: fn(&[char], usize) -> &[char]) -> Result<Scalar> {
    Ok(per_row::<String>(call.name, vec![call.exactly(2)?.text(0)?, call.integer(1)?], move |row| {
        let characters: Vec<char> = row.text(0).chars().collect();
        let length = characters.len() as i64;
        let kept = if row.integer(1) < 0 { length + row.integer(1) } else { row.integer(1) };
        end(&characters, kept.clamp(0, length) as usize).iter().collect()
    }))
}

fn trim(call: &Arguments<'_>, cut: for<'a> fn(&'a str, &[char]) -> &'a str) -> Result<Scalar> {
    let is_listed = call.count(1..=2)?.has(1);
    Ok(per_row(call.name, texts(call)?, move |row| {
        let unwanted: Vec<char> = match is_listed {
            true => row.text(1).chars().collect(),
            false => row.text(0).chars().filter(|character| character.is_whitespace()).collect(),
        };
        cut(row.text(0), &unwanted).to_owned()
    }))
}

/// A longer text is cut to the length.
fn pad(call: &Arguments<'_>, join: fn(&str, String) -> String) -> Result<Scalar> {
    let fill = if call.count(2..=3)?.has(2) { call.text(2)? } else { Scalar::text(" ") };
    Ok(try_per_row(call.name, vec![call.text(0)?, call.integer(1)?, fill], move |row| {
        let length = row.integer(1).max(0) as usize;
        check_text_bytes(length)?;
        let text: String = row.text(0).chars().take(length).collect();
        Ok(Some(join(&text, row.text(2).chars().cycle().take(length - text.chars().count()).collect())))
    }))
}

fn replace(call: &Arguments<'_>) -> Result<Scalar> {
    Ok(try_per_row("replace", texts(call.exactly(3)?)?, |row| {
        let [text, old, new] = [0, 1, 2].map(|operand| row.text(operand));
        if old.is_empty() {
            return Ok(Some(text.to_owned()));
        }
        check_text_bytes(text.matches(old).count().saturating_mul(new.len()))?;
        Ok(Some(text.replace(old, new)))
    }))
}

/// A negative number counts from the end. A part that is not there is an empty text.
fn split_part(call: &Arguments<'_>) -> Result<Scalar> {
    Ok(per_row("split_part", vec![call.exactly(3)?.text(0)?, call.text(1)?, call.integer(2)?], |row| {
        let parts: Vec<&str> =
            if row.text(1).is_empty() { vec![row.text(0)] } else { row.text(0).split(row.text(1)).collect() };
        let index = if row.integer(2) < 0 { parts.len() as i64 + row.integer(2) } else { row.integer(2) - 1 };
        usize::try_from(index).ok().and_then(|index| parts.get(index).copied()).unwrap_or_default().to_owned()
    }))
}

/// It is 0 where the part is not found.
fn position(call: &Arguments<'_>) -> Result<Scalar> {
    Ok(per_row("strpos", texts(call.exactly(2)?)?, |row| {
        row.text(0).find(row.text(1)).map_or(0, |byte| row.text(0)[..byte].chars().count() as i64 + 1)
    }))
}

/// Whether a regular expression is found in the text.
pub fn matches(text: Scalar, pattern: Scalar, flags: &str) -> Result<Scalar> {
    let prefix = if flags.is_empty() { String::new() } else { format!("(?{flags})") };
    search(&format!("~ {flags}"), text, pattern, move |pattern| format!("{prefix}{pattern}"))
}

pub fn like(text: Scalar, pattern: Scalar, escape: Option<char>, ignores_case: bool) -> Result<Scalar> {
    let name = format!("like {escape:?} {ignores_case}");
    search(&name, text, pattern, move |pattern| like_as_regex(pattern, escape, ignores_case))
}

/// A pattern is compiled again only when it differs from that of the row before.
fn search(name: &str, text: Scalar, pattern: Scalar, as_regex: impl Fn(&str) -> String + 'static) -> Result<Scalar> {
    let first = pattern.constant_text().unwrap_or_default();
    let last = RefCell::new((first.to_owned(), compile(&as_regex(first))?));
    Ok(try_per_row(name, vec![cast(text, &Type::Text)?, cast(pattern, &Type::Text)?], move |row| {
        let (pattern, regex) = &mut *last.borrow_mut();
        if pattern != row.text(1) {
            *regex = compile(&as_regex(row.text(1))).map_err(Failure)?;
            row.text(1).clone_into(pattern);
        }
        Ok(Some(regex.is_match(row.text(0))))
    }))
}

pub fn compile(pattern: &str) -> Result<Regex> {
    Regex::new(pattern).map_err(|error| invalid(short(error), "correct the regular expression"))
}

pub fn like_as_regex(pattern: &str, escape: Option<char>, ignores_case: bool) -> String {
    let mut regex = String::from(if ignores_case { "(?is)^" } else { "(?s)^" });
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        match character {
            _ if Some(character) == escape => {
                regex += &regex::escape(&characters.next().unwrap_or(character).to_string())
            }
            '%' => regex += ".*",
            '_' => regex += ".",
            _ => regex += &regex::escape(&character.to_string()),
        }
    }
    regex + "$"
}
