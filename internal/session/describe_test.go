package session_test

import (
	"fmt"
	"log/slog"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/testkit/fixture"
)

func describedFolder(t *testing.T) string {
	dir := t.TempDir()
	fixture.TPS(t, dir, "ord.tps", "é")
	fixture.TPS(t, dir, "pubs.tps", "pubs", "authors", "titles")
	fixture.TPS(t, dir, "well.phd", "phd", "authors", "leases")
	fixture.TPS(t, dir, "2017/ord.tps", "é")
	return fixture.Write(t, dir, "d.yaml", []byte(`path: .
attach: {y2017: 2017}
tables:
  orders: {from: ord, caption: Orders, columns: {v: {references: titles.v}}}
views:
  mine: {query: "SELECT v, current_user() AS me FROM inner_view", comment: Mine}
  inner_view: SELECT * FROM orders
`))
}

func TestListingOfADescription(t *testing.T) {
	listing, err := open(t, session.Options{Path: describedFolder(t)}).List(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, table := range listing.Tables {
		got = append(got, fmt.Sprint(table.Label(), " ", table.StoredName, " ", table.Caption, table.File.Attachment, table.References))
	}
	for _, view := range listing.Views {
		got = append(got, fmt.Sprint(view.Label(), " ", view.Comment, len(view.Columns), view.View.Reads))
	}
	want := []string{
		"orders ord Orders[orders (v) to titles (v)]", "authors authors []", "titles titles []", "well.authors authors []", "leases leases []",
		"y2017.ord ord y2017[]", "mine Mine2 [main.inner_view main.orders]", "inner_view 1 [main.orders]",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if view, err := listing.Find("MINE"); err != nil || view.View == nil {
		t.Errorf("Find gives %v, %v", view, err)
	}
}

func TestViewMeansTheSameInEverySchema(t *testing.T) {
	root := open(t, session.Options{Path: describedFolder(t)})
	settings := root.Settings()
	settings.Schema = "y2017"
	gives(t, root.With(settings), "SELECT v FROM main.mine", "é")
	gives(t, root.With(settings), "SELECT v FROM mine", errs.NotFound)
}

func TestDescriptionInMemoryYields(t *testing.T) {
	source, err := session.OpenWith(session.Options{Path: describedFolder(t), Logger: slog.New(slog.DiscardHandler)}, session.Extras{Description: &description.Description{
		Files:  []description.File{{Name: "ord.tps", Options: []description.Option{{Name: "charset", Value: "1251"}}}},
		Tables: []description.Table{{Name: "orders", Caption: "Guessed", Columns: []description.Column{{Name: "v", Caption: "Value"}}}},
	}})
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close()
	gives(t, source, "SELECT * FROM orders, y2017.ord", "й,é")
	gives(t, source, `SELECT table_comment, column_caption FROM information_schema.tables JOIN information_schema.columns USING (table_name)
		WHERE table_name = 'orders'`, "Orders,Value")
}
