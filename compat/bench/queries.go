package main

// query is one line of the comparison.
type query struct {
	name, sql string

	// keys, if not nil, gives how many values the one argument is drawn from.
	// The time is then that of one of many calls.
	keys     func(*dataset) int
	prepared bool

	targets map[string]float64 // times SQLite's speed, by engine; 1 where none is given
}

func targets(pldata, tps float64) map[string]float64 {
	return map[string]float64{"PLDATA": pldata, "TPS": tps}
}

func orderIDs(d *dataset) int    { return d.orders }
func customerIDs(d *dataset) int { return d.customers }

var queries = []query{
	{name: "scan", targets: targets(6, 5), sql: "SELECT * FROM orders"},
	{name: "filter", targets: targets(2, 1), sql: "SELECT count(*) FROM orders WHERE quantity > 50 AND status = 'shipped'"},
	{name: "like", targets: targets(2, 1), sql: "SELECT count(*) FROM orders WHERE note LIKE '%fragile%'"},
	{name: "group", targets: targets(20, 10), sql: "SELECT status, count(*), sum(amount), max(weight) FROM orders GROUP BY status"},
	{name: "group-wide", targets: targets(15, 10),
		sql: "SELECT customer_id, sum(amount) AS total FROM orders GROUP BY customer_id ORDER BY total DESC LIMIT 20"},
	{name: "join", targets: targets(15, 10),
		sql: "SELECT c.city, sum(o.amount) FROM orders o JOIN customers c ON c.id = o.customer_id GROUP BY c.city"},
	{name: "top", targets: targets(2, 1), sql: "SELECT * FROM orders ORDER BY weight DESC LIMIT 20"},
	{name: "point", targets: map[string]float64{"PLDATA, stale": 4, "TPS, stale": 3}, keys: orderIDs, prepared: true, sql: "SELECT * FROM orders WHERE id = ?"},
	{name: "point-text", targets: targets(4, 3), keys: orderIDs, sql: "SELECT * FROM orders WHERE id = ?"},
	{name: "range", targets: targets(4, 2), keys: customerIDs, prepared: true, sql: "SELECT * FROM orders WHERE customer_id = ?"},

	// Other shapes, to show that the speed is not that of the queries above alone.
	{name: "three-tables", sql: `SELECT t.zone, count(*), sum(o.amount) FROM orders o JOIN customers c ON c.id = o.customer_id
		JOIN cities t ON t.name = c.city WHERE o.status <> 'cancelled' GROUP BY t.zone`},
	{name: "week", targets: targets(1.5, 1.5), sql: "SELECT id, amount FROM orders WHERE placed BETWEEN '2020-03-01' AND '2020-03-07'"},
	{name: "year", sql: "SELECT count(*), sum(amount) FROM orders WHERE placed >= '2020-01-01' AND placed < '2021-01-01'"},
	{name: "year-count", sql: "SELECT count(*) FROM orders WHERE placed >= '2020-01-01' AND placed < '2021-01-01'"},
	{name: "distinct", sql: "SELECT DISTINCT status, quantity FROM orders"},
	{name: "count-distinct", sql: "SELECT status, count(DISTINCT customer_id) FROM orders GROUP BY status"},
	{name: "exists", sql: `SELECT count(*) FROM customers c
		WHERE EXISTS (SELECT 1 FROM orders o WHERE o.customer_id = c.id AND o.quantity > 95)`},
	{name: "subquery", sql: `SELECT c.id, (SELECT max(o.amount) FROM orders o WHERE o.customer_id = c.id) FROM customers c
		WHERE c.region = 'region 3'`},
	{name: "window", sql: `SELECT count(*), sum(amount) FROM (SELECT amount,
		row_number() OVER (PARTITION BY customer_id ORDER BY placed DESC, id) AS n FROM orders) AS ranked WHERE n = 1`},
	{name: "sort", sql: "SELECT id, note FROM orders ORDER BY note, id"},
	{name: "page", keys: orderIDs, prepared: true, sql: "SELECT * FROM orders WHERE id > ? ORDER BY id LIMIT 20"},
	{name: "point-join", targets: targets(1.5, 1.5), keys: orderIDs, prepared: true,
		sql: "SELECT o.amount, c.name FROM orders o JOIN customers c ON c.id = o.customer_id WHERE o.id = ?"},
	{name: "wide-all", sql: "SELECT * FROM wide"},
	{name: "wide-few", sql: "SELECT c98, sum(c51) FROM wide WHERE c3 < 50000 GROUP BY c98"},
}
