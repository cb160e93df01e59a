//! A query's text to its syntax tree.

use indexmap::IndexSet;
use sqlparser::ast::{self, BinaryOperator, Statement};
use sqlparser::dialect::GenericDialect;
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserOptions};
use sqlparser::tokenizer::{Token, Tokenizer};
use talweg_core::error::{Error, Result};

use crate::refusal::invalid;

/// The parser takes all that follows `is distinct from` as its operand, even an `and`. So those words are replaced by
/// an operator that binds as `=` does. This one is free, since the forms of `~~` are spelt as `like` beforehand.
pub const IS_DISTINCT_FROM: BinaryOperator = BinaryOperator::PGNotLikeMatch;

pub fn parse(text: &str) -> Result<ast::Query> {
    let tokens = Tokenizer::new(&GenericDialect, text).tokenize().map_err(unreadable)?;
    // The parser would read `1_000` as 1, named `_000`.
    if let Some([number, rest]) = tokens.windows(2).find(|pair| is_split_number(pair)) {
        return Err(invalid(format!("`{number}{rest}` is not a number"), "write its digits with nothing between them"));
    }
    let options = ParserOptions::new().with_trailing_commas(true);
    let mut parser = Parser::new(&GenericDialect).with_options(options).with_tokens(respelt(tokens));
    match <[Statement; 1]>::try_from(parser.parse_statements().map_err(unreadable)?) {
        Ok([Statement::Query(query)]) => Ok(*query),
        _ => Err(invalid("it is not one `select`", "write one `select`, and name its earlier steps in a `with`")),
    }
}

fn unreadable(error: impl ToString) -> Error {
    invalid(error.to_string(), "correct it; text goes in single quotes, and names in double quotes")
}

fn is_split_number(pair: &[Token]) -> bool {
    matches!(pair, [Token::Number(..), Token::Word(word)] if word.quote_style.is_none() && word.value.starts_with('_'))
}

fn respelt(tokens: Vec<Token>) -> Vec<Token> {
    use Keyword::{DISTINCT, FROM, IS, NOT};
    let mut respelt = Vec::with_capacity(tokens.len());
    for token in tokens {
        match token {
            Token::Whitespace(_) => {}
            Token::DoubleTilde => respelt.push(Token::make_keyword("like")),
            Token::DoubleTildeAsterisk => respelt.push(Token::make_keyword("ilike")),
            Token::ExclamationMarkDoubleTilde => respelt.extend(["not", "like"].map(Token::make_keyword)),
            Token::ExclamationMarkDoubleTildeAsterisk => respelt.extend(["not", "ilike"].map(Token::make_keyword)),
            other => respelt.push(other),
        }
        replace_ending(&mut respelt, &[IS, DISTINCT, FROM], Token::ExclamationMarkDoubleTilde);
        replace_ending(&mut respelt, &[IS, NOT, DISTINCT, FROM], Token::Spaceship);
    }
    respelt
}

fn replace_ending(tokens: &mut Vec<Token>, ending: &[Keyword], operator: Token) {
    let Some(start) = tokens.len().checked_sub(ending.len()) else { return };
    let is = |(token, keyword): (&Token, &Keyword)| matches!(token, Token::Word(word) if word.keyword == *keyword);
    if tokens[start..].iter().zip(ending).all(is) {
        tokens.truncate(start);
        tokens.push(operator);
    }
}

/// The words that may name a column of an input, as the query spells them.
pub fn column_words(text: &str) -> Vec<String> {
    let mut tokens = Tokenizer::new(&GenericDialect, text).tokenize().unwrap_or_default();
    tokens.retain(|token| !matches!(token, Token::Whitespace(_)));
    tokens.push(Token::EOF);
    let names_another_thing = |before: &Token, after: &Token| {
        *after == Token::LParen
            || matches!(before, Token::Word(word) if matches!(word.keyword, Keyword::AS | Keyword::FROM | Keyword::JOIN))
    };
    let mut words = IndexSet::new();
    for three in tokens.windows(3) {
        if let [before, Token::Word(word), after] = three
            && !names_another_thing(before, after)
        {
            words.insert(word.value.clone());
        }
    }
    words.into_iter().collect()
}

/// `stage.output` is one table's name.
pub fn dotted(name: &ast::ObjectName) -> String {
    let parts: Vec<&str> = name.0.iter().filter_map(|part| part.as_ident()).map(|part| part.value.as_str()).collect();
    parts.join(".")
}
