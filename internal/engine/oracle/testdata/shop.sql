-- One query a line, on testdata/shop. An ORDER BY outside parentheses must leave no choice.

-- Reports
SELECT c.country, count(DISTINCT c.id), count(o.id), coalesce(sum(o.total), 0) FROM customers c LEFT JOIN orders o ON o.customer_id = c.id GROUP BY c.country ORDER BY 4 DESC, 1
SELECT strftime('%Y-%m', order_date) AS month, count(*), round(sum(total), 2), round(avg(total), 2) FROM orders GROUP BY month ORDER BY month
SELECT substr(order_date, 1, 7), sum(CASE WHEN status = 'open' THEN 1 ELSE 0 END), sum(status <> 'open') FROM orders GROUP BY substr(order_date, 1, 7)
SELECT CAST(strftime('%Y', order_date) AS INTEGER) y, count(*) FROM orders WHERE strftime('%m', order_date) IN ('01', '02') GROUP BY y HAVING y > 2000
SELECT id, julianday(ship_date) - julianday(order_date) AS days FROM orders WHERE days > 2 ORDER BY days DESC, id LIMIT 5
SELECT date(order_date, 'start of month'), date(order_date, '+30 days'), count(*) FROM orders GROUP BY 1, 2
SELECT p.category, round(sum(l.quantity * l.price), 2) revenue, round(100.0 * sum(l.quantity) / (SELECT sum(quantity) FROM order_lines), 1) FROM order_lines l JOIN products p ON p.id = l.product_id GROUP BY 1 ORDER BY revenue DESC
SELECT status, count(*), round(count(*) * 100.0 / sum(count(*)) OVER (), 2) FROM orders GROUP BY status
SELECT customer_id, sum(total), rank() OVER (ORDER BY sum(total) DESC), sum(sum(total)) OVER (ORDER BY customer_id) FROM orders GROUP BY customer_id HAVING count(*) > 1
SELECT * FROM (SELECT o.*, row_number() OVER (PARTITION BY customer_id ORDER BY order_date DESC, id) rn FROM orders o) WHERE rn <= 2
SELECT id, round(total - lag(total, 1, 0) OVER w, 2), round(avg(total) OVER (w ROWS 2 PRECEDING), 3) FROM orders WINDOW w AS (PARTITION BY customer_id ORDER BY id)
SELECT id FROM orders ORDER BY row_number() OVER (PARTITION BY customer_id ORDER BY id), id LIMIT 20
SELECT DISTINCT customer_id, first_value(id) OVER (PARTITION BY customer_id ORDER BY total DESC, id), count(*) OVER (PARTITION BY customer_id) FROM orders
SELECT q, count(*), min(total), max(total) FROM (SELECT total, ntile(4) OVER (ORDER BY total) q FROM orders) GROUP BY q
SELECT min(id), max(id) FROM (SELECT id, id - row_number() OVER (PARTITION BY status ORDER BY id) island, status FROM orders) GROUP BY status, island
SELECT avg(id) FROM (SELECT id FROM orders ORDER BY id LIMIT 2 - (SELECT count(*) FROM orders) % 2 OFFSET (SELECT (count(*) - 1) / 2 FROM orders))
SELECT c.name, (SELECT max(order_date) FROM orders WHERE customer_id = c.id) last FROM customers c ORDER BY last IS NULL, last DESC, c.id
SELECT name FROM customers c ORDER BY (SELECT count(*) FROM orders WHERE customer_id = c.id) DESC, id LIMIT 3
SELECT o.id FROM orders o JOIN (SELECT customer_id, max(total) m FROM orders GROUP BY customer_id) b ON b.customer_id = o.customer_id AND b.m = o.total
SELECT a.id FROM orders a LEFT JOIN orders b ON a.customer_id = b.customer_id AND b.id > a.id WHERE b.id IS NULL
SELECT c.id, o.id FROM customers c LEFT JOIN orders o ON o.id = (SELECT id FROM orders WHERE customer_id = c.id ORDER BY total DESC, id LIMIT 1)
SELECT id FROM orders o WHERE id IN (SELECT id FROM orders WHERE customer_id = o.customer_id ORDER BY id DESC LIMIT 2)
SELECT c.id FROM customers c WHERE NOT EXISTS (SELECT 1 FROM products p WHERE p.id < 3 AND NOT EXISTS (SELECT 1 FROM orders o JOIN order_lines l ON l.order_id = o.id WHERE o.customer_id = c.id AND l.product_id = p.id))
SELECT a.product_id, b.product_id, count(*) n FROM order_lines a JOIN order_lines b ON a.order_id = b.order_id AND a.product_id < b.product_id GROUP BY 1, 2 ORDER BY n DESC, 1, 2 LIMIT 10
SELECT o.id FROM orders o JOIN order_lines l ON l.order_id = o.id GROUP BY o.id, o.total HAVING abs(sum(l.quantity * l.price) - o.total) < 0.005
SELECT c.*, count(o.id) FROM customers c JOIN orders o ON o.customer_id = c.id GROUP BY c.id
SELECT country, group_concat(name, '; ' ORDER BY name) FROM customers GROUP BY country
SELECT country, group_concat(name) FROM (SELECT * FROM customers ORDER BY id DESC) GROUP BY country
SELECT status, count(*) FROM orders GROUP BY status UNION ALL SELECT 'all', count(*) FROM orders ORDER BY 2, 1
SELECT country, city, count(*) FROM customers GROUP BY 1, 2 UNION ALL SELECT country, NULL, count(*) FROM customers GROUP BY 1 UNION ALL SELECT NULL, NULL, count(*) FROM customers ORDER BY 1 NULLS LAST, 2 NULLS LAST
SELECT CASE WHEN total < 100 THEN 'small' WHEN total < 500 THEN 'medium' ELSE 'large' END band, count(*) FROM orders GROUP BY band ORDER BY min(total)
SELECT CAST(total / 100 AS INTEGER) * 100, count(*) FROM orders GROUP BY CAST(total / 100 AS INTEGER)
SELECT CASE length(name) + id % 7 + id % 5 + id % 3 + id % 2 WHEN 12 THEN 'a' ELSE 'b' END, count(*) FROM customers GROUP BY CASE length(name) + id % 7 + id % 5 + id % 3 + id % 2 WHEN 12 THEN 'a' ELSE 'b' END
SELECT (SELECT country FROM customers WHERE id = customer_id), count(*) FROM orders GROUP BY 1
SELECT count(*) FROM orders GROUP BY (SELECT country FROM customers WHERE id = customer_id)
SELECT customer_id FROM orders GROUP BY 1 HAVING count(*) >= (SELECT max(n) FROM (SELECT count(*) n FROM orders GROUP BY customer_id))
SELECT sum((SELECT count(*) FROM order_lines WHERE order_id = o.id)), max(EXISTS (SELECT 1 FROM customers WHERE id = o.id)) FROM orders o
SELECT name || ' (' || city || ', ' || id || ')', printf('%05d %-8s %.1f', id, country, credit_limit) FROM customers
WITH RECURSIVE days(d) AS (SELECT min(order_date) FROM orders UNION ALL SELECT date(d, '+1 day') FROM days WHERE d < (SELECT date(min(order_date), '+20 days') FROM orders)) SELECT d, count(id) FROM days LEFT JOIN orders ON order_date = d GROUP BY d
WITH RECURSIVE days(d) AS (VALUES ('2024-01-30') UNION ALL SELECT date(d, '+1 day') FROM days WHERE d < '2024-03-02') SELECT d, (SELECT count(*) FROM orders WHERE order_date = d) FROM days
WITH RECURSIVE t(id, path, level) AS (SELECT 1, '1', 0 UNION ALL SELECT c.id, t.path || '/' || c.id, level + 1 FROM customers c JOIN t ON c.id / 2 = t.id) SELECT * FROM t ORDER BY path
WITH RECURSIVE split(word, rest) AS (SELECT '', name || ' ' FROM products UNION ALL SELECT substr(rest, 1, instr(rest, ' ') - 1), substr(rest, instr(rest, ' ') + 1) FROM split WHERE rest <> '') SELECT word, count(*) FROM split GROUP BY 1
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT * FROM n LIMIT 5
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 4 OFFSET 2) SELECT sum(i) FROM n
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n WHERE i % 7 = 0 LIMIT 3
WITH RECURSIVE f(a, b) AS (SELECT 0, 1 UNION ALL SELECT b, a + b FROM f WHERE b < 1000000) SELECT max(a) FROM f
WITH RECURSIVE g(y, v) AS (SELECT 0, 100 UNION ALL SELECT y + 1, v * 1.05 FROM g WHERE y < 10) SELECT y, round(v, 2) FROM g
WITH RECURSIVE g(y, v) AS (SELECT 0, 1000.0 UNION ALL SELECT y + 1, v / 2 FROM g WHERE y < 30) SELECT y, round(v, 2) FROM g
WITH RECURSIVE r(n, p) AS (SELECT 1, NULL UNION SELECT (n + 1) % 5, n FROM r UNION SELECT n * 2 % 5, n FROM r) SELECT * FROM r
WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT 5 UNION ALL SELECT n + 1 FROM r WHERE n % 4 <> 0) SELECT * FROM r
SELECT id, (WITH RECURSIVE d(n) AS (SELECT c.id UNION ALL SELECT n / 2 FROM d WHERE n > 1) SELECT count(*) FROM d) FROM customers c
WITH a AS (SELECT * FROM b WHERE id > 2), b AS (SELECT id FROM customers) SELECT count(*) FROM a
WITH a AS MATERIALIZED (SELECT 1 x), b AS NOT MATERIALIZED (WITH a AS (SELECT 2 x) SELECT * FROM a) SELECT * FROM a, b
WITH orders AS (SELECT 7 id) SELECT * FROM orders, (SELECT count(*) FROM main.orders)
WITH unused AS (SELECT 1), v(a, b) AS (VALUES (1, 'x'), (2, NULL)) SELECT * FROM v WHERE a IN (SELECT a FROM v)
SELECT count(*) FROM (SELECT random() x FROM customers LIMIT 99) WHERE x = x

-- What ORMs send
SELECT `customers`.`id`,`customers`.`name` FROM `customers` WHERE `customers`.`id` = 1 ORDER BY `customers`.`id` LIMIT 1
SELECT "o"."id", "customer"."name" AS "customer__name" FROM "orders" AS "o" LEFT JOIN "customers" AS "customer" ON ("customer"."id" = "o"."customer_id") WHERE ("o"."id" IN (1, 2)) ORDER BY "customer__name", 1
SELECT [id], main.customers.name FROM main.customers WHERE 1 = 1 AND (0 = 1 OR id < 3)
SELECT count(DISTINCT(`customer_id`)), count(1), count(NULL), count() FROM `orders` WHERE id NOT IN (NULL) IS NULL
SELECT COUNT(*) FROM (SELECT DISTINCT country, city FROM customers ORDER BY city LIMIT -1) AS subquery
SELECT EXISTS (SELECT 1 FROM orders WHERE id = 1 LIMIT 1), NOT EXISTS (SELECT * FROM orders LIMIT 0), EXISTS (SELECT count(*) FROM orders WHERE 0), EXISTS (SELECT 1 FROM orders LIMIT 1 OFFSET 99999)
SELECT 3 IN (SELECT DISTINCT id / 9 FROM orders ORDER BY 1 LIMIT 4)
SELECT (1) AS "a" FROM customers WHERE name LIKE '%\_%' ESCAPE '\' OR lower(name) LIKE lower('%A%') LIMIT 1
SELECT id FROM orders WHERE (order_date, id) > ('2024-03-01', 5) ORDER BY order_date, id LIMIT 7
SELECT order_id FROM order_lines WHERE (order_id, line) IN (VALUES (1, 1), (2, 1), (2, 99))
SELECT order_id FROM order_lines WHERE (order_id, line) BETWEEN (1, 2) AND (3, 1)
SELECT id FROM customers ORDER BY CASE id WHEN 3 THEN 0 WHEN 1 THEN 1 ELSE 2 END, id LIMIT 2, 3
SELECT id FROM customers WHERE id IN () OR id NOT IN () AND id < 3
SELECT id FROM customers WHERE (NULL IS NULL OR name = NULL) AND coalesce(NULL, id) = id AND TRUE
SELECT DISTINCT c.id, c.name FROM customers c INNER JOIN orders o ON c.id = o.customer_id LEFT OUTER JOIN order_lines l ON l.order_id = o.id WHERE l.quantity > 5 ORDER BY c.name, c.id LIMIT 5 OFFSET 1
SELECT id, count(*) OVER () FROM orders ORDER BY id LIMIT 3

-- Names
SELECT id AS name, name AS id FROM customers WHERE id < 4 ORDER BY id
SELECT id AS name FROM customers ORDER BY name || '', id
SELECT id % 3 AS id, count(*) FROM customers GROUP BY id
SELECT sum(total) AS total FROM orders GROUP BY customer_id ORDER BY total DESC LIMIT 3
SELECT sum(total) AS total FROM orders GROUP BY customer_id ORDER BY sum(total) DESC LIMIT 3
SELECT id + 1 AS x FROM customers WHERE x IN (SELECT id FROM orders WHERE id = x) ORDER BY -x
SELECT "count(*)", "id + 1" FROM (SELECT count(*) FROM orders), (SELECT id + 1 FROM customers WHERE id = 1)
SELECT * FROM (SELECT id, id, name FROM customers) WHERE id = 1
SELECT * FROM (SELECT c.id, o.id FROM customers c, orders o WHERE o.id = 5 AND c.id = 1)
SELECT x.* FROM (SELECT 1, 2 AS "order", 3 "a b") x
SELECT count(*) FROM customers, customers c WHERE customers.id = c.id + 1
SELECT (SELECT count(*) FROM orders c WHERE c.id < 5), (SELECT c.name FROM orders c LIMIT 1) FROM customers c
SELECT id FROM customers ORDER BY 'id', NULL, 1.5, 1 + 1, id DESC
SELECT id FROM customers ORDER BY (1) DESC
SELECT id FROM customers ORDER BY +1 DESC
SELECT count(*) FROM customers GROUP BY 'x', NULL
SELECT 'k' AS k, 7 AS n, count(*) FROM customers GROUP BY k, n
SELECT 'k' AS k, count(*) FROM customers WHERE id < 0 GROUP BY k
SELECT 2 AS n, id FROM customers ORDER BY n, id DESC

-- Joins
SELECT * FROM customers JOIN products USING (id)
SELECT * FROM customers NATURAL JOIN (SELECT id, total FROM orders)
SELECT * FROM (SELECT 1 a) NATURAL JOIN (SELECT 2 b)
SELECT * FROM (SELECT 1 a, 2 k) x RIGHT JOIN (SELECT 3 k, 4 b) y USING (k)
SELECT *, x.k, y.k FROM (SELECT 1 a, 2 k) x FULL JOIN (SELECT 3 k, 4 b) y USING (k)
SELECT x.*, y.* FROM (SELECT 1 a, 2 k) x LEFT JOIN (SELECT 3 k, 4 b) y USING (k)
SELECT * FROM (SELECT 1 k) FULL JOIN (SELECT 2 k) USING (k) FULL JOIN (SELECT 2 k, 5 v) USING (k) WHERE k > 0
SELECT id, count(*) FROM customers FULL JOIN products USING (id) GROUP BY id HAVING id > 3
SELECT * FROM (SELECT id FROM customers) c LEFT JOIN (SELECT id, 'yes' f, coalesce(ship_date, order_date) d, 1 one FROM orders WHERE id < 3) o USING (id) WHERE f IS NULL OR one = 1
SELECT c.id, o.id FROM customers c LEFT JOIN orders o ON FALSE
SELECT c.id, o.id FROM customers c LEFT JOIN orders o ON c.id = 1 AND o.id = 2
SELECT c.id, o.id FROM customers c FULL JOIN orders o ON 0 WHERE coalesce(c.id, o.id) = 3
SELECT count(*) FROM customers LEFT JOIN products
SELECT count(*) FROM customers c CROSS JOIN products p ON c.id = p.id
SELECT count(*) FROM (customers), ((SELECT 1)), (products p JOIN orders o ON p.id = o.id)
SELECT c.id FROM customers c LEFT JOIN orders o ON o.customer_id = c.id WHERE NOT (o.id > 5 AND c.id > 2) OR o.status IN ('x', NULL)
SELECT c.id FROM customers c LEFT JOIN orders o ON o.id = c.id + 99999 WHERE (o.id, 1) NOT IN ((1, 2), (3, 4)) AND o.id NOT IN () AND o.id NOT IN (SELECT 1 WHERE 0) AND concat(o.id, 'x') = 'x'

-- Aggregates
SELECT name, max(credit_limit + id / 1000.0) FROM customers
SELECT customer_id, id, total, min(total * 10000 + id) FROM orders GROUP BY customer_id
SELECT id, count(*), sum(id), total(id), avg(id), group_concat(id), max(name) FROM customers WHERE 0
SELECT count(*) FROM customers HAVING count(*) > 1
SELECT 1 FROM customers GROUP BY country HAVING 0
SELECT DISTINCT count(*) FROM customers GROUP BY country ORDER BY 1
SELECT country FROM customers GROUP BY country
SELECT country FROM customers GROUP BY country LIMIT 2
SELECT count(*), sum(1), max(2), (SELECT count(*)) WHERE 1
SELECT max(id) - min(id), max(id, 3), min(max(id), 3) FROM customers
SELECT (SELECT max(c.id) FROM orders LIMIT 1) FROM customers c
SELECT (SELECT max(c.id + o.id) FROM orders o) FROM customers c
SELECT (SELECT count(*) FILTER (WHERE o.id < c.id) FROM orders o) FROM customers c
SELECT country, (SELECT count(*) FROM customers i WHERE i.country = c.country AND i.id > 3) FROM customers c GROUP BY country
SELECT group_concat(id, NULL), group_concat(id, country), group_concat(NULL), group_concat(''), string_agg(name, '') FROM customers
SELECT sum(id) FILTER (WHERE id > 3) OVER (ORDER BY id), group_concat(id, '-') OVER (ORDER BY id ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING) FROM customers
SELECT id, sum(id) OVER (ORDER BY weight RANGE BETWEEN 0.5 PRECEDING AND 1.5 FOLLOWING), count(*) OVER (ORDER BY id RANGE 1.5 PRECEDING), count(*) OVER (ORDER BY price DESC RANGE 10 PRECEDING) FROM products
SELECT id, lag(id, -1) OVER (ORDER BY id), lead(id, id % 3, -1) OVER (ORDER BY id), nth_value(id, 2) OVER (ORDER BY id), last_value(id) OVER (ORDER BY id) FROM customers
SELECT row_number() OVER (), rank() OVER (), sum(id) OVER (PARTITION BY 1 ORDER BY 2), id FROM customers
SELECT count(*) OVER (PARTITION BY name COLLATE nocase, id > 3), rank() OVER (ORDER BY (SELECT count(*) FROM orders WHERE customer_id = c.id)) FROM customers c
SELECT row_number() OVER (ORDER BY id DESC) AS n, id FROM customers ORDER BY n LIMIT 3

-- Expressions
SELECT 1 IN (NULL), NULL IN (), 1 NOT IN (2, NULL), 1 IN (1, NULL), NULL IN (SELECT 1 WHERE 0), (1, NULL) IN (SELECT 2, 3), (1, NULL) IN (SELECT 1, 3)
SELECT (1, NULL) < (2, 0), (1, NULL) < (1, 2), (NULL, 1) = (1, 2), (1, 2, 3) >= (1, 2, 3), (NULL, 1) IS (NULL, 1), (NULL, 1) <> (1, 2)
SELECT (SELECT 1, 2) = (SELECT 1, 2), (SELECT 1, 2 WHERE 0) IS (NULL, NULL), (SELECT 1, 2) IN (SELECT 1, 2)
SELECT CASE (1, 2) WHEN (1, 3) THEN 'a' WHEN (1, 2) THEN 'b' END
SELECT CASE NULL WHEN NULL THEN 1 ELSE 2 END, CASE WHEN NULL THEN 1 END, CASE WHEN 0.5 THEN 1 END, nullif(1, 1.0), ifnull(NULL, NULL)
SELECT 1 < 2 = 1, NOT 1 = 2, - 2 * 3 || 4, 1 + 2 || 3, 2 BETWEEN 1 AND 3 AND 0, 1 = 1 IS NULL, 1 | 2 & 4, 1 << 2 + 1, ~5, - - 1, 5 - -1, 5 % -3, -5 / 2
SELECT 1 ISNULL, 1 NOTNULL, NULL NOT NULL, 1 == 1, 1 != 2, 1 IS NOT 2, NULL IS NULL IS TRUE, 0x10, 1e3, .5, 5., 'it''s', x'41' = x'41'
SELECT 'a' < 'B', 'a' < 'B' COLLATE nocase, 'a ' = 'a' COLLATE rtrim, 'a' COLLATE nocase IN ('A', 'b'), 'a' IN ('A' COLLATE nocase, 'b'), 'b' BETWEEN 'A' AND 'C' COLLATE nocase
SELECT CASE 'a' COLLATE nocase WHEN 'A' THEN 1 END, 'a' COLLATE nocase || 'b' = 'AB', 'A' IN (SELECT 'a' COLLATE nocase), (SELECT 'a' COLLATE nocase) = 'A', 'a' COLLATE binary = 'A' COLLATE nocase
SELECT x = 'A', x = 'A' COLLATE binary, x || '' = 'A', y = x, x = y, 'A' IN (x, 'z'), CAST(x AS TEXT) = 'A', max(x, 'B') FROM (SELECT 'a' COLLATE nocase AS x, 'A' AS y)
SELECT count(*) FROM (SELECT 'a' COLLATE nocase UNION SELECT 'A')
SELECT count(*) FROM (SELECT DISTINCT x COLLATE nocase FROM (SELECT 'a' x UNION ALL SELECT 'A'))
SELECT min(x COLLATE nocase), max(x COLLATE nocase), min(x) FROM (SELECT 'a' x UNION ALL SELECT 'B')
SELECT name GLOB '[A-M]*', name NOT GLOB '*a*' FROM customers
SELECT CAST(id AS TEXT) || '', CAST(weight AS TEXT), CAST(price AS INTEGER), CAST(name AS INTEGER), CAST(sku AS REAL), CAST(NULL AS TEXT), typeof(id / 2) FROM products
SELECT id FROM products WHERE weight AND price > 10 AND id - 1
SELECT id FROM products WHERE price > weight * 10 AND price BETWEEN 1 AND 1e2 AND weight < 2.5
SELECT CASE WHEN id > 1 THEN 100 / (id - 1) END, 100 / nullif(id - 1, 0) FROM customers
SELECT id FROM customers WHERE id = '3' OR id IN ('4', 5) OR id BETWEEN '7' AND 8.5
VALUES (1, 'a'), (2.5, NULL) UNION ALL SELECT 3, 'c'
SELECT 1 UNION SELECT 2 INTERSECT SELECT 2 UNION ALL SELECT 2 EXCEPT SELECT 3
SELECT NULL UNION SELECT NULL INTERSECT SELECT NULL
SELECT id, name FROM customers UNION SELECT id, name n FROM products ORDER BY n COLLATE nocase DESC, id LIMIT 4
SELECT * FROM (SELECT id FROM customers ORDER BY id DESC LIMIT 2) UNION ALL SELECT * FROM (SELECT id FROM orders ORDER BY id LIMIT 2)
SELECT (SELECT id FROM orders), (VALUES (7), (8)), (SELECT id FROM orders ORDER BY id DESC LIMIT -1 OFFSET 2)
