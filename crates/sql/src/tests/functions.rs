//! Each function, against values worked by hand.

use super::fixture::check_answers;
use crate::functions::names;

const NUMBERS: &str = "
select abs(-2) a, abs(-2.5) b, sign(-3) c, sign(0.0) d, ceil(-1.5) e, ceiling(1.2) f, floor(-1.5) g, floor(3) h => a,b,c,d,e,f,g,h; 2,2.5,-1,0.0,-1.0,2.0,-2.0,3
select round(2.5) a, round(3.5) b, round(1.2345, 2) c, round(1250, -2) d, round(7, 1) e, trunc(-2.7) f, truncate(0.29, 2) g => a,b,c,d,e,f,g; 2.0,4.0,1.23,1200,7,-2.0,0.29
select mod(-7, 3) a, -7 % 3 b, 7.5 % -2 c, 7 % 0 d, div(7, 2) e, -7 // 2 f, 7 / 2 g, 7 / 10.0 <= 0.7 h => a,b,c,d,e,f,g,h; -1,-1,1.5,null,3,-3,3.5,true
select sqrt(16) a, cbrt(-27) b, pow(2, -2) c, power(60000, 2) d, exp(2) e, 100000 * 100000 f => a,b,c,d,e,f; 4.0,-3.0,0.25,3600000000.0,7.3890561,10000000000
select ln(10) a, log(1000) b, log(81, 3) c, log10(0.01) d, log2(32) e, log1p(9) f => a,b,c,d,e,f; 2.30258509,3.0,4.0,-2.0,5.0,2.30258509
select pi() a, degrees(pi() / 4) b, radians(90) c, sin(pi() / 6) d, cos(pi() / 3) e, tan(pi() / 3) f, cot(pi() / 3) g => a,b,c,d,e,f,g; 3.14159265,45.0,1.57079633,0.5,0.5,1.73205081,0.577350269
select asin(0.5) a, acos(0.5) b, atan(sqrt(3)) c, atan2(1, -1) d => a,b,c,d; 0.523598776,1.04719755,1.04719755,2.35619449
select sind(30) a, cosd(60) b, tand(60) c, cotd(60) d, asind(0.5) e, acosd(0.5) f, atand(1) g, atan2d(1, -1) h => a,b,c,d,e,f,g,h; 0.5,0.5,1.73205081,0.577350269,30.0,60.0,45.0,135.0
select bit_and(12, 10) a, bitand(12, 10) b, bit_or(12, 10) c, bitor(12, 10) d, 12 & 10 e, 12 | 10 f => a,b,c,d,e,f; 8,8,14,14,8,14
select bit_xor(12, 10) a, bitxor(12, 10) b, xor(true, true) c, bit_not(5) d, bitnot(true) e, true xor false f => a,b,c,d,e,f; 6,6,false,-6,false,true
select coalesce(null, 2, 3.5) a, ifnull(null, 'x') b, nullif(2, 2) c, if(1 > 2, 'a', 'b') d, iif(null, 1, 2) e => a,b,c,d,e; 2.0,x,null,b,2
select greatest(1, null, 2.5) a, least(3, 2, null) b, greatest('a', 'b') c, least(null, null) d => a,b,c,d; 2.5,2,b,null
select cast(-2.7 as integer) a, ' 12 '::int b, try_cast('x' as double) c, cast(2.0 as text) d, cast(2.345 as decimal(5, 1)) e, cast('t' as boolean) f => a,b,c,d,e,f; -2,12,null,2.0,2.3,true
";

const TEXTS: &str = r"
select lower('ÉA') a, upper('éa') b, length('éa') c, char_length('éa') d, character_length('') e, octet_length('éa') f, bit_length('é') g => a,b,c,d,e,f,g; éa,ÉA,2,2,0,3,16
select reverse('éab') a, length(normalize('é', NFD)) b, length(normalize(normalize('é', NFD))) c, normalize('m³', NFKC) d => a,b,c,d; baé,2,1,m3
select concat('a', null, 2) a, concat_ws('-', null, 'a', null, 'b') b, 'a' || null c, 'a' || 1.5 d, 'a' + 'b' e => a,b,c,d,e; a2,a-b,null,a1.5,ab
select substr('éclair', 2, 3) a, substring('éclair' from 4) b, substr('éclair', 0, 2) c, substr('éclair', -2) d => a,b,c,d; cla,air,é,ir
select left('éclair', 2) a, left('éclair', -2) b, right('éclair', 9) c, right('éclair', -4) d => a,b,c,d; éc,écla,éclair,ir
select trim('  a ') a, ltrim('xxa', 'x') b, rtrim('axy', 'yx') c, trim(leading '0' from '0100') d, trim('xax', 'x') e => a,b,c,d,e; a,a,a,100,a
select lpad('7', 3, '0') a, rpad('abc', 2) b, replace('a.b', '.', '$1') c, split_part('a-b', '-', 2) d, split_part('a-b', '-', 3) e => a,b,c,d,e; 007,ab,a$1b,b,
select strpos('é.b', '.') a, instr('ab', 'c') b, position('b' in 'ab') c, strpos(null, 'a') d => a,b,c,d; 2,0,2,null
select contains('abc', 'b') a, starts_with('abc', 'b') b, ends_with('abc', 'c') c, 'abc' ^@ 'ab' d => a,b,c,d; true,false,true,true
select regexp_like('Abc', '^a', 'i') a, 'abc' ~ 'b+' b, 'abc' ~* 'B' c, 'abc' !~ 'b' d, 'abc' !~* 'D' e, 'abc' regexp '^c' f => a,b,c,d,e,f; true,true,true,false,true,false
select 'a.c' like 'a_c' a, 'abc' like 'a.c' b, 'ABC' ilike 'a%' c, '5%' like '5!%' escape '!' d, 'a' ~~ 'A' e, 'a' !~~* 'A' f => a,b,c,d,e,f; true,false,true,true,false,false
";

const DATES: &str = "
select date('2020-04-03') a, date('03/04/2020') b, date('4 2020', '%m %Y') c, make_date(2020, 2, 29) d, cast('2020-04-03T23:30:00-05:00' as date) e => a,b,c,d,e; 2020-04-03,2020-04-03,2020-04-01,2020-02-29,2020-04-03
select timestamp('2020-04-03T10:30') a, datetime('2020-04-03 10:30:00+02:00') b, strptime('3.4.20 10h', '%d.%m.%y %Hh') c => a,b,c; 2020-04-03 10:30:00.000000,2020-04-03 08:30:00.000000,2020-04-03 10:00:00.000000
select time('10:30') a, time('10h30', '%Hh%M') b, strftime(date '2020-04-03', '%d/%m') c, strftime('%Y', '2020-04-03') d => a,b,c,d; 10:30:00,10:30:00,03/04,2020
select year(d) a, quarter(d) b, month(d) c, week(d) e, day(d) f, dayofweek(d) g, dayofyear(d) h from ev where id = 6 => a,b,c,e,f,g,h; 2021,1,1,53,1,5,1
select hour(t) a, minute(t) b, second(t) c, date_part('ms', t) d, extract(time from t) e from (select timestamp '1969-12-31 23:58:07.25' t) => a,b,c,d,e; 23,58,7,7250.0,23:58:07
select extract(isoyear from t) a, extract(century from t) b, extract(millennium from t) c, extract(decade from t) d, extract(isodow from t) e, extract(epoch from t) f from (select date '2000-01-02' t) => a,b,c,d,e,f; 1999,20,2,200,7,946771200.0
select date_trunc('quarter', d) a, date_trunc('week', d) b, date_trunc('hour', d || ' 10:45') c from ev where id = 4 => a,b,c; 2020-07-01,2020-08-10,2020-08-11 10:00:00.000000
select date_diff('day', '2020-02-01', '2020-03-01') a, datediff('year', '2020-12-31', '2021-01-01') b, date '2020-03-01' - date '2020-02-01' c => a,b,c; 29,1,29
select date '2020-01-31' + interval '1 month' a, date '2020-01-31' - 31 b, date '2020-01-31' + interval 2 hour c, date '2020-01-31' - interval '1y 2d' d => a,b,c,d; 2020-02-29,2019-12-31,2020-01-31 02:00:00.000000,2019-01-29
select date '2020-03-01' - date '2020-02-01' > interval '4 weeks' a, extract(epoch from timestamp '2020-01-02 00:00:00' - timestamp '2020-01-01 23:00:00') b => a,b; true,3600.0
select avg(date(d)) a, median(date(d)) b, (max(date(d)) - min(date(d))) / interval '1 week' c from ev where id < 3 => a,b,c; 2019-06-27 00:00:00.000000,2019-06-27 00:00:00.000000,6.85714286
";

const ARRAYS: &str = "
select array_length(t) a, array_get(t, -1) b, t[1] c, t[9] d, array_contains(t, 'b') e, 'z' = any(t) f from (select string_to_array('a-b-c', '-') t) => a,b,c,d,e,f; 3,c,a,null,true,false
select array_lower(t) a, array_upper(t) b, array_sum(t) c, array_mean(t) d from (select [3, 1, 3, 5] t) => a,b,c,d; 1,5,12,3.0
select array_to_string(array_reverse(array_unique([3, 1, 3])), '+') a, array_to_string(['a', null], '+', '?') b => a,b; 1+3,a+?
select id, unnest([n, yr]) v from ev where id < 3 => id,v; 1,3; 1,2019; 2,-7; 2,2019
select max(columns('^(n|yr)$')) from ev => n,yr; 7,2022
";

/// `cost` is 10, 30, 15, 20, 5 and 60: its mean is 70/3, and its squared deviations add up to 5950/3.
/// `state` is 1 and 2 in turn: its squared deviations add up to 1.5, and their products with those of `cost` to 40.
const AGGREGATES: &str = "
select count(*) a, count(vol) b, count(distinct vol) c, sum(n) d, sum(n > 0) e, min(site) f, max(vol) g from ev => a,b,c,d,e,f,g; 8,6,5,6,4,A,4500.5
select sum(x) a, total(x) b, count(x) c, string_agg(site, '') d, first(k) e from e => a,b,c,d,e; null,0.0,0,null,null
select avg(cost) a, mean(state) b, var(cost) c, variance(cost) d, var_samp(cost) e, var_pop(cost) f from costs => a,b,c,d,e,f; 23.3333333,1.5,396.666667,396.666667,396.666667,330.555556
select stddev(cost) a, stdev(cost) b, stddev_samp(cost) c, stdev_samp(cost) d, stddev_pop(state) e from costs => a,b,c,d,e; 19.9164923,19.9164923,19.9164923,19.9164923,0.5
select var_samp(n) a, var_pop(n) b from ev where id < 3 group by id => a,b; null,0.0; null,0.0
select median(cost) a, quantile_cont(cost, 0.9) b, quantile_disc(cost, 0.5) c, percentile_cont(0.1) within group (order by cost) d, percentile_disc(0.51) within group (order by cost) e from costs => a,b,c,d,e; 17.5,45.0,15.0,7.5,20.0
select quantile_cont(cost, 1 - 0.2 / 2) a from costs limit 2 - 1 => a; 45.0
select covar(cost, state) a, covar_samp(cost, state) b, covar_pop(cost, state) c, corr(cost, state) d, corr(cost, 0.1) e from costs => a,b,c,d,e; 8.0,8.0,6.66666667,0.733358798,null
select regr_slope(cost, state) a, regr_intercept(cost, state) b from costs => a,b; 26.6666667,-16.6666667
select bool_and(n > -9) a, every(n > 0) b, bool_or(n > 9) c, first(site) d, last(d) e, last(d ignore nulls) f from ev => a,b,c,d,e,f; true,false,false,A,null,2021-07-14
select arg_min(id, vol) a, min_by(id, d) b, arg_max(id, vol) c, max_by(id, n) d, first(id order by n) e from ev => a,b,c,d,e; 7,1,8,5,2
select string_agg(distinct site, '+' order by site desc) a, listagg(id, '') b, group_concat(n, '' order by id limit 2) c, array_length(array_agg(vol)) d from ev => a,b,c,d; C+B+A,12345678,3-7,8
";

const WINDOWS: &str = "
select row_number() over w a, rank() over w b, dense_rank() over w c, percent_rank() over w d, cume_dist() over w e, ntile(2) over w f from ev where id < 4 window w as (order by yr) => a,b,c,d,e,f; 1,1,1,0.0,0.666666667,1; 2,1,1,0.0,0.666666667,1; 3,3,2,1.0,1.0,2
select lag(vol, 1, -1) over w a, lead(id, 2) over w b, lag(vol) ignore nulls over w c from ev where id between 2 and 4 window w as (order by id) => a,b,c; -1.0,4,null; 2.5,null,2.5; null,null,2.5
select first_value(id) over w a, last_value(id) over w b, nth_value(id, 3) over w c from ev where id < 4 window w as (order by yr) => a,b,c; 1,2,null; 1,2,null; 1,3,3
select median(cost) over w a, quantile_disc(cost, 0.5) over w b, var_pop(cost) over w c, arg_max(cost, -cost) over w d from costs where strategy < 3 window w as (rows 1 preceding) => a,b,c,d; 10.0,10.0,0.0,10.0; 20.0,10.0,100.0,10.0; 22.5,15.0,56.25,15.0; 17.5,15.0,6.25,15.0
select quantile_disc(cost, 0.3) over w a, stddev(cost) over w b, covar_pop(cost, state) over w c from costs where strategy < 3 window w as (rows unbounded preceding) => a,b,c; 10.0,null,0.0; 10.0,14.1421356,5.0; 10.0,10.40833,3.88888889; 15.0,8.53912564,3.125
select count(*) over (order by d range interval '60 days' preceding) a, count(distinct site) over (order by id) b from ev where id < 5 => a,b; 1,1; 2,1; 1,1; 1,2
select sum(x) over (rows 1 preceding) a from (values (1e20), (1), (2)) t(x) => a; 1e20; 1e20; 3.0
";

const ALL: [&str; 6] = [NUMBERS, TEXTS, DATES, ARRAYS, AGGREGATES, WINDOWS];

#[test]
fn each_function_gives_its_hand_worked_value() {
    check_answers(&ALL.concat());
}

#[test]
fn each_function_is_tested_and_in_the_manual() {
    let manual = include_str!("../../../../docs/sql.md");
    let cases = ALL.concat();
    let called: Vec<&str> = cases.split('(').filter_map(|before| before.rsplit([' ', '-']).next()).collect();
    for name in names() {
        assert!(called.contains(&name), "no test calls `{name}`");
        assert!(
            manual.contains(&format!("`{name}`")) || manual.contains(&format!("`{name}(")),
            "the manual lacks `{name}`"
        );
    }
}
