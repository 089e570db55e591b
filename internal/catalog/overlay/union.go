package overlay

import (
	"cmp"
	"slices"

	"github.com/pldata-go/pldata/internal/catalog/metadata"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// Union is a table that a description makes of others. Like a view, it is in its description's default schema.
type Union struct {
	entry
	Attachment string // of its description's data; empty for the source's own
}

func (o *Overlay) addUnions(l *source.Layer) error {
	for i := range l.Tables {
		u := &Union{entry{&l.Tables[i], l}, l.Attachment}
		if u.Union == nil {
			continue
		}
		if o.Defines(u.Attachment, u.Name) {
			return u.Fault(u.Place, errs.New(errs.Syntax, "the description beneath this one has a view or a union of that name"))
		}
		o.Unions = append(o.Unions, u)
	}
	return nil
}

// Union finds a union of the description whose data is that attachment.
func (o *Overlay) Union(attachment, name string) *Union {
	if i := slices.IndexFunc(o.Unions, func(u *Union) bool { return fold.Equal(u.Name, name) && fold.Equal(u.Attachment, attachment) }); i >= 0 {
		return o.Unions[i]
	}
	return nil
}

// Defines reports whether a view or a union has a name, which no table may then have.
func (o *Overlay) Defines(attachment, name string) bool {
	return o.View(attachment, name) != nil || o.Union(attachment, name) != nil
}

// Fault puts a place and the union's name before an error.
func (u *Union) Fault(place description.Place, err error) error {
	return place.Wrap(errs.New(nil, "union %s: %w", u.Name, err))
}

// Retype returns one of a union's tables in the types that the union's own entry states. It reads no row.
func (o *Overlay) Retype(list *errs.Warnings, u *Union, rows storage.Table, path string, codePage int, options *source.Options) (storage.Table, error) {
	return o.retype(list, rows, statedColumns(rows.Info(), []entry{u.entry}, func(description.Column) {}), path, codePage, options)
}

// Annotate gives a union the words and references of its entry.
func (o *Overlay) Annotate(list *errs.Warnings, u *Union, t *metadata.Table) {
	t.Caption, t.Comment = u.Caption, cmp.Or(u.Comment, t.Comment)
	entries := []entry{u.entry}
	annotate(t, entries, statedColumns(&t.Info, entries, func(c description.Column) {
		o.warnOfColumn(list, c, errs.New(nil, "union %s", u.Name), &t.Info)
	}))
}
