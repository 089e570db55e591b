package main

// shapes are everyday queries that are quadratic, or nearly, under a planner that knows nothing of values.
var shapes = map[string]string{
	"repeated-subquery": `SELECT count(*) FROM orders a
		WHERE o_totalprice > (SELECT avg(o_totalprice) FROM orders b WHERE b.o_orderstatus = a.o_orderstatus)`,
	"unequal-subquery": `SELECT count(*) FROM orders a
		WHERE o_totalprice > (SELECT avg(o_totalprice) FROM orders b WHERE b.o_orderpriority <> a.o_orderpriority)`,
	"latest-subquery": `SELECT count(*), sum((SELECT o_totalprice FROM orders WHERE o_custkey = c_custkey
		ORDER BY o_orderdate DESC, o_orderkey LIMIT 1)) FROM customer`,
	"range-join-key": `SELECT count(*) FROM orders a JOIN orders b ON b.o_orderkey BETWEEN a.o_orderkey + 1 AND a.o_orderkey + 5`,
	"range-join":     `SELECT count(*) FROM orders a JOIN orders b ON b.o_totalprice BETWEEN a.o_totalprice AND a.o_totalprice + 10`,
	"band-join": `SELECT count(*), sum(o_totalprice) FROM orders
		JOIN (SELECT c_custkey * 30 AS low, c_custkey * 30 + 45 AS high FROM customer) bands ON o_totalprice >= low AND o_totalprice < high`,
	"or-join": `SELECT count(*) FROM orders JOIN customer ON c_custkey = o_custkey OR c_custkey = o_orderkey - 1000`,
	"many-to-many": `SELECT count(*) FROM orders a, orders b, lineitem
		WHERE a.o_orderstatus = b.o_orderstatus AND l_orderkey = a.o_orderkey AND b.o_orderkey = l_partkey + 1000`,
	"wide-look-up": `SELECT count(*), sum(l_quantity) FROM supplier JOIN lineitem ON l_suppkey = s_suppkey WHERE s_suppkey < 300`,
	"selective-in": `SELECT count(*) FROM orders o WHERE o_custkey IN (SELECT c_custkey FROM customer WHERE c_nationkey = 7)
		AND o_totalprice > 3 * (SELECT max(l_extendedprice) FROM lineitem WHERE l_orderkey = o.o_orderkey)`,
	"small-semi-join": `SELECT count(*) FROM orders o WHERE o_custkey < 20
		AND EXISTS (SELECT 1 FROM lineitem WHERE l_orderkey = o.o_orderkey AND l_partkey <> o.o_custkey)`,
	"or-of-filters": `SELECT count(*) FROM orders JOIN customer ON c_custkey = o_custkey
		WHERE (c_nationkey = 7 AND o_totalprice > 300000) OR (c_nationkey = 8 AND o_totalprice > 350000)`,
	"shared-with": `WITH totals AS (SELECT o_custkey, o_orderstatus, sum(o_totalprice) AS total FROM orders GROUP BY o_custkey, o_orderstatus)
		SELECT count(*) FROM totals a JOIN totals b ON a.o_custkey = b.o_custkey
		WHERE a.o_orderstatus = 'P' AND b.o_orderstatus = 'F' AND a.total > b.total`,
	"deep-offset": `SELECT * FROM lineitem ORDER BY l_orderkey, l_linenumber LIMIT 1 OFFSET 550000`,
	"not-exists-later": `SELECT count(*) FROM orders a
		WHERE NOT EXISTS (SELECT 1 FROM orders b WHERE b.o_clerk = a.o_clerk AND b.o_totalprice > a.o_totalprice)`,
}

// everyday has reports of the kinds that business users write and the TPC suites lack.
var everyday = map[string]string{
	"histogram": `SELECT floor(l_extendedprice / 5000), count(*) FROM lineitem GROUP BY 1 ORDER BY 1`,
	"latest-order": `SELECT c_mktsegment, count(*), sum(t.o_totalprice) FROM customer,
		LATERAL (SELECT o_totalprice FROM orders WHERE o_custkey = c_custkey ORDER BY o_orderdate DESC, o_orderkey LIMIT 1) t GROUP BY 1 ORDER BY 1`,
	"share": `SELECT o_orderstatus, avg(share), min(share) FROM
		(SELECT o_orderstatus, o_totalprice * 100.0 / sum(o_totalprice) OVER (PARTITION BY o_custkey) AS share FROM orders) s GROUP BY 1 ORDER BY 1`,
	"line-share": `SELECT avg(share) FROM (SELECT l_extendedprice * 100 / sum(l_extendedprice) OVER (PARTITION BY l_orderkey) AS share FROM lineitem) s`,
	"unit-price": `SELECT l_shipmode, avg(l_extendedprice / l_quantity) FROM lineitem GROUP BY 1 ORDER BY 1`,
	"spread":     `SELECT l_returnflag, median(l_extendedprice * 2), stddev_samp(l_extendedprice) FROM lineitem GROUP BY 1 ORDER BY 1`,
	"next-line": `SELECT count(*), sum(b.l_quantity - a.l_quantity) FROM lineitem a
		JOIN lineitem b ON b.l_orderkey = a.l_orderkey AND b.l_linenumber = a.l_linenumber + 1`,
	"order-gaps": `SELECT avg(gap), max(gap) FROM (SELECT o_orderdate - lag(o_orderdate) OVER (PARTITION BY o_custkey ORDER BY o_orderdate, o_orderkey) AS gap FROM orders) g`,
	"running-total": `SELECT count(*), max(total) FROM (SELECT sum(l_quantity) OVER (PARTITION BY l_orderkey ORDER BY l_linenumber) AS total FROM lineitem) r
		WHERE total > 100`,
	"search": `SELECT count(*) FROM orders WHERE o_comment LIKE '%4711%' OR o_clerk LIKE '%471%' OR CAST(o_orderkey AS VARCHAR) LIKE '%4711%'`,
	"pivot": `SELECT year(l_shipdate), month(l_shipdate), sum(CASE WHEN l_shipmode = 'AIR' THEN l_extendedprice ELSE 0 END),
		sum(CASE WHEN l_shipmode = 'RAIL' THEN l_extendedprice ELSE 0 END), sum(CASE WHEN l_shipmode = 'SHIP' THEN l_extendedprice ELSE 0 END)
		FROM lineitem GROUP BY 1, 2 ORDER BY 1, 2`,
	"joined-key": `SELECT l_returnflag || '-' || l_shipmode, count(*), sum(l_quantity) FROM lineitem GROUP BY 1 ORDER BY 1`,
	"best-customers": `SELECT c_name, c_address, c_phone, count(*), sum(o_totalprice) AS total FROM customer JOIN orders ON o_custkey = c_custkey
		GROUP BY 1, 2, 3 ORDER BY total DESC, 1 LIMIT 20`,
	"last-price": `SELECT count(*), sum(price) FROM (SELECT arg_max(l_extendedprice, l_orderkey * 10 + l_linenumber) AS price FROM lineitem GROUP BY l_partkey) p`,
	"buyers":     `SELECT year(o_orderdate), count(DISTINCT o_custkey) FROM orders GROUP BY 1 ORDER BY 1`,
	"cohorts": `SELECT year(first), year(o_orderdate), count(DISTINCT o_custkey) FROM orders
		JOIN (SELECT o_custkey AS buyer, min(o_orderdate) AS first FROM orders GROUP BY 1) f ON buyer = o_custkey GROUP BY 1, 2 ORDER BY 1, 2`,
}

// slowest has a query of each kind that is known to be far slower than in DuckDB.
var slowest = map[string]string{
	"over-an-average": `SELECT count(*) FROM lineitem JOIN (SELECT l_suppkey AS k, avg(l_extendedprice) AS mean FROM lineitem GROUP BY 1) m ON k = l_suppkey
		WHERE l_extendedprice / mean > 2.0001`,
	"distinct-quotients": `SELECT count(DISTINCT l_extendedprice / l_quantity) > 0 FROM lineitem`,
	"least-quotient":     `SELECT l_shipmode, min(l_extendedprice / l_quantity), max(l_extendedprice * (1 - l_discount) / l_quantity) FROM lineitem GROUP BY 1 ORDER BY 1`,
	"many-wide-groups": `SELECT count(*) FROM (SELECT min(l_extendedprice / l_quantity) AS a, max(l_extendedprice / l_quantity) AS b FROM lineitem GROUP BY l_orderkey) g
		WHERE b > a + 500.001`,
	"regression":     `SELECT l_shipmode, covar_pop(l_discount, l_quantity), regr_slope(l_extendedprice, l_quantity) FROM lineitem GROUP BY 1 ORDER BY 1`,
	"common-texts":   `SELECT count(*) FROM (SELECT o_comment FROM orders INTERSECT SELECT l_comment FROM lineitem) c`,
	"text-to-number": `SELECT sum(CAST(CAST(o_totalprice AS VARCHAR) AS DECIMAL(15, 2))) FROM orders`,
	"printf":         `SELECT max(printf('%s-%08d', o_orderstatus, o_orderkey)) FROM orders`,
	"moving-median":  `SELECT max(m) FROM (SELECT median(o_totalprice * 2) OVER (PARTITION BY o_orderpriority ORDER BY o_orderkey ROWS 6 PRECEDING) AS m FROM orders) w`,
	"nested-look-ups": `SELECT count(*) FROM orders
		WHERE (SELECT n_regionkey FROM nation WHERE n_nationkey = (SELECT c_nationkey FROM customer WHERE c_custkey = o_custkey)) = 1`,
}
