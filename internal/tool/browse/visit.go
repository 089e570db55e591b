package browse

import (
	"context"
	"embed"
	"errors"
	"html/template"
	"net/http"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

//go:embed templates
var templateFiles embed.FS

// templates are parsed when they are first needed, so that other commands do not start later for them.
var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"number": terminal.Number, "count": terminal.Count, "size": sizeText,
	}).ParseFS(templateFiles, "templates/*.html"))
})

// visit is one request for a page. All its queries read the source in the same way.
type visit struct {
	server *Server
	w      http.ResponseWriter
	r      *http.Request
	ctx    context.Context
	params url.Values

	reading *reading
	listing *session.Listing
	conn    *session.Conn
	queries []*session.Rows

	frame frame
	begun bool // the answer has started, so its status is told
}

// frame is what every page has round its own content.
type frame struct {
	Title, Source string
	Sections      []link
	Tables        []link
	Tabs          []link
	Guessing      bool
	Notices       []string
	Problem       *problem
	InPlace       bool // the page's content shows the problem

	table *session.Table // that the page is about, or nil
}

func (s *Server) handler(page func(*visit) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, stop := context.WithTimeout(r.Context(), s.config.QueryTime)
		defer stop()
		v := &visit{server: s, w: w, r: r, ctx: ctx, params: r.URL.Query(), listing: new(session.Listing)}
		if isDownload(r) { // A file has no place to say that it was read in another way than the next will be.
			s.readings.await(ctx)
		} else {
			s.readings.awaitBriefly(ctx)
		}
		select {
		case s.visits <- struct{}{}:
			defer func() { <-s.visits }()
		case <-ctx.Done():
		}
		v.reading = s.readings.acquire()
		defer v.reading.release()
		v.conn = v.reading.connect()
		defer v.conn.Close()
		switch err := v.run(page); {
		case err == nil, r.Context().Err() != nil:
		case v.begun:
			panic(http.ErrAbortHandler) // The browser then knows that what it has is not whole.
		default:
			_ = v.show("problem", nil, err) // Only a browser that has left makes it fail.
		}
	}
}

func (v *visit) run(page func(*visit) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = errs.Panicked(cause)
		}
	}()
	listing, err := v.reading.source.ListFor(v.ctx, nil)
	if err == nil {
		v.listing = listing
	} else if v.r.URL.Path == "/" {
		v.frame.Problem = v.explain(err) // The overview may still have a remedy to offer.
	} else if v.r.Method != http.MethodPost {
		return err
	}
	return page(v)
}

// Query runs a statement for this visit.
func (v *visit) Query(ctx context.Context, text string, args ...storage.Value) (*session.Rows, error) {
	rows, err := v.conn.Query(ctx, text, args...)
	if err == nil {
		v.queries = append(v.queries, rows)
	}
	return rows, err
}

// show writes a page. With an error, it is the page as far as it could be made, under that problem.
func (v *visit) show(name string, content any, failure error) error {
	if failure != nil {
		v.frame.Problem = v.explain(failure)
	}
	return errors.Join(v.begin(), v.write(name, content), v.end())
}

// begin writes the frame up to the page's content.
func (v *visit) begin() error {
	f := &v.frame
	f.Source, f.Guessing = v.sourceName(), v.reading.guessing && v.r.URL.Path != "/" // The overview says so in its own place.
	for _, section := range []link{{Text: "Overview", Address: "/"}, {Text: "Search", Address: "/search"}, {Text: "Relations", Address: "/relations"}, {Text: "SQL", Address: "/sql"}} {
		section.Current = section.Address == v.r.URL.Path
		f.Sections = append(f.Sections, section)
	}
	for _, t := range v.tables() {
		f.Tables = append(f.Tables, link{t.Label(), address("/table", paramsOf(t)), t == f.table})
	}
	f.Notices = append(f.Notices, v.notices()...)
	status := http.StatusOK
	if f.Problem != nil {
		status = f.Problem.status
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(status)
	v.begun = true
	return v.write("begin", f)
}

// tables returns the tables, unions and views by name.
func (v *visit) tables() []*session.Table {
	all := slices.Concat(v.listing.Tables, v.listing.Unions, v.listing.Views)
	slices.SortStableFunc(all, func(a, b *session.Table) int { return strings.Compare(fold.String(a.Label()), fold.String(b.Label())) })
	return all
}

func (v *visit) sourceName() string {
	path, _ := filepath.Abs(v.server.config.Options.Path)
	return filepath.Base(path)
}

func (v *visit) write(name string, content any) error {
	return templates().ExecuteTemplate(v.w, name, content)
}

// mixedNotice is for a page whose rows came from a file that was never at rest.
const mixedNotice = "A file was being written without a pause. Each row here is as it was at some moment, but not all at the same one, so totals may be a little off."

// notices returns what the reader must know of the visit's queries.
func (v *visit) notices() []string {
	if slices.ContainsFunc(v.queries, (*session.Rows).Mixed) {
		return []string{mixedNotice}
	}
	return nil
}

// end closes the frame, with the warnings that the command would print.
func (v *visit) end() error {
	var warnings []string
	for _, rows := range v.queries {
		for _, warning := range rows.Warnings() {
			if text := onPages.Text(warning); !slices.Contains(warnings, text) {
				warnings = append(warnings, text)
			}
		}
	}
	return v.write("end", struct {
		Warnings []string
		Open     bool // They may be about the SQL that was typed.
	}{warnings, v.r.URL.Path == "/sql"})
}

func noPage(*visit) error {
	return errs.New(errs.NotFound, "there is no page at this address")
}
