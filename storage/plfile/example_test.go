package plfile_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

func ExampleWriteFile() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	def := &plfile.Definition{Schemas: []plfile.Schema{{Name: "main", Tables: []plfile.Table{{
		Name: "towns",
		Fields: []plfile.Field{
			{Name: "id", Type: plfile.Hex, Size: 8, Logical: plfile.Tuple, AutoIncrement: true},
			{Name: "name", Type: plfile.Chars, Size: 20},
		},
		Keys: []plfile.Key{{Name: "by_name", Parts: []plfile.KeyPart{{Field: "name", NoCase: true}}, Unique: true}},
	}}}}}
	write := func(names ...string) error {
		path, options := filepath.Join(dir, "towns.pld"), plfile.WriteOptions{Replace: true}
		return plfile.WriteFile(context.Background(), path, def, options, func(w *plfile.Writer) error {
			if err := w.StartTable("main", "towns"); err != nil {
				return err
			}
			for _, name := range names {
				// The NULL id is replaced by the generator's next.
				if err := w.WriteRow([]storage.Value{{}, {Kind: storage.Text, Text: name}}); err != nil {
					return err
				}
			}
			return nil
		})
	}
	fmt.Println(write("Łódź", "Oslo"))
	fmt.Println(write("Łódź", "Oslo", "ŁÓDŹ"))
	// Output:
	// <nil>
	// table main.towns, row 3, column name: duplicate value in the unique key by_name, as in row 1
}
