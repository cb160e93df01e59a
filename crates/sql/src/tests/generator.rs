//! Random tables, and random queries that mean the same to talweg and to SQLite.
//!
//! Reals are multiples of a quarter, so that sums are exact and a comparison never hangs on a rounding error.
//! Quotients and means, which are not exact, stand only in the outermost select list.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use talweg_core::table::{Cell, Column, Kind, Table};

use super::fixture::Tables;

const TABLES: [&str; 3] = ["a", "b", "c"];
const TEXTS: [&str; 7] = ["x", "y", "xy", "Xy", "", " z", "a.b"];
const KINDS: [Kind; 3] = [Kind::Integer, Kind::Real, Kind::Text];
/// Every table has these, so that a condition can fall on the wrong one. `id` tells its rows apart.
const COLUMNS: [(&str, Kind); 5] =
    [("id", Kind::Integer), ("k", Kind::Integer), ("n", Kind::Integer), ("x", Kind::Real), ("s", Kind::Text)];

/// The values that an expression may read.
type Values = Vec<(String, Kind)>;

/// The text after `from`, its columns, and those that tell its rows apart.
struct Source {
    text: String,
    values: Values,
    identity: Vec<String>,
}

pub struct Generator {
    random: Xoshiro256PlusPlus,
    aliases: usize,
    /// The tables that a `with` has defined.
    defined: Vec<String>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { random: Xoshiro256PlusPlus::seed_from_u64(seed), aliases: 0, defined: Vec::new() }
    }

    fn below(&mut self, count: usize) -> usize {
        self.random.random_range(0..count as u32) as usize
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    pub fn tables(&mut self) -> Tables {
        let table = |name: &str| {
            let rows = self.pick(&[0, 1, 3, 5, 6, 8, 9, 12, 25]);
            let columns = COLUMNS.map(|(name, kind)| {
                let nulls = self.pick(&[0, 2, 2, 5]);
                let cells: Vec<_> = (0..rows)
                    .map(|row| if name == "id" { Cell::Integer(row) } else { self.cell(kind, nulls) })
                    .collect();
                (name, Column::of_kind(kind, cells))
            });
            (name.to_owned(), Table::new(columns).unwrap())
        };
        TABLES.map(table).into()
    }

    fn cell(&mut self, kind: Kind, nulls_in_ten: usize) -> Cell<'static> {
        match kind {
            _ if self.below(10) < nulls_in_ten => Cell::Empty,
            Kind::Integer => Cell::Integer(self.below(6) as i64 - 2),
            Kind::Real => Cell::Real(self.pick(&[-2.0, -0.25, 0.0, 0.5, 1.0, 2.0, 2.75, 100.5])),
            _ => Cell::Text(self.pick(&TEXTS)),
        }
    }

    /// A query, and whether its rows have one right order.
    pub fn query(&mut self) -> (String, bool) {
        let mut with = String::new();
        if self.one_in(5) {
            with = format!("with w as ({}) ", self.table_query(&Vec::new()));
            self.defined.push("w".to_owned());
        }
        let kinds: Vec<Kind> = (0..=self.below(3)).map(|_| self.pick(&KINDS)).collect();
        let mut body = self.select(&kinds, &Vec::new(), 2);
        if self.one_in(6) {
            let operator = self.pick(&["union", "union all", "intersect", "except"]);
            body = format!("{body} {operator} {}", self.select(&kinds, &Vec::new(), 1));
        } else if self.one_in(5) {
            let source = self.source(&Vec::new(), 1);
            let [first, second] = [(); 2].map(|()| self.value(Kind::Real, &source.values, 1));
            let over = self.window(&source, false);
            return (
                format!(
                    "{with}select {first} * 1.0 / nullif({second}, 0) as q, avg({first}) {over} as m from {}",
                    source.text
                ),
                false,
            );
        }
        if self.one_in(2) {
            return (with + &body, false);
        }
        let keys: Vec<String> = (1..=kinds.len()).rev().map(|number| format!("{number}{}", self.direction())).collect();
        let limit = if self.one_in(2) {
            format!(" limit {} offset {}", 1 + self.below(6), self.below(2))
        } else {
            String::new()
        };
        (format!("{with}{body} order by {}{limit}", keys.join(", ")), true)
    }

    /// Where nulls go by default is dialect.
    fn direction(&mut self) -> &'static str {
        self.pick(&[" nulls first", " nulls last", " desc nulls first", " desc nulls last"])
    }

    /// A query with the columns of a table.
    fn table_query(&mut self, outer: &Values) -> String {
        let source = self.table();
        let values = [source.values.clone(), outer.clone()].concat();
        let columns: Vec<String> = COLUMNS[1..]
            .iter()
            .map(|&(name, kind)| format!("{} as {name}", self.item(kind, &source, &values, 1)))
            .collect();
        format!(
            "select {} as id, {} from {}{}",
            source.identity[0],
            columns.join(", "),
            source.text,
            self.filter(&values, 1)
        )
    }

    fn aliased(&mut self, table: &str) -> Source {
        self.aliases += 1;
        let alias = format!("t{}", self.aliases);
        let values = COLUMNS.map(|(name, kind)| (format!("{alias}.{name}"), kind)).into();
        Source { text: format!("{table} as {alias}"), values, identity: vec![format!("{alias}.id")] }
    }

    fn table(&mut self) -> Source {
        let names = [TABLES.map(str::to_owned).to_vec(), self.defined.clone(), self.defined.clone()].concat();
        let name = self.pick(&names);
        self.aliased(&name)
    }

    fn source(&mut self, outer: &Values, depth: usize) -> Source {
        let mut left = if depth > 0 && self.one_in(6) {
            let derived = format!("({})", self.table_query(outer));
            self.aliased(&derived)
        } else {
            self.table()
        };
        let joins = self.pick(&[0, 0, 1, 1, 2]).min(depth);
        for _ in 0..joins {
            let right = self.table();
            let join = self.pick(&["join", "join", "left join", "left join", "right join", "full join"]);
            let kind = self.pick(&KINDS);
            let key = format!("{} = {}", self.column(kind, &left.values), self.column(kind, &right.values));
            left.values.extend(right.values);
            left.identity.extend(right.identity);
            left.text += &match self.below(6) {
                0 if joins == 1 => {
                    left.values.push(("k".to_owned(), Kind::Integer));
                    format!(" {join} {} using (k)", right.text)
                }
                1 if joins == 1 => format!(", {}", right.text),
                2 => format!(" {join} {} on {}", right.text, self.condition(&left.values, 1)),
                3 => format!(" {join} {} on {key} and {}", right.text, self.condition(&left.values, 0)),
                _ => format!(" {join} {} on {key}", right.text),
            };
        }
        // In a subquery, the bare key of `using` would mean the subquery's own column.
        left.values.retain(|(name, _)| name.contains('.') || depth == 1 && outer.is_empty());
        left
    }

    fn filter(&mut self, values: &Values, depth: usize) -> String {
        if self.one_in(2) { String::new() } else { format!(" where {}", self.condition(values, depth)) }
    }

    fn select(&mut self, kinds: &[Kind], outer: &Values, depth: usize) -> String {
        let source = self.source(outer, depth);
        let values = [source.values.clone(), outer.clone()].concat();
        let mut rest = format!("from {}{}", source.text, self.filter(&values, depth));
        let columns: Vec<String> = if self.one_in(3) {
            let keys: Values = (0..self.below(3)).map(|_| self.pick(&source.values)).collect();
            let identity: Vec<String> = keys.iter().map(|(key, _)| key.clone()).collect();
            let aggregates: Values = KINDS.map(|kind| (self.aggregate(kind, &source.values), kind)).into();
            let groups = Source { text: String::new(), values: [keys, aggregates.clone()].concat(), identity };
            if groups.identity.is_empty() {
                kinds.iter().map(|&kind| self.column(kind, &aggregates)).collect()
            } else {
                rest += &format!(" group by {}", groups.identity.join(", "));
                if self.one_in(3) {
                    rest += &format!(" having {}", self.condition(&groups.values, 0));
                }
                kinds.iter().map(|&kind| self.item(kind, &groups, &groups.values, 1)).collect()
            }
        } else {
            kinds.iter().map(|&kind| self.item(kind, &source, &values, depth)).collect()
        };
        let named: Vec<String> =
            columns.iter().enumerate().map(|(index, column)| format!("{column} as v{index}")).collect();
        format!("select {}{} {rest}", if self.one_in(6) { "distinct " } else { "" }, named.join(", "))
    }

    fn item(&mut self, kind: Kind, source: &Source, values: &Values, depth: usize) -> String {
        if self.one_in(3) { self.window_function(kind, source) } else { self.value(kind, values, depth) }
    }

    fn aggregate(&mut self, kind: Kind, values: &Values) -> String {
        let call = self.aggregate_call(kind, values, true);
        if self.one_in(5) { format!("{call} filter (where {})", self.condition(values, 0)) } else { call }
    }

    fn aggregate_call(&mut self, kind: Kind, values: &Values, may_be_distinct: bool) -> String {
        let distinct = if may_be_distinct && self.one_in(4) { "distinct " } else { "" };
        let value = self.column(kind, values);
        match (kind, self.below(5)) {
            (Kind::Integer, 0) => "count(*)".to_owned(),
            (Kind::Integer, 1) => format!("count({distinct}{})", self.pick(values).0),
            (Kind::Integer | Kind::Real, 0..=2) => format!("sum({distinct}{value})"),
            _ => format!("{}({value})", self.pick(&["min", "max"])),
        }
    }

    fn window_function(&mut self, kind: Kind, source: &Source) -> String {
        let value = self.column(kind, &source.values);
        let (call, counts_rows) = match (kind, self.below(8)) {
            (Kind::Integer, 0) => (self.pick(&["rank()", "dense_rank()"]).to_owned(), false),
            (Kind::Integer, 1) => (self.pick(&["row_number()", "ntile(3)"]).to_owned(), true),
            (Kind::Real, 0) => (
                format!(
                    "cast(8 * {} {} as integer)",
                    self.pick(&["percent_rank()", "cume_dist()"]),
                    self.window(source, false)
                ),
                false,
            ),
            (_, 2) => (format!("{}({value})", self.pick(&["lag", "lead", "first_value", "last_value"])), true),
            (_, 3) => {
                (format!("{}({value}, {}, {})", self.pick(&["lag", "lead"]), self.below(3), self.constant(kind)), true)
            }
            (_, 4) => (format!("nth_value({value}, 2)"), true),
            _ => (self.aggregate_call(kind, &source.values, false), self.one_in(2)),
        };
        if call.starts_with("cast") { call } else { format!("{call} {}", self.window(source, counts_rows)) }
    }

    /// What counts rows needs an order without ties.
    fn window(&mut self, source: &Source, counts_rows: bool) -> String {
        let partition =
            if self.one_in(2) { format!("partition by {} ", self.pick(&source.values).0) } else { String::new() };
        let (key, kind) = self.pick(&source.values);
        let mut keys = vec![key];
        if counts_rows {
            keys.extend(source.identity.clone());
        } else if self.one_in(4) {
            return format!("over ({partition})");
        }
        let keys: Vec<String> = keys.into_iter().map(|key| key + self.direction()).collect();
        let unit = match self.below(3) {
            0 => return format!("over ({partition}order by {})", keys.join(", ")),
            _ if counts_rows => "rows",
            1 if kind != Kind::Text => "range",
            _ => "groups",
        };
        let bounds = [
            "unbounded preceding",
            "2 preceding",
            "1 preceding",
            "current row",
            "1 following",
            "3 following",
            "unbounded following",
        ];
        let start = self.below(bounds.len() - 1);
        let end = (start + self.below(bounds.len() - start)).max(1);
        format!("over ({partition}order by {} {unit} between {} and {})", keys.join(", "), bounds[start], bounds[end])
    }

    /// A whole number also serves as a real.
    fn column(&mut self, kind: Kind, values: &Values) -> String {
        let widens = kind == Kind::Real && self.one_in(4);
        let fitting: Values =
            values.iter().filter(|(_, own)| *own == kind || widens && *own == Kind::Integer).cloned().collect();
        self.pick(&fitting).0
    }

    fn constant(&mut self, kind: Kind) -> String {
        match self.cell(kind, 0) {
            Cell::Text(text) => format!("'{text}'"),
            number => format!("({})", number.to_json()),
        }
    }

    fn value(&mut self, kind: Kind, values: &Values, depth: usize) -> String {
        if depth == 0 || self.one_in(3) {
            return if self.one_in(4) { self.constant(kind) } else { self.column(kind, values) };
        }
        let [first, second] = [(); 2].map(|()| self.value(kind, values, depth - 1));
        match (kind, self.below(10)) {
            (_, 0) => format!("coalesce({first}, {second})"),
            (_, 1) => format!("nullif({first}, {second})"),
            (_, 2) => format!("case when {} then {first} else {second} end", self.condition(values, depth - 1)),
            (_, 3) => {
                format!("case {} when 1 then {first} when 2 then {second} end", self.column(Kind::Integer, values))
            }
            (_, 4) if depth > 1 => {
                let source = self.table();
                let test = self.correlation(&source.values, values);
                format!("(select {} from {} where {test})", self.aggregate(kind, &source.values), source.text)
            }
            (Kind::Integer, 5) => format!("({first} % {second})"),
            (Kind::Integer, 6) => format!("length({})", self.value(Kind::Text, values, depth - 1)),
            (Kind::Integer, 7) => format!("cast({} as integer)", self.value(Kind::Real, values, depth - 1)),
            (Kind::Integer | Kind::Real, 8) => format!("{}({first})", self.pick(&["abs", "-", "sign"])),
            (Kind::Integer | Kind::Real, _) => format!("({first} {} {second})", self.pick(&["+", "-", "*"])),
            (_, 5) => format!("({first} || {second})"),
            (_, 6) => format!("substr({first}, {}, {})", 1 + self.below(2), self.below(3)),
            (_, 7) => format!("replace({first}, {}, {second})", self.pick(&["'x'", "'.'"])),
            (_, 8) => format!("cast({} as text)", self.column(Kind::Integer, values)),
            _ => format!("{}({first})", self.pick(&["upper", "lower", "trim"])),
        }
    }

    fn comparison(&mut self) -> &'static str {
        self.pick(&["=", "=", "<>", "<", "<=", ">", ">=", "is distinct from", "is not distinct from"])
    }

    fn correlation(&mut self, inner: &Values, outer: &Values) -> String {
        let kind = self.pick(&KINDS);
        let link = format!("{} {} {}", self.column(kind, inner), self.comparison(), self.column(kind, outer));
        if self.one_in(2) {
            link
        } else {
            format!("{} and {link}", self.condition(&[inner.clone(), outer.clone()].concat(), 0))
        }
    }

    fn condition(&mut self, values: &Values, depth: usize) -> String {
        let kind = self.pick(&KINDS);
        let value = self.value(kind, values, depth.min(1));
        let not = self.pick(&["", "not "]);
        match self.below(7 + 4 * depth) {
            0 => format!("{value} is {not}null"),
            1 => format!("{value} {not}between {} and {}", self.value(kind, values, 0), self.value(kind, values, 0)),
            2 => {
                let items: Vec<String> = (0..self.pick(&[1, 3, 10]))
                    .map(|_| if self.one_in(12) { "null".to_owned() } else { self.constant(kind) })
                    .collect();
                format!("{value} {not}in ({})", items.join(", "))
            }
            3 => format!(
                "{} {not}like '{}'",
                self.column(Kind::Text, values),
                self.pick(&["x%", "%y", "_", "a.b", "%.%", "X_"])
            ),
            4..=6 => format!("{value} {} {}", self.comparison(), self.value(kind, values, 0)),
            7..=9 => format!(
                "{not}({} {} {})",
                self.condition(values, depth - 1),
                self.pick(&["and", "or"]),
                self.condition(values, depth - 1)
            ),
            10 => format!("({}) is {not}{}", self.condition(values, depth - 1), self.pick(&["true", "false"])),
            11 => {
                let source = self.table();
                format!(
                    "{not}exists (select 1 from {} where {})",
                    source.text,
                    self.correlation(&source.values, values)
                )
            }
            12 => format!(
                "({value}, {}) {not}in ({})",
                self.column(Kind::Integer, values),
                self.select(&[kind, Kind::Integer], values, 0)
            ),
            _ => format!("{value} {not}in ({})", self.select(&[kind], values, 1)),
        }
    }
}
