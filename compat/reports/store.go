package main

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
	"github.com/pldata-go/pldata/internal/tool/load"
	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
)

// pldata imports the CSV files with their declared types and keys.
func (d *dataset) pldata() (string, error) {
	from, tables, err := d.generated()
	if err != nil {
		return "", err
	}
	dir, err := d.folder("pldata", func(dir string) error {
		var inputs []string
		var text strings.Builder
		text.WriteString("tables:\n")
		for _, t := range tables {
			inputs = append(inputs, filepath.Join(from, t.Name+".csv"))
			primary, foreign := d.keys(t)
			fmt.Fprintf(&text, "  %s:\n    primary: [%s]\n    index: [%s]\n    columns:\n", t.Name, strings.Join(primary, ", "), strings.Join(foreign, ", "))
			for i, column := range t.Columns {
				fmt.Fprintf(&text, "      %s: %s\n", column, strings.ToLower(strings.Replace(t.Types[i], "VARCHAR", "text", 1)))
			}
		}
		stated, err := schemafile.Parse("the schema", []byte(text.String()))
		if err == nil {
			_, err = load.Import(context.Background(), filepath.Join(dir, "data.pld"), inputs, load.Options{Schema: stated})
		}
		return err
	})
	return filepath.Join(dir, "data.pld"), err
}

// tps writes a file for each table. TopSpeed has no NULL, so this suits TPC-H alone.
func (d *dataset) tps() (string, error) {
	from, tables, err := d.generated()
	if err != nil {
		return "", err
	}
	return d.folder("tps", func(dir string) error {
		for _, t := range tables {
			if err := d.writeTPS(t, filepath.Join(from, t.Name+".csv"), filepath.Join(dir, t.Name+".tps")); err != nil {
				return err
			}
		}
		return nil
	})
}

func (d *dataset) writeTPS(t table, from, to string) error {
	primary, foreign := d.keys(t)
	stored := tpsgen.Table{Keys: []tpsgen.Key{{Name: "primary", Fields: primary, Primary: true}}}
	for _, column := range foreign {
		stored.Keys = append(stored.Keys, tpsgen.Key{Name: "by_" + column, Fields: []string{column}, Dup: true})
	}
	for i, column := range t.Columns {
		field := tpsgen.Field{Name: column, Type: tpsgen.Long}
		if _, err := fmt.Sscanf(t.Types[i], "DECIMAL(%d,%d)", &field.Size, &field.Places); err == nil {
			field.Type = tpsgen.Decimal
		} else if named, ok := map[string]tpsgen.Type{"DATE": tpsgen.Date, "VARCHAR": tpsgen.CString}[t.Types[i]]; ok {
			field.Type = named
		}
		stored.Fields = append(stored.Fields, field)
	}
	failed := eachRecord(from, func(record []string) bool {
		for i, cell := range record {
			if field := &stored.Fields[i]; field.Type == tpsgen.CString {
				field.Size = max(field.Size, len(cell)+1)
			}
		}
		return true
	})
	stored.Rows = func(yield func([]any) bool) {
		row := make([]any, len(t.Columns))
		failed = errors.Join(failed, eachRecord(from, func(record []string) bool {
			for i, cell := range record {
				if row[i] = cell; stored.Fields[i].Type == tpsgen.Long {
					row[i], _ = strconv.Atoi(cell)
				}
			}
			return yield(row)
		}))
	}
	err := tpsgen.File{Tables: []tpsgen.Table{stored}}.WriteFile(to)
	return errors.Join(err, failed)
}

// eachRecord visits the records of a CSV file after its header.
func eachRecord(path string, visit func([]string) bool) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	reader := csv.NewReader(file)
	reader.ReuseRecord = true
	for line := 1; ; line++ {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil || line > 1 && !visit(record) {
			return err
		}
	}
}

// preload has the system read the files of a source into its memory, so that no first run waits for the disk.
func preload(path string) error {
	if filepath.Ext(path) == ".pld" { // Its index is beside it.
		path = filepath.Dir(path)
	}
	files, err := os.ReadDir(path)
	for _, entry := range files {
		file, err := os.Open(filepath.Join(path, entry.Name()))
		if err != nil {
			return err
		}
		_, err = io.Copy(io.Discard, file)
		if err := errors.Join(err, file.Close()); err != nil {
			return err
		}
	}
	return err
}
