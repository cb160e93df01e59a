//! A query with its parameters bound. It is rebuilt from tokens, so a value can only be a literal.

use serde::Serialize;
use serde_json::Value;
use sqlparser::dialect::GenericDialect;
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Token, Tokenizer};

use talweg_core::error::{Error, Result};
use talweg_core::table::Cell;

const MAX_TOKENS: usize = 20_000;
/// A chain of operators is followed by recursion.
const MAX_OPERATORS: usize = 1000;

/// Comments and layout are gone, so they do not change a cache key.
#[derive(Clone, Debug, Serialize)]
pub struct Query(pub(crate) String);

impl Query {
    /// `param` gives the value of `name` or `name.0`.
    pub fn bind(query: &str, param: impl Fn(&str) -> Result<Value>) -> Result<Self> {
        let tokens = Tokenizer::new(&GenericDialect, query).with_unescape(false).tokenize().map_err(|error| {
            Error::input("the query is not valid").cause(error.to_string()).hint("close each quote and comment")
        })?;
        if tokens.iter().filter(|token| !matches!(token, Token::Whitespace(_))).count() > MAX_TOKENS
            || tokens.iter().filter(|token| is_operator(token)).count() > MAX_OPERATORS
        {
            return Err(Error::input("the query is too long")
                .cause(format!("the limit is {MAX_TOKENS} words and signs, of which {MAX_OPERATORS} operators"))
                .hint("split it into stages, and keep tables of data in files"));
        }
        let mut text = String::new();
        let mut rest = &tokens[..];
        while let Some((token, after)) = rest.split_first() {
            rest = after;
            match token {
                Token::Whitespace(_) if text.is_empty() || text.ends_with(' ') => {}
                Token::Whitespace(_) => text.push(' '),
                Token::Placeholder(name) if name.starts_with('$') => {
                    let path = path(&name[1..], &mut rest);
                    let mut next = rest.iter().filter(|token| !matches!(token, Token::Whitespace(_)));
                    let next = [(); 2].map(|()| next.next().unwrap_or(&Token::EOF));
                    let in_brackets = text.trim_end().ends_with('(') && *next[0] == Token::RParen;
                    let mut value = param(&path)?;
                    if type_is_moot(text.trim_end(), next) {
                        value = value.as_f64().and_then(|real| Cell::Real(real).whole()).map_or(value, Value::from);
                    }
                    let literal = literal(&value, in_brackets);
                    text += &literal.map_err(|error| error.within(format!("`${path}`")))?;
                }
                Token::Number(digits, _) => text += &number(digits),
                other => text += &other.to_string(),
            }
        }
        Ok(Self(text.trim_end().to_owned()))
    }
}

fn is_operator(token: &Token) -> bool {
    use Keyword::{AND, BETWEEN, EXCEPT, ILIKE, IN, INTERSECT, IS, JOIN, LIKE, OR, UNION, WHEN, XOR};
    match token {
        Token::Word(word) => matches!(
            word.keyword,
            AND | BETWEEN | EXCEPT | ILIKE | IN | INTERSECT | IS | JOIN | LIKE | OR | UNION | WHEN | XOR
        ),
        Token::Whitespace(_) | Token::Number(..) | Token::SingleQuotedString(_) | Token::Placeholder(_) => false,
        _ => !matches!(token, Token::Comma | Token::LParen | Token::RParen | Token::Period),
    }
}

/// A value that is only compared, or cast to a real number, means the same as 2 and as 2.0, so both get one key.
fn type_is_moot(before: &str, next: [&Token; 2]) -> bool {
    let is = |token: &Token, keyword| matches!(token, Token::Word(word) if word.keyword == keyword);
    let is_operand = !matches!(next[0], Token::Word(_) | Token::EOF | Token::RParen | Token::Comma);
    before.ends_with(['<', '>', '=']) && !is_operand
        || before.ends_with('(') && is(next[0], Keyword::AS) && is(next[1], Keyword::DOUBLE)
}

/// Takes the `.0` and `.key` that follow a parameter's name.
fn path(name: &str, rest: &mut &[Token]) -> String {
    let mut path = name.to_owned();
    loop {
        match *rest {
            [Token::Number(index, _), after @ ..] if index.starts_with('.') => (path, *rest) = (path + index, after),
            [Token::Period, Token::Word(word), after @ ..] => (path, *rest) = (path + "." + &word.value, after),
            [Token::Period, Token::Number(index, _), after @ ..] => (path, *rest) = (path + "." + index, after),
            _ => return path,
        }
    }
}

/// A real number is always written with a point.
fn number(digits: &str) -> String {
    match digits.find(['e', 'E']) {
        Some(at) if !digits.contains('.') => format!("{}.0{}", &digits[..at], &digits[at..]),
        _ => digits.to_owned(),
    }
}

fn literal(value: &Value, in_brackets: bool) -> Result<String> {
    Ok(match value {
        Value::Null => "NULL".to_owned(),
        Value::Bool(value) => value.to_string(),
        // After a minus sign, a second would start a comment.
        Value::Number(value) if value.to_string().starts_with('-') => format!("({})", number(&value.to_string())),
        Value::Number(value) => number(&value.to_string()),
        Value::String(text) => format!("'{}'", text.replace('\'', "''")),
        Value::Array(items) => {
            let items = items.iter().map(|item| literal(item, false)).collect::<Result<Vec<_>>>()?.join(", ");
            if in_brackets { items } else { format!("({items})") }
        }
        Value::Object(_) => {
            return Err(Error::input("the parameter cannot stand in a query")
                .cause("it holds `key: value` pairs")
                .hint("name one of its values, as in `$name.key`"));
        }
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn bound(query: &str) -> String {
        let params =
            json!({"text": "x'; drop \\", "low": -2, "two": 2.0, "tiny": 1e-9, "list": [1, 2.5], "map": {"key": [7]}});
        let param = |path: &str| Ok(params.pointer(&format!("/{}", path.replace('.', "/"))).unwrap().clone());
        Query::bind(query, param).unwrap().0
    }

    #[test]
    fn values_become_literals() {
        assert_eq!(bound("select $text, 1-$low, $tiny, 1e6"), r"select 'x''; drop \', 1-(-2), 1.0e-9, 1.0e6");
        assert_eq!(bound("x in $list or x in ($list)"), "x in (1, 2.5) or x in (1, 2.5)");
        assert_eq!(bound("$list.1 + $map.key.0"), "2.5 + 7");
    }

    #[test]
    fn a_whole_real_keeps_its_point_only_where_it_matters() {
        assert_eq!(bound("x < $two and cast($two as double) = $two"), "x < 2 and cast(2 as double) = 2");
        assert_eq!(bound("select $two where x < $two / 4"), "select 2.0 where x < 2.0 / 4");
    }

    #[test]
    fn quoted_text_is_kept_and_layout_is_not() {
        assert_eq!(
            bound("\n select  '$low  it''s' -- $note\n as \"a  \"\"b\"\n"),
            "select '$low  it''s' as \"a  \"\"b\""
        );
    }
}
