//! The coordinate system that a `.prj` file names, in well-known text.

use talweg_core::quantity::Invalid;

use crate::ground::{REPROJECT, System};

/// ESRI's dialect has no codes. These names are followed by a zone's number, which is added to the code.
const ZONES: [(&str, char, u32); 4] = [
    ("wgs1984utmzone", 'n', 32600),
    ("wgs1984utmzone", 's', 32700),
    ("etrs1989utmzone", 'n', 25800),
    ("nad1983utmzone", 'n', 26900),
];
const NAMES: [(&str, u32); 4] = [
    ("rgf1993lambert93", 2154),
    ("ch1903+lv95", 2056),
    ("ch1903lv03", 21781),
    ("wgs1984webmercatorauxiliarysphere", 3857),
];

pub fn system(text: &str) -> Result<System, Invalid> {
    let lower = text.to_lowercase();
    if lower.contains("foot") || lower.contains("feet") {
        return Err(Invalid::new("it is in feet, not metres", REPROJECT));
    }
    let Some(start) = text.find("PROJCS[").or_else(|| text.find("PROJCRS[")) else {
        return match text.contains("GEOGC") || text.contains("GEODCRS") {
            true => Err(Invalid::new("it is in degrees, not metres", REPROJECT)),
            false => Ok(System::Unnamed),
        };
    };
    let items = items(&text[start..]);
    let name = items.first().map_or("", |name| name.trim_matches('"'));
    let authority = items.iter().find(|item| item.starts_with("AUTHORITY[\"EPSG\"") || item.starts_with("ID[\"EPSG\""));
    let code = authority.and_then(|item| item.split(|c: char| !c.is_ascii_digit()).find_map(|part| part.parse().ok()));
    Ok(code.or_else(|| code_of(name)).map_or_else(|| System::Other(name.to_owned()), System::of_code))
}

/// What stands between the commas of the first pair of brackets.
fn items(text: &str) -> Vec<&str> {
    let mut items = Vec::new();
    let mut depth = 0;
    let mut from = 0;
    let mut is_quoted = false;
    for (at, character) in text.char_indices() {
        match character {
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '[' if depth == 0 => (depth, from) = (1, at + 1),
            '[' => depth += 1,
            ']' if depth > 1 => depth -= 1,
            ',' | ']' if depth == 1 => {
                items.push(text[from..at].trim());
                from = at + 1;
                if character == ']' {
                    break;
                }
            }
            _ => {}
        }
    }
    items
}

fn code_of(name: &str) -> Option<u32> {
    let name: String = name.to_lowercase().chars().filter(|&c| c.is_alphanumeric() || c == '+').collect();
    let zoned = |&(start, end, code): &(&str, char, u32)| {
        Some(code + u32::from(name.strip_prefix(start)?.strip_suffix(end)?.parse::<u8>().ok()?))
    };
    ZONES.iter().find_map(zoned).or_else(|| NAMES.iter().find(|known| known.0 == name).map(|known| known.1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_code_is_the_projections_own_and_not_that_of_a_part() {
        let base = r#"GEOGCS["a",AUTHORITY["EPSG","4326"]],UNIT["metre",1,AUTHORITY["EPSG","9001"]]"#;
        let named = |name: &str, end: &str| system(&format!("PROJCS[\"{name}\",{base}{end}]")).unwrap();
        assert_eq!(named("x, [y]", r#",AUTHORITY["EPSG","31254"]"#), System::Epsg(31254));
        assert_eq!(named("WGS_1984_UTM_Zone_32N", ""), System::Epsg(32632));
        assert_eq!(named("Mine", ""), System::Other("Mine".to_owned()));
        assert!(system(base).unwrap_err().cause.contains("degrees"));
        assert!(system(r#"PROJCS["a",UNIT["Foot_US",0.3048]]"#).unwrap_err().cause.contains("feet"));
    }
}
