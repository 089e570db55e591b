package engine_test

import (
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata"
	"github.com/pldata-go/pldata/internal/engine/plan"
	"github.com/pldata-go/pldata/internal/testkit/probe"
)

var rewrite = flag.Bool("rewrite", false, "replace the answers in testdata/scripts with today's; review the diff")

func TestMain(m *testing.M) {
	flag.Parse()
	plan.Verifies = flag.Lookup("test.bench").Value.String() == ""
	m.Run()
}

// TestScripts runs testdata/scripts/*.txt. A script is blocks with a blank line
// between them, each of which may start with # comments:
//
//	open SOURCE[?options]      a source of script_sources_test.go, for the blocks that follow
//
//	SQL, on any number of lines
//	args 1, 2.5, "text", true, null, 2020-01-31T10:00:00Z      (optional)
//	labels                     (optional) also show each column's name and type
//	----
//	a line for each row, or the error
func TestScripts(t *testing.T) {
	paths, err := filepath.Glob("testdata/scripts/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scripts: %v", err)
	}
	sources := scriptSources(t)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			script := script{t: t, sources: sources}
			blocks := strings.Split(strings.TrimSpace(strings.ReplaceAll(string(text), "\r\n", "\n")), "\n\n")
			for i, block := range blocks {
				if blocks[i] = script.run(block); blocks[i] != block && !*rewrite {
					t.Errorf("%s\n-want +got:\n%s", block, cmp.Diff(strings.Split(block, "\n"), strings.Split(blocks[i], "\n")))
				}
			}
			if *rewrite {
				if err := os.WriteFile(path, []byte(strings.Join(blocks, "\n\n")+"\n"), 0o644); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

type script struct {
	t       *testing.T
	sources string
	db      *sql.DB
}

// run returns a block with the answer that it gets.
func (s *script) run(block string) string {
	input, _, _ := strings.Cut(block, "\n----")
	var query []string
	var args []any
	labels := false
	for line := range strings.SplitSeq(input, "\n") {
		switch word, rest, _ := strings.Cut(line, " "); word {
		case "#":
		case "open":
			s.db = probe.DSN(s.t, s.sources+string(filepath.Separator)+rest).DB
		case "args":
			args = s.arguments(rest)
		case "labels":
			labels = true
		default:
			query = append(query, line)
		}
	}
	if query == nil {
		return block
	}
	lines, err := s.answer(strings.Join(query, "\n"), args, labels)
	if err != nil {
		lines = append(lines, errorLine(err))
	}
	return strings.Join(append([]string{input, "----"}, lines...), "\n")
}

func (s *script) arguments(list string) (args []any) {
	for text := range strings.SplitSeq(list, ", ") {
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			args = append(args, n)
		} else if f, err := strconv.ParseFloat(text, 64); err == nil {
			args = append(args, f)
		} else if unquoted, err := strconv.Unquote(text); err == nil {
			args = append(args, unquoted)
		} else if moment, err := time.Parse(time.RFC3339, text); err == nil {
			args = append(args, moment)
		} else if word, ok := map[string]any{"true": true, "false": false, "null": nil}[text]; ok {
			args = append(args, word)
		} else {
			s.t.Fatalf("cannot read the argument %s", text)
		}
	}
	return args
}

// measuredTime is the one part of EXPLAIN ANALYZE that differs between runs.
var measuredTime = regexp.MustCompile(`time=[^ ),;]+`)

func (s *script) answer(query string, args []any, labels bool) (lines []string, err error) {
	rows, err := s.db.Query(query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.ColumnTypes()
	if err != nil {
		return nil, err
	}
	cells, targets, texts := make([]any, len(columns)), make([]any, len(columns)), make([]string, len(columns))
	for i, column := range columns {
		targets[i], texts[i] = &cells[i], column.Name()+": "+column.DatabaseTypeName()
	}
	if labels {
		lines = append(lines, strings.Join(texts, " | "))
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return lines, err
		}
		for i, cell := range cells {
			texts[i] = cellText(cell, columns[i].DatabaseTypeName())
		}
		lines = append(lines, measuredTime.ReplaceAllString(strings.Join(texts, " | "), "time=…"))
	}
	return lines, rows.Err()
}

func cellText(cell any, typeName string) string {
	switch v := cell.(type) {
	case nil:
		return "NULL"
	case []byte:
		return fmt.Sprintf("x'%x'", v)
	case float64:
		return strconv.FormatFloat(v, 'g', -1, 64) + "f"
	case time.Time:
		if typeName == "DATE" {
			return v.Format(time.DateOnly)
		}
		return v.Format("2006-01-02 15:04:05.999999999")
	case string:
		if v == "" || strings.HasSuffix(v, " ") || strings.ContainsAny(v, "\n\t") {
			return strconv.Quote(v)
		}
	}
	return fmt.Sprint(cell)
}

func errorLine(err error) string {
	for name, sentinel := range map[string]error{
		"ErrSyntax": pldata.ErrSyntax, "ErrUnsupported": pldata.ErrUnsupported, "ErrNotFound": pldata.ErrNotFound,
		"ErrReadOnly": pldata.ErrReadOnly, "ErrLimit": pldata.ErrLimit,
	} {
		if errors.Is(err, sentinel) {
			return name + ": " + err.Error()
		}
	}
	return "error: " + err.Error()
}
