package export

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/pldata-go/pldata/internal/tool/common/naming"
	"github.com/pldata-go/pldata/internal/tool/common/outfile"
)

// wantsFolder reports whether Out is to be a folder with a file for each table.
func (j *Job) wantsFolder(tables int) (bool, error) {
	if j.Format.holdsSeveralTables() {
		return false, nil
	}
	if j.Out != StandardOutput {
		info, err := os.Stat(j.Out)
		if err == nil && info.IsDir() || os.IsPathSeparator(j.Out[len(j.Out)-1]) {
			return true, nil
		}
		if filepath.Ext(j.Out) == "" && err != nil && (tables > 1 || j.Query == "" && len(j.Tables) == 0) {
			return true, nil
		}
	}
	if tables > 1 {
		return false, fmt.Errorf("a %s file holds one table and there are %d; choose one with --table, "+
			"or write a file for each by naming a folder: out/ --format %[1]s", j.Format, tables)
	}
	return false, nil
}

// paths returns the files to write.
func (j *Job) paths(items []*item, folder bool) []string {
	if !folder {
		return []string{j.Out}
	}
	names := make([]string, len(items))
	for i, it := range items {
		names[i] = naming.File(it.name)
	}
	pool := naming.Pool{Limit: 200}
	paths := pool.TakeAll(names)
	for i, name := range paths {
		file := name + "." + string(j.Format)
		if paths[i] = filepath.Join(j.Out, file); name != items[i].name {
			j.Console.Warn(fmt.Sprintf("%s: the file is named %s", items[i].name, file))
		}
	}
	return paths
}

// writeFiles writes Out, or a file for each item in the folder Out.
func (j *Job) writeFiles(ctx context.Context, items []*item, folder bool) (err error) {
	if j.Format == Database {
		if err := mayReplaceDatabase(j.Out); err != nil {
			return err
		}
	}
	if folder {
		if made := os.Mkdir(j.Out, 0o777); made == nil {
			defer func() {
				if err != nil {
					os.Remove(j.Out)
				}
			}()
		} else if !errors.Is(made, fs.ErrExist) {
			return made
		}
	}
	return outfile.For(j.listing, j.Force).Write(ctx, j.paths(items, folder), func(draft *os.File, file int) error {
		switch {
		case j.Format == Database:
			return j.writeDatabase(ctx, draft, items)
		case folder:
			return j.write(ctx, draft, items[file:file+1])
		}
		return j.write(ctx, draft, items)
	})
}
