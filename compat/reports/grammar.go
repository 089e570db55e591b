package main

// The patterns here keep to what DuckDB and our dialect both mean alike. So a LIKE has the letter case
// of the data, no fraction is cast to an integer, and every order leaves no tie. DuckDB's quotients
// are floats, so none that may end in a half is rounded.

// source is a FROM clause, with the columns that tell its rows apart.
type source struct {
	clause, unique string
	tables         []string
}

const lineKey = "l_orderkey, l_linenumber"

var sources = []source{
	{"lineitem", lineKey, []string{"lineitem"}},
	{"lineitem", lineKey, []string{"lineitem"}},
	{"orders", "o_orderkey", []string{"orders"}},
	{"orders", "o_orderkey", []string{"orders"}},
	{"customer", "c_custkey", []string{"customer"}},
	{"part", "p_partkey", []string{"part"}},
	{"orders JOIN customer ON c_custkey = o_custkey", "o_orderkey", []string{"orders", "customer"}},
	{"customer JOIN nation ON n_nationkey = c_nationkey LEFT JOIN orders ON o_custkey = c_custkey", "c_custkey, o_orderkey", []string{"customer", "nation", "orders"}},
	{"lineitem JOIN orders ON o_orderkey = l_orderkey", lineKey, []string{"lineitem", "orders"}},
	{"lineitem JOIN part ON p_partkey = l_partkey", lineKey, []string{"lineitem", "part"}},
	{"lineitem JOIN supplier ON s_suppkey = l_suppkey JOIN nation ON n_nationkey = s_nationkey", lineKey, []string{"lineitem", "supplier", "nation"}},
	{"partsupp JOIN part ON p_partkey = ps_partkey JOIN supplier ON s_suppkey = ps_suppkey", "ps_partkey, ps_suppkey", []string{"partsupp", "part", "supplier"}},
}

// columns has each table's columns by kind: a factor is never zero, and a parent is a number that several
// rows share. A test keeps a fair part of the rows; related and best are subqueries that refer to a row.
var columns = map[string]map[string][]string{
	"lineitem": {
		"money": {"l_extendedprice", "l_extendedprice * (1 - l_discount)"}, "factor": {"l_quantity", "(1 + l_tax)"}, "small": {"l_linenumber"},
		"date": {"l_shipdate", "l_commitdate", "l_receiptdate"}, "code": {"l_returnflag", "l_linestatus", "l_shipmode", "l_shipinstruct"},
		"prose": {"l_comment"}, "parent": {"l_orderkey", "l_partkey", "l_suppkey"},
		"test": {"l_returnflag = '{R|N|A}'", "l_shipmode IN ('AIR', '{MAIL|RAIL|SHIP}')", "l_receiptdate > l_commitdate", "l_discount BETWEEN 0.0{1-4} AND 0.0{5-9}", "l_quantity < {5-40}"},
	},
	"orders": {
		"money": {"o_totalprice"}, "date": {"o_orderdate"}, "code": {"o_orderstatus", "o_orderpriority"}, "name": {"o_clerk"},
		"prose": {"o_comment"}, "parent": {"o_custkey"},
		"test": {"o_orderstatus = '{F|O}'", "o_orderpriority <> '5-LOW'", "o_totalprice > {1-3}00000"},
		"related": {
			"{EXISTS|NOT EXISTS} (SELECT 1 FROM lineitem x WHERE x.l_orderkey = orders.o_orderkey AND x.l_quantity > {30-49})",
			"o_totalprice > (SELECT avg(x.o_totalprice) FROM orders x WHERE x.o_custkey = orders.o_custkey)",
			"o_orderdate = (SELECT {min|max}(x.o_orderdate) FROM orders x WHERE x.o_custkey = orders.o_custkey)",
		},
		"best": {"SELECT x.l_extendedprice AS m FROM lineitem x WHERE x.l_orderkey = orders.o_orderkey ORDER BY x.{l_shipdate|l_quantity} DESC, x.l_linenumber"},
	},
	"customer": {
		"money": {"c_acctbal"}, "small": {"c_nationkey"}, "code": {"c_mktsegment"}, "name": {"c_name", "c_phone"}, "prose": {"c_comment"},
		"test": {"c_mktsegment = '{BUILDING|MACHINERY}'", "c_acctbal > {0-5}000"},
		"related": {
			"{EXISTS|NOT EXISTS} (SELECT 1 FROM orders x WHERE x.o_custkey = customer.c_custkey AND x.o_orderdate >= {day})",
			"c_custkey {IN|NOT IN} (SELECT x.o_custkey FROM orders x WHERE x.o_totalprice > {2-4}00000)",
			"(SELECT sum(x.o_totalprice) FROM orders x WHERE x.o_custkey = customer.c_custkey) > {1-3}000000",
		},
		"best": {"SELECT x.o_totalprice AS m FROM orders x WHERE x.o_custkey = customer.c_custkey ORDER BY x.{o_orderdate|o_totalprice} DESC, x.o_orderkey"},
	},
	"part": {
		"money": {"p_retailprice"}, "factor": {"p_size"}, "small": {"p_size"}, "code": {"p_brand", "p_container", "p_mfgr", "p_type"}, "prose": {"p_name"},
		"test": {"p_type LIKE '{PROMO%|%BRASS|%PLATED%}'", "p_size <= {5-30}"},
		"related": {
			"p_partkey {IN|NOT IN} (SELECT x.l_partkey FROM lineitem x WHERE x.l_shipdate BETWEEN {day:i} AND {day:i} + {10-90})",
			"p_retailprice > {2-9} * (SELECT min(x.ps_supplycost) FROM partsupp x WHERE x.ps_partkey = part.p_partkey)",
		},
		"best": {"SELECT x.ps_supplycost AS m FROM partsupp x WHERE x.ps_partkey = part.p_partkey ORDER BY x.{ps_supplycost|ps_availqty}, x.ps_suppkey"},
	},
	"partsupp": {
		"money": {"ps_supplycost", "ps_supplycost * ps_availqty"}, "factor": {"ps_availqty"}, "prose": {"ps_comment"}, "parent": {"ps_partkey", "ps_suppkey"},
		"test": {"ps_availqty < {1-8}000"},
	},
	"supplier": {"money": {"s_acctbal"}, "name": {"s_name", "s_phone"}, "test": {"s_acctbal > {0-5}000"}},
	"nation":   {"code": {"n_name"}, "small": {"n_regionkey"}, "test": {"n_regionkey = {0-4}"}},
}

var rules = map[string][]string{
	"amount": {
		"{money}", "{money}", "{money}", "{factor}", "{money} * 1.0{1-9}", "{money} / {factor}", "{money} / {2-12}", "{money} - {factor}",
		"round({money} * 0.{11-99}, {0-2})", "round({money} / 1.07, 2)", "abs({money} - {1-9}000)", "greatest(coalesce({money}, 0), {1-9}000)",
		"least(coalesce({money}, 0), {1-9}000)", "coalesce(nullif({small}, {1-4}), 0)", "CAST({money} AS DOUBLE)", "CAST({money} * 0.{11-99} AS DECIMAL(18, 2))",
		"sqrt(abs({money}))", "ln({factor})", "power({factor}, 2)", "length({text})", "length(replace({prose}, ' ', ''))", "instr({prose}, '{word}')",
		"{date} - {date}", "DATE '1999-01-01' - {date}", "{small} * {2-9} + 1", "-{money}",
		"CASE WHEN {condition} THEN {money} ELSE 0 END", "CASE WHEN {condition} THEN {money} * 0.9 WHEN {condition} THEN {money} END",
	},
	"text": {
		"{prose}", "{prose}", "{name}", "{code}", "{prose}", "{name}", "{code}", "trim({prose})", "upper({prose})", "lower({name})", "{name} || ' ' || {code}", "concat({code}, '/', {parent})", "CAST({parent} AS VARCHAR)",
		"regexp_replace({prose}, '[aeiou]', '', 'g')", "printf('%s-%06d', {code}, {parent})", "reverse({name})", "translate({name}, '0#', 'o ')", "md5({name})", "CAST({money} AS VARCHAR)",
	},
	"word": {"{fin|reg|ly|spec|blue|green|ironic|pend}"},
	"day":  {"DATE '199{3-7}-0{1-9}-01'"},
	"period": {
		"year({date})", "month({date})", "quarter({date})", "EXTRACT(YEAR FROM {date})", "year({date:p}) * 100 + month({date:p})", "date_trunc('{month|quarter|week|year}', {date})",
		"strftime('%Y-%m', {date})", "dayname({date})", "last_day({date})", "{date}", "substr(CAST({date} AS VARCHAR), 1, 7)",
	},
	"category": {
		"{code}", "{code}", "{code}", "{small}", "{period}", "{period}", "{period}", "floor({money} / {1000|5000|10000})", "ceil({money} / {500|2500})", "round({money} / 10000)",
		"sign({money} - {1-9}000)", "{parent} % {5-50}", "{parent} / 10000", "({date} - {date}) / 7", "{code} || '-' || {code}", "concat({code}, ' ', {small})", "concat_ws('/', {code}, {period})",
		"lower({code})", "substr({name}, {1-12}, 2)", "left({prose}, {1-2})", "right({name}, 2)", "split_part({text}, ' ', 1)", "length({text})", "lpad(CAST({small} AS VARCHAR), 3, '0')",
		"CASE WHEN {money:c} < 2000 THEN 'low' WHEN {money:c} < 50000 THEN 'middle' ELSE 'high' END", "CASE WHEN {condition} THEN 'yes' ELSE 'no' END",
	},
	"condition": {
		"{test}", "{test}", "{test}", "{date} >= {day}", "{date} BETWEEN {day:r} AND {day:r} + {30-400}", "year({date}) = 199{3-7}", "{date} + INTERVAL {5-40} DAY < {date}",
		"{prose} LIKE '%{word}%'", "{prose} NOT LIKE '%{word}%{word}%'", "{prose} LIKE '{word}%'", "upper({prose}) LIKE '%{FIN|REG|BLUE}%'", "CAST({parent} AS VARCHAR) LIKE '%{10-99}%'",
		"({name} LIKE '%{100-999}%' OR {prose} LIKE '%{word}%')", "length({prose}) > {20-40}", "{money} / {factor} > {1-9}00", "{parent} % {2-9} = 0", "{small} IN ({1-3}, {4-7})", "{parent} IN ({1-999}, {1-999}, {1000-9999}, {1000-9999})", "{date} - {date} > {5-30}", "({test} OR {test})",
	},
	"where":  {"", "", "WHERE {condition}", "WHERE {condition} AND {condition}"},
	"narrow": {"WHERE {date} BETWEEN {day:n} AND {day:n} + {90-500}", "WHERE {test}"},
	"total": {
		"count(*)", "sum({amount})", "sum({amount})", "sum({amount})", "avg({amount})", "avg({amount})", "min({amount})", "max({amount})", "max({date})", "min({text})",
		"sum({money}) / count(*)", "round(avg({money}), 2)", "count(DISTINCT {parent})", "count(DISTINCT {category})", "stddev_samp({amount})", "median({factor} * 2)", "quantile_disc({money}, 0.{1-9})",
		"corr({money}, {factor})", "sum(CASE WHEN {condition} THEN 1 ELSE 0 END)", "count(*) FILTER (WHERE {condition})", "bool_or({condition})",
		"length(string_agg({code}, ','))", "arg_max(year({date:x}), {date:x})", "sum({money:v} * {factor:v}) / sum({factor:v})", "avg(CASE WHEN {condition} THEN 1.0 ELSE 0 END)", "max({date:s}) - min({date:s})",
	},
	"partition": {"{parent}", "{parent}", "{code}", "{period}", "{code}, {small}"},
	"sequence":  {"{date}, {unique}", "{money} DESC, {unique}", "{unique}"},
	"over":      {"PARTITION BY {partition} ORDER BY {sequence}"},
	"window": {
		"row_number() OVER ({over})", "{rank|dense_rank}() OVER (PARTITION BY {partition} ORDER BY {money} DESC)", "ntile({4|10}) OVER (ORDER BY {sequence})",
		"{money:w} - {lag|lead}({money:w}) OVER ({over})", "{date:w} - lag({date:w}) OVER ({over})", "first_value({money}) OVER ({over})", "sum({money}) OVER ({over})",
		"{avg|sum|max}({money}) OVER ({over} ROWS BETWEEN {2-9} PRECEDING AND CURRENT ROW)", "{money:w} - {avg|min|max}({money:w}) OVER (PARTITION BY {partition})",
		"{factor:w} * 100.0 / sum({factor:w}) OVER (PARTITION BY {partition})", "count(*) OVER (PARTITION BY {partition})", "percent_rank() OVER (PARTITION BY {partition} ORDER BY {money})",
		"{sum|count}({money}) OVER (PARTITION BY {parent} ORDER BY {date} RANGE BETWEEN INTERVAL {7|30|90} DAY PRECEDING AND CURRENT ROW)",
		"last_value({money}) OVER ({over} ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)", "avg({money}) OVER (ORDER BY {sequence} ROWS {50-200} PRECEDING)",
	},
	"report": {
		"SELECT {total}, {total} FROM {from} {where}",
		"SELECT {category}, {total} FROM {from} {where} GROUP BY 1 ORDER BY 1",
		"SELECT {category}, count(*), {total}, {total} FROM {from} {where} GROUP BY 1 ORDER BY 1",
		"SELECT {category}, {category}, {total}, {total} FROM {from} {where} GROUP BY 1, 2 ORDER BY 1, 2 LIMIT 500",
		"SELECT {period}, sum(CASE WHEN {test} THEN {money:m} ELSE 0 END), sum(CASE WHEN {test} THEN {money:m} ELSE 0 END), count(CASE WHEN {condition} THEN 1 END) FROM {from} GROUP BY 1 ORDER BY 1",
		"SELECT {parent}, sum({money}), {total} FROM {from} {where} GROUP BY 1 HAVING count(*) > 1 ORDER BY 2 DESC, 1 LIMIT 20",
		"SELECT {name}, count(*), {total} FROM {from} {where} GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 50",
		"SELECT n, count(*), avg(t) FROM (SELECT count(*) AS n, sum({amount}) AS t FROM {from} {where} GROUP BY {parent}) g GROUP BY n ORDER BY n",
		"SELECT a, b, count(*), sum(m) FROM (SELECT {code} AS a, {period} AS b, {amount} AS m FROM {from} {where}) r GROUP BY ROLLUP (a, b) ORDER BY 1, 2, 3",
		"SELECT k, t, t - lag(t) OVER (ORDER BY k), sum(t) OVER (ORDER BY k), t * 100.0 / sum(t) OVER () FROM (SELECT {period} AS k, sum({money}) AS t FROM {from} {where} GROUP BY 1) g ORDER BY k",
		"SELECT count(w), sum(w), max(w) FROM (SELECT {window} AS w FROM {from} {where}) r",
		"SELECT k, count(w), avg(w) FROM (SELECT {code} AS k, {window} AS w FROM {from} {narrow}) r GROUP BY k ORDER BY k",
		"SELECT count(*), sum(m) FROM (SELECT {money} AS m, row_number() OVER ({over}) AS n FROM {from} {where}) r WHERE n <= {1-3}",
		"SELECT {unique}, {text}, {amount} FROM {from} {where} ORDER BY {sequence} LIMIT 100",
		"SELECT {unique}, {code}, {amount}, {period} FROM {from} WHERE {date} BETWEEN {day:l} AND {day:l} + {3-20} ORDER BY {sequence}",
		"SELECT count(*) FROM (SELECT DISTINCT {parent}, {category} FROM {from} {where}) d",
		"SELECT count(*) FROM (SELECT {parent:s} FROM {from} {narrow} {UNION|INTERSECT|EXCEPT} SELECT {parent:s} FROM {from} WHERE {condition}) s",
		"WITH r AS (SELECT {partition:g}, avg({money:g}) AS mean FROM {from} GROUP BY {partition:g}) SELECT count(*), max(mean) FROM r WHERE mean > (SELECT avg(mean) + 0.0001 FROM r)",
		"SELECT {code}, count(*) FROM {from} WHERE {money:a} > (SELECT avg({money:a}) FROM {from} {where}) GROUP BY 1 ORDER BY 1",
		"SELECT {category}, count(*) FROM {from} WHERE {related} GROUP BY 1 ORDER BY 1",
		"SELECT count(*), sum(t.m) FROM {from} CROSS JOIN LATERAL ({best} LIMIT {1-3}) t {where}",
		"SELECT count(*), sum(({best} LIMIT 1)) FROM {from} {where}",
		"SELECT count(*), sum(t.n), max(t.m) FROM {from} CROSS JOIN LATERAL (SELECT count(*) AS n, sum(m) AS m FROM ({best}) b) t {where}",
		"SELECT count(*), sum(m) FROM (SELECT DISTINCT ON ({parent:o}) {money} AS m FROM {from} {where} ORDER BY {parent:o}, {sequence}) r",
		"SELECT {unique}, {money:q}, rank() OVER (PARTITION BY {category} ORDER BY {money:q} DESC) AS n FROM {from} {where} QUALIFY n <= 3 ORDER BY {unique} LIMIT 1000",
		"SELECT {unique}, {window} AS w FROM {from} {narrow} ORDER BY {unique} LIMIT 100",
		"SELECT {unique}, {text:t} FROM {from} {where} ORDER BY {text:t}, {unique} LIMIT 50 OFFSET {1-9}000",
		"SELECT k, count(*), sum(m) FROM (SELECT {period:u} AS k, {money:u} AS m FROM {from} {narrow} UNION ALL SELECT {period:u}, -{money:u} FROM {from} WHERE {test}) u GROUP BY k ORDER BY k",
		"WITH years AS (SELECT {parent} AS k, year({date}) AS y, sum({money}) AS t FROM {from} {where} GROUP BY 1, 2) " +
			"SELECT count(*), sum(coalesce(b.t, 0) - coalesce(a.t, 0)) FROM (SELECT * FROM years WHERE y = 1995) a {|LEFT|FULL} JOIN (SELECT * FROM years WHERE y = 1996) b ON a.k = b.k",
		"SELECT band.low, count(*), {total} FROM {from} JOIN (VALUES (0, 1000), (1000, 5000), (5000, 20000), (20000, 900000)) band (low, high) " +
			"ON {money:b} >= band.low AND {money:b} < band.high GROUP BY 1 ORDER BY 1",
		"WITH r AS (SELECT {parent} AS k, {code} AS c FROM {from} WHERE {date} BETWEEN {day:m} AND {day:m} + {20-60}) " +
			"SELECT a.c, b.c, count(*) FROM r a JOIN r b ON a.k = b.k AND a.c < b.c GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 20",
		"SELECT tile, count(*), sum(t) FROM (SELECT t, ntile({4|10}) OVER (ORDER BY t) AS tile FROM (SELECT sum({money}) AS t FROM {from} {where} GROUP BY {parent}) g) r GROUP BY 1 ORDER BY 1",
		"SELECT count(*), max(n) FROM (SELECT count(*) AS n FROM {from} {where} GROUP BY {parent}, {category} HAVING count(*) > 1) repeated",
		"SELECT count(*), sum(b.m - a.m) FROM (SELECT {parent:j} AS k, {small:j} AS n, {money:j} AS m FROM {from} {narrow}) a " +
			"JOIN (SELECT {parent:j} AS k, {small:j} AS n, max({money:j}) AS m FROM {from} GROUP BY 1, 2) b ON b.k = a.k AND b.n = a.n + 1",
	},
}
