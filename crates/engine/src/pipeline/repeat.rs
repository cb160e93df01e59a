//! `for_each`: the parameters with which a stage is repeated.

use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_core::table::{Column, Table};
use talweg_core::yaml::{Content, Entry, Node, Scope};

const MAX_REPEATS: usize = 10_000;

/// One value of one `for_each` variable.
struct Case {
    label: Node,
    changes: Vec<Entry>,
}

pub struct Repeats {
    /// One row for each repeat, and one column for each variable. Without `for_each`, no column.
    pub labels: Table,
    pub scopes: Vec<Scope>,
    /// The parameters that labelled cases set. The stage must read them.
    pub changed: Vec<Entry>,
}

/// The cross product. The last variable changes fastest.
pub fn repeats(variables: &[Entry], scope: &Scope) -> Result<Repeats> {
    let mut combinations: Vec<(Scope, Vec<Value>)> = vec![(scope.clone(), Vec::new())];
    let mut changed = Vec::new();
    for variable in variables {
        let cases = cases_of(variable, scope)?;
        if cases.is_empty() || cases.len() * combinations.len() > MAX_REPEATS {
            return Err(Error::input(format!("`for_each` cannot repeat over `{}`", variable.key))
                .cause(format!(
                    "that makes {} repeats, but from 1 to {MAX_REPEATS} are allowed",
                    cases.len() * combinations.len()
                ))
                .hint("list at least one value, and use `talweg sweep` for many")
                .at(&variable.value.at));
        }
        let mut next = Vec::new();
        for (scope, labels) in &combinations {
            for case in &cases {
                let mut scope = scope.clone();
                scope.insert(&variable.key, case.label.clone());
                for change in &case.changes {
                    if change.key.contains('.') {
                        scope.set(&change.key, change.value.clone()).map_err(|error| error.at(&change.at))?;
                    } else {
                        scope.insert(&change.key, change.value.clone());
                    }
                }
                next.push((scope, [&labels[..], &[case.label.to_json()]].concat()));
            }
        }
        combinations = next;
        changed.extend(cases.into_iter().flat_map(|case| case.changes));
    }
    let column = |(index, variable): (usize, &Entry)| {
        (variable.key.to_string(), Column::from_json(combinations.iter().map(|(_, labels)| &labels[index])))
    };
    let labels = Table::new(variables.iter().enumerate().map(column))?;
    Ok(Repeats { labels, scopes: combinations.into_iter().map(|(scope, _)| scope).collect(), changed })
}

fn cases_of(variable: &Entry, scope: &Scope) -> Result<Vec<Case>> {
    let values = scope.fill(&variable.value)?;
    match &values.content {
        Content::Map(named) => {
            let case = |case: &Entry| {
                Ok(Case { label: Node::plain(&case.key, &case.at), changes: case.value.entries()?.to_vec() })
            };
            named.iter().map(case).collect()
        }
        _ => Ok(values.items().iter().map(|label| Case { label: label.clone(), changes: Vec::new() }).collect()),
    }
}
