package main

import (
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
)

// schema is one of DuckDB's generators, and the keys that its specification declares.
type schema struct {
	name, generator string
	foreignKey      *regexp.Regexp      // matches the names of the columns that refer to a table
	primary         map[string][]string // where it is not the first column
}

var (
	tpch = &schema{name: "tpch", generator: "dbgen", foreignKey: regexp.MustCompile(`key$`), primary: map[string][]string{
		"lineitem": {"l_orderkey", "l_linenumber"},
		"partsupp": {"ps_partkey", "ps_suppkey"},
	}}
	tpcds = &schema{name: "tpcds", generator: "dsdgen", foreignKey: regexp.MustCompile(`_sk$`), primary: map[string][]string{
		"store_sales":     {"ss_item_sk", "ss_ticket_number"},
		"store_returns":   {"sr_item_sk", "sr_ticket_number"},
		"catalog_sales":   {"cs_item_sk", "cs_order_number"},
		"catalog_returns": {"cr_item_sk", "cr_order_number"},
		"web_sales":       {"ws_item_sk", "ws_order_number"},
		"web_returns":     {"wr_item_sk", "wr_order_number"},
		"inventory":       {"inv_date_sk", "inv_item_sk", "inv_warehouse_sk"},
	}}
)

// suite is some queries on one schema, stored in one format.
type suite struct {
	name     string
	schema   *schema
	store    func(*dataset) (path string, err error)
	fraction float64 // of the scale factor

	numbered int                      // how many queries DuckDB has for the schema
	own      func() map[string]string // or ours, by name
}

var suites = []*suite{
	{name: "tpch", schema: tpch, store: (*dataset).pldata, fraction: 1, numbered: 22},
	{name: "tpch-tps", schema: tpch, store: (*dataset).tps, fraction: 1, numbered: 22},
	{name: "tpcds", schema: tpcds, store: (*dataset).pldata, fraction: 1, numbered: 99},
	{name: "shapes", schema: tpch, store: (*dataset).pldata, fraction: 0.1, own: func() map[string]string { return shapes }},
	{name: "everyday", schema: tpch, store: (*dataset).pldata, fraction: 1, own: func() map[string]string { return everyday }},
	{name: "generated", schema: tpch, store: (*dataset).pldata, fraction: 1, own: func() map[string]string { return generatedQueries(*seed, *count) }},
	{name: "slowest", schema: tpch, store: (*dataset).pldata, fraction: 1, own: func() map[string]string { return slowest }},
}

// matching returns the queries whose names are wanted. Those that DuckDB has lack their SQL.
func (s *suite) matching(wanted *regexp.Regexp) (queries []*reference) {
	for i := range s.numbered {
		queries = append(queries, &reference{Name: strconv.Itoa(i + 1)})
	}
	if s.own != nil {
		own := s.own()
		for _, name := range slices.Sorted(maps.Keys(own)) {
			queries = append(queries, &reference{Name: name, SQL: own[name]})
		}
	}
	return slices.DeleteFunc(queries, func(q *reference) bool { return !wanted.MatchString(s.name + "/" + q.Name) })
}

func (s *suite) dataIn(dir string) *dataset {
	factor := *scale * s.fraction
	return &dataset{schema: s.schema, scale: factor, dir: filepath.Join(dir, fmt.Sprintf("%s-%.3g", s.schema.name, factor))}
}
