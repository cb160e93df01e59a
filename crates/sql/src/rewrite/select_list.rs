//! The columns that a `select` lists, and their names.

use std::collections::{HashMap, HashSet};

use sqlparser::ast::{
    self, ExcludeSelectItem, Expr, RenameSelectItem, SelectItem, SelectItemQualifiedWildcardKind,
    WildcardAdditionalOptions,
};
use talweg_core::error::{Error, Result};

use super::names::{default_name, find};
use super::rewriter::{Rewriter, check_width, unknown_column};
use super::scope::{Expansion, Field, Named, Visibility};
use crate::functions::text::{compile, like_as_regex};
use crate::parse::dotted;
use crate::refusal::{SEE_MANUAL, invalid, unsupported};
use crate::scalar::expression::Scalar;

pub struct SelectList {
    pub columns: Named,
    /// Those named by `as`, and the plain columns. In `order by`, these names come before all others.
    pub named: Named,
}

enum Naming {
    Alias,
    /// With the name that it takes if an earlier column has its own.
    Column(Option<String>),
    /// A column of `*`, which takes this name if any column outside `*` has its own.
    Wildcard(Option<String>),
    /// Its text becomes its name if another column has the default one.
    Expression(String),
}

struct Item {
    name: String,
    value: Scalar,
    naming: Naming,
}

impl Rewriter<'_> {
    pub fn select_list(&mut self, select: &ast::Select) -> Result<SelectList> {
        let mut items = Vec::new();
        if select.flavor == ast::SelectFlavor::FromFirstNoSelect {
            items = self.wildcard(None, &WildcardAdditionalOptions::default())?;
        }
        for item in &select.projection {
            match item {
                SelectItem::ExprWithAlias { expr, alias } => {
                    for (_, value) in self.expanded(expr)? {
                        self.scope.aliases.push((alias.value.clone(), value.clone()));
                        items.push(Item { name: alias.value.clone(), value, naming: Naming::Alias });
                    }
                }
                SelectItem::UnnamedExpr(expr) => {
                    for (name, value) in self.expanded(expr)? {
                        let name = name.unwrap_or_else(|| default_name(expr).to_owned());
                        let naming = match expr {
                            Expr::Identifier(_) => Naming::Column(None),
                            Expr::CompoundIdentifier(parts) => {
                                Naming::Column(Some(format!("{name}:{}", parts[0].value)))
                            }
                            _ => Naming::Expression(expr.to_string()),
                        };
                        items.push(Item { name, value, naming });
                    }
                }
                SelectItem::Wildcard(options) => items.extend(self.wildcard(None, options)?),
                SelectItem::QualifiedWildcard(SelectItemQualifiedWildcardKind::ObjectName(table), options) => {
                    items.extend(self.wildcard(Some(&dotted(table)), options)?);
                }
                _ => return Err(unsupported(format!("`{item}`"), SEE_MANUAL)),
            }
            check_width(items.len())?;
        }
        if items.is_empty() {
            return Err(invalid("it selects no column", "list one or more"));
        }
        tell_apart(&mut items);
        let entry = |item: &Item| (item.name.clone(), item.value.clone());
        let named = items.iter().filter(|item| !matches!(item.naming, Naming::Expression(_))).map(entry).collect();
        Ok(SelectList { columns: items.iter().map(entry).collect(), named })
    }

    /// One value, or one for each column that its `columns(…)` finds, with that column's name.
    pub fn expanded(&mut self, expr: &Expr) -> Result<Vec<(Option<String>, Scalar)>> {
        let mut values = Vec::new();
        loop {
            self.scope.expansion = Some(Expansion { turn: values.len(), names: Vec::new() });
            let value = self.expression(expr)?;
            let Expansion { turn, names } = self.scope.expansion.take().unwrap_or_default();
            values.push((names.get(turn).cloned(), value));
            if values.len() >= names.len() {
                return Ok(values);
            }
        }
    }

    /// `columns('pattern')`, or `columns(*)` without a pattern.
    pub fn columns_call(&mut self, pattern: Option<&str>) -> Result<Scalar> {
        let pattern = compile(pattern.unwrap_or_default())?;
        let listed = self.scope.fields.iter().filter(|field| field.visibility != Visibility::Merged);
        let found: Vec<&Field> = listed.filter(|field| pattern.is_match(&field.name)).collect();
        let names: Vec<String> =
            found.iter().map(|field| field.long_name.clone().unwrap_or(field.name.clone())).collect();
        match &mut self.scope.expansion {
            _ if found.is_empty() => Err(invalid(format!("no column's name fits '{pattern}'"), "correct the pattern")),
            Some(expansion)
                if expansion.turn < found.len() && (expansion.names.is_empty() || expansion.names == names) =>
            {
                expansion.names = names;
                Ok(found[expansion.turn].value.clone())
            }
            _ => Err(unsupported("`columns` in this place", "name the columns")),
        }
    }

    fn wildcard(&mut self, table: Option<&str>, options: &WildcardAdditionalOptions) -> Result<Vec<Item>> {
        let is_listed =
            |field: &&Field| table.map_or(field.visibility != Visibility::Merged, |table| field.is_of(table));
        let item = |field: &Field| {
            let name = field.long_name.as_ref().filter(|_| table.is_none()).unwrap_or(&field.name).clone();
            let long_name = field.table.as_ref().map(|table| format!("{}:{table}", field.name));
            Item { name, value: field.value.clone(), naming: Naming::Wildcard(long_name) }
        };
        let mut items: Vec<Item> = self.scope.fields.iter().filter(is_listed).map(item).collect();
        if items.is_empty() && table.is_some() {
            return Err(unknown_column(self.scope.fields.iter(), table, "*"));
        }
        let WildcardAdditionalOptions {
            opt_ilike, opt_exclude, opt_except, opt_replace, opt_rename, opt_alias, ..
        } = options;
        if opt_alias.is_some() {
            return Err(unsupported("`* as`", "name each column"));
        }
        let mut excluded: Vec<String> = match opt_exclude {
            None => Vec::new(),
            Some(ExcludeSelectItem::Single(name)) => vec![dotted(name)],
            Some(ExcludeSelectItem::Multiple(names)) => names.iter().map(dotted).collect(),
        };
        if let Some(except) = opt_except {
            excluded.extend(
                [&except.first_element].into_iter().chain(&except.additional_elements).map(|name| name.value.clone()),
            );
        }
        for name in excluded {
            match name.rsplit_once('.').filter(|_| places(&items, &name).is_empty()) {
                Some((table, column)) => {
                    let value = self.column(Some(table), column)?;
                    items.retain(|item| item.value != value);
                }
                // A name that no column has is passed over, so that one query serves tables with and without it.
                None => places(&items, &name).into_iter().rev().for_each(|place| drop(items.remove(place))),
            }
        }
        if let Some(ilike) = opt_ilike {
            let pattern = compile(&like_as_regex(&ilike.pattern, None, true))?;
            items.retain(|item| pattern.is_match(&item.name));
        }
        for replacement in opt_replace.iter().flat_map(|replace| &replace.items) {
            named(&mut items, &replacement.column_name.value)?.value = self.expression(&replacement.expr)?;
        }
        let renames = match opt_rename {
            None => &[],
            Some(RenameSelectItem::Single(rename)) => std::slice::from_ref(rename),
            Some(RenameSelectItem::Multiple(renames)) => &renames[..],
        };
        let renamed = renames.iter().map(|rename| place(&items, &rename.ident.value)).collect::<Result<Vec<_>>>()?;
        for (place, rename) in renamed.into_iter().zip(renames) {
            items[place].name.clone_from(&rename.alias.value);
        }
        Ok(items)
    }
}

fn places(items: &[Item], name: &str) -> Vec<usize> {
    find(items.iter().map(|item| item.name.as_str()), name)
}

fn place(items: &[Item], name: &str) -> Result<usize> {
    places(items, name)
        .first()
        .copied()
        .ok_or_else(|| Error::unknown("column", name, items.iter().map(|item| &item.name)))
}

fn named<'a>(items: &'a mut [Item], name: &str) -> Result<&'a mut Item> {
    Ok(&mut items[place(items, name)?])
}

fn tell_apart(items: &mut [Item]) {
    let mut uses: HashMap<String, usize> = HashMap::new();
    for item in items.iter() {
        *uses.entry(item.name.clone()).or_default() += 1;
    }
    let mut taken = HashSet::new();
    let (wildcards, written): (Vec<_>, Vec<_>) =
        items.iter_mut().partition(|item| matches!(item.naming, Naming::Wildcard(_)));
    for item in written.into_iter().chain(wildcards) {
        match &item.naming {
            Naming::Expression(text) if uses[&item.name] > 1 => item.name.clone_from(text),
            Naming::Column(Some(long_name)) | Naming::Wildcard(Some(long_name)) if taken.contains(&item.name) => {
                item.name.clone_from(long_name)
            }
            _ => {}
        }
        taken.insert(item.name.clone());
    }
}
