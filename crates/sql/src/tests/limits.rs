//! Queries that would use up the memory, the stack or the day.

use talweg_core::table::{Column, Table};

use super::fixture::{Tables, rows_of, run_on};

fn counting_to(rows: i64) -> Tables {
    vec![("t".to_owned(), Table::new([("n", Column::of(&(1..=rows).collect::<Vec<_>>()))]).unwrap())]
}

/// Each step of the `with` reads the one before, as `@`.
fn chain(first: &str, step: &str, steps: usize) -> String {
    let later: String =
        (1..=steps).map(|index| format!(", t{index} as ({})", step.replace('@', &format!("t{}", index - 1)))).collect();
    format!("with t0 as ({first}){later} select * from t{steps}")
}

#[test]
fn a_runaway_query_is_refused_with_its_limit() {
    let doubled: String = (1..40).map(|index| format!(", c{0} + c{0} as c{index}", index - 1)).collect();
    let cases = [
        ("select * from t a, t b".to_owned(), "10 million rows"),
        ("select * from t a join t b on a.n % 2 = b.n % 2".to_owned(), "10 million rows"),
        ("select * from t a join t b on a.n + b.n = 7".to_owned(), "250 million pairs"),
        (
            "select sum(n * 1.0) over (rows between 20000 preceding and 20000 following) from t".to_owned(),
            "1000 million rows",
        ),
        ("select (select count(*) from t b where b.n < a.n) from t a".to_owned(), "1000 million rows"),
        (
            "select (select count(*) from t b where b.n % 2 = a.n % 2 and b.n < a.n) from t a".to_owned(),
            "1000 million rows",
        ),
        ("select array_length(array_agg(n) over (order by n)) from t".to_owned(), "10 million rows"),
        ("select lpad('', 1000000000, 'x')".to_owned(), "250 MB"),
        ("select lpad('', 100000, 'x') from t".to_owned(), "250 MB"),
        (chain("select n from t", "select n from @ union all select n from @", 30), "10 million rows"),
        (chain("select 1", "select *, * from @", 30), "20000 columns"),
        (format!("select n as c0{doubled} from t"), "too intricate"),
    ];
    let tables = counting_to(50_000);
    for (query, limit) in cases {
        let error = run_on(&query, &tables).unwrap_err();
        assert!(error.to_string().contains(limit) && error.exit_status() == 2, "{query}: {error}");
    }
}

#[test]
fn large_queries_within_the_limits_run() {
    let cases = [
        ("select count(*) from t a, t b where a.n = b.n + 1".to_owned(), 49_999),
        (
            "select count(*) from t a where n < 2000 and exists (select 1 from t b where b.n = 30 * a.n)".to_owned(),
            1666,
        ),
        (
            "select max(s) from (select sum(n * 1.0) over (rows between current row and unbounded following) s from t)"
                .to_owned(),
            1_250_025_000,
        ),
        ("select sum(length('a' || n)) from t".to_owned(), 288_894),
        (format!("select 0{}", " + 1".repeat(999)), 999),
        (chain("select 0 as n", "select max(n) as n from @", 1000), 0),
    ];
    let tables = counting_to(50_000);
    for (query, expected) in cases {
        assert_eq!(rows_of(&run_on(&query, &tables).unwrap())[0][0].as_f64(), Some(f64::from(expected)), "{query}");
    }
}
