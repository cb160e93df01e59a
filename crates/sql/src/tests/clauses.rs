//! The clauses that SQLite lacks, the names and order of a result, and refusals.

use talweg_core::table::{Column, Table};

use super::fixture::{TABLES, answer, check_answers, run_on};

#[test]
fn clauses_beyond_sqlites() {
    check_answers(
        "
select * exclude (name, area) from sites limit 1 => site,n; A,10
select * except (name) replace (n + 1 as n) rename (site as s) from sites limit 1 => s,area,n; A,2.5,11
select * ilike '%a%' from sites fetch first 1 row only => name,area; Claret,2.5
from costs limit 4, 1 => strategy,state,cost; 3,1,5.0
select state, sum(cost) s from costs group by all order by all desc => state,s; 2,110.0; 1,30.0
select distinct on (state) state, strategy from costs order by cost => state,strategy; 1,3; 2,2
select strategy, rank() over (order by cost) as state from costs qualify state = 1 => strategy,state; 3,1
select site, sum(vol) as vol from ev group by site having vol > 1000 order by -vol => site,vol; A,5703.0; B,1600.0
select n * 2 as twice, twice + 1 as more from ev where twice > 10 => twice,more; 14,15
select yr from ev intersect all select 2020 from sites => yr; 2020; 2020; 2020
select * from unnest([1, 2], ['a']) as t(n, s) => n,s; 1,a; 2,null
select id, part from ev cross join unnest(string_to_array(d, '-')) as t(part) where id in (1, 8) => id,part; 1,2019; 1,06; 1,03
select unnest(string_to_array(d, '-')) as part, count(*) c from ev group by part having c > 2 => part,c; 2020,3
select 1 > all (select n from sites) a, 3 > any (select n from sites) b, 11 > all (select n from sites) c, 1 = all (select k from e) d => a,b,c,d; false,true,null,true
with ev as (select 1 as k) select * from ev => k; 1
select (with own as (select n from sites where sites.site = ev.site) select max(n) from own) m from ev where id in (1, 4) => m; 10; 2
select 1 as k where false => k
select 1 is distinct from 2 and false as k => k; false",
    );
}

#[test]
fn names_and_order() {
    check_answers(
        "
select sum(cost), count(*), 1 + max(state) from costs => cost,len,literal; 140.0,6,3
select min(cost), max(cost) from costs => min(cost),max(cost); 5.0,60.0
select * from (values (1, 'a')) => column_0,column_1; 1,a
select * from costs a join costs b on a.cost = b.cost limit 1 => strategy,state,cost,strategy:b,state:b,cost:b; 1,1,10.0,1,1,10.0
select * from costs a join costs b using (strategy, state) limit 1 => strategy,state,cost,strategy:b,state:b,cost:b; 1,1,10.0,1,1,10.0
select * from costs a natural join costs b limit 1 => strategy,state,cost; 1,1,10.0
select sites.*, ev.n from ev join sites using (site) limit 1 => site,name,area,n:sites,n; A,Claret,2.5,10,3
select \"^st.*$\" from costs limit 1 => strategy,state; 1,1
select * from costs where COST = 5 => strategy,state,COST; 3,1,5.0
select site from ev join sites on ev.site = sites.site group by site => site; A; B
select site, id from sites full join ev using (site) => site,id; A,1; A,2; A,3; A,8; B,4; B,5; D,null; null,null; C,6; null,7
select distinct n from ev where n > 0 => n; 3; 2; 7
select id from ev where id < 6 order by vol desc => id; 3; 1; 4; 5; 2
select id from ev where id < 6 order by vol => id; 2; 4; 5; 1; 3",
    );
}

#[test]
fn a_value_that_is_guarded_does_not_stop_the_query() {
    check_answers(
        "
select case when s <> 'n/a' then cast(s as double) end x from (values ('2'), ('n/a')) t(s) => x; 2.0; null
select sum(cast(s as double)) filter (where s <> 'n/a') x from (values ('2'), ('n/a')) t(s) => x; 2.0
select s from (values ('2'), ('n/a')) t(s) where s <> 'n/a' and cast(s as double) > 1 => s; 2
select case when id = 6 then (select id from ev b where b.site = a.site) end x from ev a where id in (5, 6) => x; null; 6
select count(*) c from ev where n / n > 0 => c; 6",
    );
}

#[test]
fn a_refusal_names_a_form_that_works() {
    // The query, words of its refusal, and the query after following them.
    let cases = [
        ("select strategy, min(cost) from costs", "`over ()`", "select strategy, min(cost) over () from costs"),
        (
            "select strategy, min(cost) m from costs",
            "arg_min(strategy",
            "select arg_min(strategy, cost), min(cost) m from costs",
        ),
        ("select n from ev, sites", "`ev.n` or `sites.n`", "select ev.n from ev, sites"),
        (
            "select id from ev where rank() over (order by n) = 1",
            "`qualify`",
            "select id from ev qualify rank() over (order by n) = 1",
        ),
        (
            "select site from ev where sum(n) > 1 group by site",
            "`having`",
            "select site from ev group by site having sum(n) > 1",
        ),
        (
            "select id from ev, e where vol > avg(vol)",
            "a subquery",
            "select id from ev where vol > (select avg(vol) from ev)",
        ),
        ("select (select n from sites)", "limit 1", "select (select n from sites order by n limit 1)"),
        ("select cast(site as integer) from ev", "`try_cast`", "select try_cast(site as integer) from ev"),
        ("select cast('03/04/2020' as date)", "date(…, '%d/%m/%Y')", "select date('03/04/2020', '%d/%m/%Y')"),
        ("select d - lag(d) over () from ev", "cast(… as date)", "select cast(d as date) - lag(d) over () from ev"),
        (
            "select 9223372036854775807 + n from ev",
            "cast(… as double)",
            "select 9223372036854775807 + cast(n as double) from ev",
        ),
        ("select min(n, 2) from ev", "`least`", "select least(n, 2) from ev"),
        (
            "select count(distinct (n, yr)) from ev",
            "select distinct a, b",
            "select count(*) from (select distinct n, yr from ev)",
        ),
        ("select 2 ^ 3", "power(x, y)", "select power(2, 3)"),
        ("select array_agg(n) from ev", "array_to_string", "select array_to_string(array_agg(n), ' ') from ev"),
        (
            "select id from ev semi join sites using (site)",
            "exists",
            "select id from ev where exists (select 1 from sites where site = ev.site)",
        ),
        (
            "select sum(n) from ev group by rollup (yr)",
            "union all",
            "select sum(n) from ev group by yr union all select sum(n) from ev",
        ),
        ("select id from ev order by 'vol'", "double quotes", "select id from ev order by \"vol\""),
        ("select round(sum(vol)) over () from ev", "the aggregate itself", "select round(sum(vol) over ()) from ev"),
        (
            "select (select max(ev.n) from sites) from ev",
            "`with`",
            "with m as (select max(n) n from ev) select n from m",
        ),
        ("select medain(vol) from ev", "`median`", "select median(vol) from ev"),
        ("select n as a, id as a from ev", "its own name", "select n as a, id as b from ev"),
    ];
    for (query, words, corrected) in cases {
        assert!(run_on(query, &TABLES).is_err() && answer(query).contains(words), "{query}: {}", answer(query));
        assert!(run_on(corrected, &TABLES).is_ok(), "{corrected}: {}", answer(corrected));
    }
}

#[test]
fn sums_have_the_same_bits_from_any_number_of_threads() {
    let x: Vec<f64> = (1..=20_000).map(|row| 1.0 / f64::from(row)).collect();
    let tables = vec![("t".to_owned(), Table::new([("x", Column::of(&x))]).unwrap())];
    let query = "select floor(1 / x) % 7 k, sum(x) s, stddev(x) d, (select avg(x) from t) m from t group by k";
    let alone = run_on(query, &tables).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(run_on(query, &tables).unwrap(), alone));
        }
    });
}
