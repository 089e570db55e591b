package concat

import (
	"slices"
	"strconv"

	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// memberKey is how a member serves a key of the union.
type memberKey struct {
	number int // of its own key
	parts  int // how many of the first parts can be sought; with none, all its rows are proposed
}

// gatherKeys gives the union each key that some member has. None is unique or ordered, as
// members may share values. But a primary key of them all is the union's, after the source column.
func (u *Union) gatherKeys() {
	for _, part := range u.parts {
		for _, key := range part.Table.Info().Keys {
			parts := part.keyParts(key)
			if len(parts) > 0 && !slices.ContainsFunc(u.info.Keys, func(k storage.Key) bool { return slices.Equal(k.Parts, parts) }) {
				u.info.Keys = append(u.info.Keys, storage.Key{Name: u.freeKeyName(key.Name), Parts: parts})
			}
		}
	}
	for i := range u.info.Keys {
		key, served := &u.info.Keys[i], make([]memberKey, len(u.parts))
		for m := range u.parts {
			served[m] = u.bestKey(&u.parts[m], key.Parts)
			key.Seekable = key.Seekable || served[m].parts > 0
		}
		u.keyOf = append(u.keyOf, served)
	}
	if parts := u.sharedPrimaryKey(); parts != nil {
		parts = slices.Insert(parts, 0, storage.KeyPart{Column: u.sourceColumn})
		u.info.Keys = append(u.info.Keys, storage.Key{Name: u.freeKeyName("by_source"), Parts: parts, Primary: true, Unique: true})
		u.keyOf = append(u.keyOf, nil)
	}
}

func (u *Union) freeKeyName(name string) string {
	free := name
	for n := 2; slices.ContainsFunc(u.info.Keys, func(k storage.Key) bool { return fold.Equal(k.Name, free) }); n++ {
		free = name + "_" + strconv.Itoa(n)
	}
	return free
}

// keyParts returns the parts of one of the part's keys in the columns of the whole.
func (p *Part) keyParts(key storage.Key) []storage.KeyPart {
	parts := make([]storage.KeyPart, len(key.Parts))
	for i, own := range key.Parts {
		column := slices.IndexFunc(p.Columns, func(c Column) bool { return c.Number == own.Column })
		parts[i] = storage.KeyPart{Column: column, Descending: own.Descending, NoCase: own.NoCase}
	}
	return parts
}

// bestKey returns the member's key that starts with the most of these parts, in types that need no converting.
func (u *Union) bestKey(p *Part, wanted []storage.KeyPart) (best memberKey) {
	info := p.Table.Info()
	for number, key := range info.Keys {
		n := 0
		for i, own := range key.Parts[:min(len(key.Parts), len(wanted))] {
			if p.Columns[wanted[i].Column].Number != own.Column || own.NoCase != wanted[i].NoCase ||
				!isHeldAlike(info.Columns[own.Column].Type, u.info.Columns[wanted[i].Column].Type) {
				break
			}
			n++
		}
		if key.Seekable && (n > best.parts || n == best.parts && !key.Sparse) {
			best = memberKey{number, n}
		}
	}
	return best
}

// sharedPrimaryKey returns the primary key that all members have, if the source column tells them apart.
func (u *Union) sharedPrimaryKey() (shared []storage.KeyPart) {
	column, sources := u.Partitions()
	for i, part := range u.parts {
		keys := part.Table.Info().Keys
		at := slices.IndexFunc(keys, func(k storage.Key) bool { return k.Primary && len(k.Parts) > 0 })
		if column < 0 || at < 0 || slices.Contains(sources[:i], sources[i]) || i > 0 && !slices.Equal(shared, part.keyParts(keys[at])) {
			return nil
		}
		shared = part.keyParts(keys[at])
	}
	return shared
}

// KeyCursor seeks each member in turn.
func (u *Union) KeyCursor(key int) storage.KeyCursor {
	return &keyCursor{Union: u, served: u.keyOf[key], cursors: make([]storage.KeyCursor, len(u.parts))}
}

type keyCursor struct {
	*Union
	served  []memberKey
	cursors []storage.KeyCursor // nil for a member that is omitted
	member  int
}

func (k *keyCursor) Seek(r *storage.Range, _ bool) error {
	if k.served == nil {
		return storage.ErrKeyUnusable
	}
	k.member = 0
	for i, part := range k.parts {
		if part.omitted {
			continue
		}
		if err := part.ready(); err != nil {
			return err
		}
		own := k.served[i]
		if k.cursors[i] == nil && own.parts == 0 {
			k.cursors[i] = &everyRow{Cursor: part.Table.Cursor()}
		} else if k.cursors[i] == nil {
			k.cursors[i] = part.Table.KeyCursor(own.number)
		}
		sought := r
		if len(r.Equal) >= own.parts {
			sought = &storage.Range{Equal: r.Equal[:own.parts], AnyCase: r.AnyCase}
		}
		if err := k.cursors[i].Seek(sought, false); err != nil {
			return err
		}
	}
	return nil
}

func (k *keyCursor) Next(ids []storage.RowID, limit int) (_ []storage.RowID, err error) {
	for before := len(ids); k.member < len(k.cursors); k.member++ {
		if k.cursors[k.member] == nil {
			continue
		}
		if ids, err = k.cursors[k.member].Next(ids, limit); err != nil {
			return ids[:before], err
		}
		// An id past the member's stretch is of no row, and must not be taken for the next member's.
		found := slices.DeleteFunc(ids[before:], func(id storage.RowID) bool { return id == 0 || id > k.ends[0] })
		if len(found) < len(ids)-before {
			return ids[:before], storage.ErrKeyUnusable
		}
		for i := range found {
			found[i] += k.base(k.member)
		}
		if len(found) > 0 {
			break
		}
	}
	return ids, nil
}

// everyRow stands in for a key that a member lacks.
type everyRow struct {
	storage.Cursor
	ids storage.Vector
}

func (e *everyRow) Seek(*storage.Range, bool) error {
	e.Scan(storage.AllRows(), false)
	return nil
}

func (e *everyRow) Next(ids []storage.RowID, limit int) ([]storage.RowID, error) {
	n, err := e.Cursor.Next(limit)
	if n == 0 || err != nil {
		return ids, err
	}
	if err := e.Read(storage.RowIDColumn, nil, &e.ids); err != nil {
		return ids, err
	}
	for _, id := range e.ids.Ints[:n] {
		ids = append(ids, storage.RowID(id))
	}
	return ids, nil
}
