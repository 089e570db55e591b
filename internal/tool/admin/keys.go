package admin

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/catalog/rights"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/tool/common/dictedit"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
	"github.com/pldata-go/pldata/storage/plfile"
)

// Key is a key to add.
type Key struct {
	Name    string // empty to name it after its columns
	Columns string // with commas between them

	Primary, Unique, NoCase bool
}

// AddKey gives a table a key, or makes the one on the same columns unique or
// primary. It returns the key's name, and false if the table had it already.
func (f *File) AddKey(ctx context.Context, name string, key Key) (keyName string, added bool, err error) {
	err = f.changeTable(ctx, name, func(t *table) error {
		wanted, err := t.newKey(key)
		if err != nil {
			return err
		}
		keys := t.declareKeys()
		at := slices.IndexFunc(keys, func(k plfile.Key) bool { return slices.Equal(k.Parts, wanted.Parts) })
		if at >= 0 {
			if keyName = keys[at].Name; (keys[at].Primary || !wanted.Primary) && (keys[at].Unique || !wanted.Unique) {
				return errNothingToDo
			}
			wanted.Name, keys = cmp.Or(key.Name, keyName), slices.Delete(keys, at, at+1)
		}
		if wanted.Primary && slices.ContainsFunc(keys, func(k plfile.Key) bool { return k.Primary }) {
			return fmt.Errorf("table %q has a primary key already; drop-key removes it, and --unique adds a key beside it", t.name)
		}
		for n, stem := 2, wanted.Name; slices.ContainsFunc(keys, func(k plfile.Key) bool { return fold.Equal(k.Name, wanted.Name) }); n++ {
			if key.Name != "" {
				return fmt.Errorf("table %q has a key named %q already", t.name, key.Name)
			}
			wanted.Name = fmt.Sprint(stem, "_", n)
		}
		t.def().Keys, keyName, added = append(keys, wanted), wanted.Name, true
		return nil
	})
	return keyName, added, err
}

func (t *table) newKey(key Key) (plfile.Key, error) {
	k := plfile.Key{Primary: key.Primary, Unique: key.Unique || key.Primary}
	columns, err := t.columnList(key.Columns)
	if err != nil {
		return k, err
	}
	for _, column := range columns {
		k.Parts = append(k.Parts, plfile.KeyPart{Field: t.fields()[column].Name, NoCase: key.NoCase && t.typeOf(column).Kind == storage.Text})
	}
	switch k.Name = strings.Join(fieldsOf(k), "_"); {
	case key.NoCase && !slices.ContainsFunc(k.Parts, func(part plfile.KeyPart) bool { return part.NoCase }):
		return k, fmt.Errorf("--nocase is for text, and %s is not", key.Columns)
	case dictedit.NameLength(key.Name) > dictedit.LongestName:
		return k, fmt.Errorf("a key's name has at most %d characters", dictedit.LongestName)
	case key.Name != "":
		k.Name = key.Name
	case key.Primary:
		k.Name = "primary"
	case key.NoCase:
		k.Name += "_nocase"
	}
	return k, t.requireKey(k)
}

// columnList finds the columns of a list. A column's own name may hold a comma.
func (t *table) columnList(list string) (columns []int, err error) {
	if column, err := t.column(list); err == nil {
		return []int{column}, nil
	}
	for name := range strings.SplitSeq(list, ",") {
		column, err := t.column(strings.TrimSpace(name))
		if err != nil {
			return nil, err
		} else if slices.Contains(columns, column) {
			return nil, fmt.Errorf("the key has the column %q twice", strings.TrimSpace(name))
		}
		columns = append(columns, column)
	}
	return columns, nil
}

func fieldsOf(k plfile.Key) (names []string) {
	for _, part := range k.Parts {
		names = append(names, part.Field)
	}
	return names
}

// requireKey fails unless the user may change a key. That takes R as well,
// because a unique key tells which rows have equal values.
func (t *table) requireKey(k plfile.Key) error {
	err := t.require(rights.Write, "")
	for _, name := range fieldsOf(k) {
		err = cmp.Or(err, t.require(rights.Write, name), t.require(rights.Read, name))
	}
	return err
}

// declareKeys returns all of the table's keys, and clears the masks that imply
// some of them. The writer sets the masks again from the keys that remain.
func (t *table) declareKeys() (keys []plfile.Key) {
	for _, stored := range t.rows.Info().Keys {
		k := plfile.Key{Name: stored.Name, Primary: stored.Primary, Unique: stored.Unique}
		for _, part := range stored.Parts {
			k.Parts = append(k.Parts, plfile.KeyPart{Field: t.fields()[part.Column].Name, NoCase: part.NoCase})
		}
		keys = append(keys, k)
	}
	for i := range t.fields() {
		t.fields()[i].Mask &^= plfile.IndexPlain | plfile.IndexNoCase | plfile.IndexComposite
	}
	return keys
}

// DropKey removes the key that has a name, or else a list of columns, and returns its name.
func (f *File) DropKey(ctx context.Context, name, key string) (keyName string, err error) {
	err = f.changeTable(ctx, name, func(t *table) error {
		keys := t.declareKeys()
		at, err := t.findKey(keys, key)
		if err != nil {
			return err
		}
		keyName, err = keys[at].Name, t.requireKey(keys[at])
		t.def().Keys = slices.Delete(keys, at, at+1)
		return err
	})
	return keyName, err
}

func (t *table) findKey(keys []plfile.Key, key string) (int, error) {
	columns, _ := t.columnList(key)
	var onColumns []int
	var listed []string
	for i, k := range keys {
		fields := fieldsOf(k)
		switch {
		case slices.ContainsFunc(fields, func(field string) bool { return !t.schema.finds(t.name, field) }):
			continue
		case fold.Equal(k.Name, key):
			return i, nil
		case slices.EqualFunc(fields, columns, func(field string, column int) bool { return field == t.fields()[column].Name }):
			onColumns = append(onColumns, i)
		}
		listed = append(listed, fmt.Sprintf("%s (%s)", k.Name, strings.Join(fields, ", ")))
	}
	switch {
	case len(onColumns) == 1:
		return onColumns[0], nil
	case len(listed) == 0:
		return 0, errs.New(errs.NotFound, "table %q has no keys", t.name)
	case len(onColumns) > 1:
		return 0, fmt.Errorf("table %q has several keys on %s; name one of %s", t.name, key, strings.Join(listed, ", "))
	}
	return 0, errs.New(errs.NotFound, "table %q has no key %q; its keys are %s", t.name, key, strings.Join(listed, ", "))
}
