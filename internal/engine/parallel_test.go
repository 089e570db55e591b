package engine_test

import (
	"testing"

	"github.com/pldata-go/pldata/internal/testkit/probe"
)

// The table is long enough that each goroutine gets a part, and that a percentile is sought through a sample.
func TestReportsAreTheSameWithAnyThreadsAndMemory(t *testing.T) {
	t.Parallel()
	dir := bigFolder(t, 150_000)
	for _, options := range []string{"?threads=1", "?threads=4", "?threads=3&memory=1MiB&cache=off"} {
		p := probe.DSN(t, dir+options)
		for query, want := range map[string]string{
			"SELECT id % 2, CAST(var_pop(id + 1e15) AS DECIMAL(20, 2)), corr(id, 1e9 - 2 * id), var_samp(id) FILTER (WHERE id = 7) FROM big GROUP BY 1 ORDER BY 1": "0,1874999999.67,-1,NULL; 1,1874999999.67,-1,NULL",

			"SELECT id % 2, count(DISTINCT k), sum(DISTINCT k), count(DISTINCT s) FROM copy.big GROUP BY 1 ORDER BY 1": "0,500,249500,75000; 1,500,250000,75000",
			"SELECT sum(n) FROM (SELECT count(DISTINCT k) OVER (PARTITION BY id % 4) AS n FROM big)":                   "37500000",

			"SELECT id % 2, median(id), quantile_cont(k, 0.25), percentile_disc(0.1) WITHIN GROUP (ORDER BY id DESC) FROM big GROUP BY 1 ORDER BY 1": "0,75001,249.5,135002; 1,75000,250.5,135001",
			"SELECT sum(m), count(DISTINCT m) FROM (SELECT median(id) AS m FROM copy.big GROUP BY k)":                                                "7.50005e+07,1000",
			"SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY id * 1000000000000000.0) FROM big GROUP BY k ORDER BY 1 LIMIT 1":                     "74001000000000000000.0",
			"SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY iif(id > 99, 9223372036854775807, id)) FROM big GROUP BY k % 9 ORDER BY 1 LIMIT 1":   "9223372036854775807",

			// Of rows that tie, the first counts, whichever goroutine has met it.
			"SELECT id % 2, any_value(iif(id > 140000, s, NULL)), arg_max(id, iif(id > 70000, k, 0) * 1e0), arg_min(s, left(s, 5)), arg_min(id, k / 10 / 3.0), any_value(NULL), arg_max(id, NULL) FROM big GROUP BY 1 ORDER BY 1": "0,row 25838,70998,row 0,2,NULL,NULL; 1,row 17919,70999,row 102947,1,NULL,NULL",

			"SELECT sum(id), sum(best) FROM (SELECT id, arg_max(id, k % 2) AS best FROM copy.big GROUP BY id * 7919 % 150000 / 3)": "1562589720,3419726480",

			"SELECT md5(string_agg(id, ',' ORDER BY left(s, 5) DESC)) FROM big WHERE id <= 300": "9ba84eb05d201c6f660594b7a33c8498",

			// The values of a mode are few, and then too many to count.
			"SELECT id % 2, mode(nullif(k / 7, 0)), mode() WITHIN GROUP (ORDER BY 'k' || k DESC), mode(NULL) FROM big GROUP BY 1 ORDER BY 1": "0,2,k998,NULL; 1,1,k999,NULL",
			"SELECT mode(iif(id IN (5, 149000), 'twice', s)), mode(iif(id > 75000, id, k)) FROM big":                                         "twice,0",

			// The ends of a band have fewer places than what is looked up, and then more.
			"SELECT count(*), sum(low) FROM big JOIN (SELECT id - 3 AS low, id + 2 AS high FROM big WHERE id <= 3) b ON (k - 500) / 100.0 * 1.00 > low AND k - 500 < high * 100 WHERE id <= 1000": "1497,-1497",
			"SELECT count(*), sum(b.id) FROM big a JOIN big b ON b.id - 2000 BETWEEN a.id * -0.25 AND a.id * -0.25 + 1 WHERE a.id <= 1000":                                                        "1250,2344125",

			// There are more patterns than a LIKE keeps.
			"SELECT count(*), sum(id) FROM big JOIN (SELECT '%' || id || '7_' AS p FROM big WHERE id <= 600) w ON s LIKE p WHERE id <= 3000": "716,1070024",

			"SELECT sum(CAST(id / 7.0 AS INTEGER)), sum(id / 3.0 * 3), min(id / 3.0 - k * 9 / 7.0), count(*) FILTER (WHERE id / 3.0 + k / 7.0 > 25000.001) FROM big": "1607089286,11250075000.0000,-951.4286,75299",

			// Under the small budget, each part of the union is a join that spills.
			"SELECT count(*), sum(n) FROM (SELECT length(b.s) AS n FROM big a JOIN copy.big b ON b.s = a.s WHERE a.k < 900 UNION ALL SELECT k FROM big " +
				"UNION ALL SELECT a.id - b.k FROM big a JOIN big b ON b.id + 1 = a.id - 1)": "434998,11251325995",

			// A few of the values to sort are wider than a batch may be.
			"SELECT count(*), max(r) FROM (SELECT id, rank() OVER (ORDER BY hex(zeroblob(iif(id % 9000 = 0, 600000, 1))) || 'x', id) AS r FROM big) WHERE id % 9000 = 0": "16,16",
		} {
			p.Gives(query, want)
		}
	}
}
