package browse

import (
	"crypto/rand"
	"mime"
	"net/http"
	"net/url"
	"path"

	"github.com/pldata-go/pldata/internal/tool/common/naming"
	"github.com/pldata-go/pldata/internal/tool/common/printer"
	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/internal/tool/export/xlsx"
)

// takeaway is the ways to have all of a grid's rows elsewhere.
type takeaway struct {
	SQL, Edit     string
	Workbook, CSV string
	Lasting       string // the whole address of the CSV, with the key
}

// takeaway offers the rows of a page, whose downloads lie below its path.
func (v *visit) takeaway(page string, params url.Values, query statement) *takeaway {
	t := &takeaway{
		SQL: query.shown, Workbook: address(page+"/rows.xlsx", params), CSV: address(page+"/rows.csv", params),
		Lasting: "http://" + v.r.Host + address(page+"/rows.csv", with(params, "key", v.server.config.Key)),
	}
	if page != "/sql" {
		t.Edit = address("/sql", url.Values{"sql": {query.shown}})
	}
	return t
}

func isDownload(r *http.Request) bool { return path.Ext(r.URL.Path) != "" }

// download sends all the rows of a statement, in the format that the address ends in.
func (v *visit) download(name string, query statement) error {
	warn := func(message string) { v.server.config.Options.Logger.Warn(name + ": " + message) }
	switch v.r.PathValue("file") {
	case "rows.csv":
		csv := printer.Printer{Format: printer.CSV, BOM: true, Warn: warn}
		return v.rows(query)(func(set result.Set) error {
			return csv.Print(v.attachment(name, "csv", "text/csv; charset=utf-8"), set)
		})
	case "rows.xlsx":
		book := xlsx.New(v.attachment(name, "xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"), warn)
		if err := book.Add(name, v.rows(query)); err != nil {
			return err
		}
		return book.Close()
	}
	return noPage(v)
}

// attachment is a file to save. Until its first byte, a failure can still be told on a page.
type attachment struct {
	visit           *visit
	name, mediaType string
}

func (v *visit) attachment(name, extension, mediaType string) *attachment {
	return &attachment{v, (&naming.Pool{Limit: 100}).Take(naming.File(name)) + "." + extension, mediaType}
}

func (a *attachment) Write(data []byte) (int, error) {
	v := a.visit
	if !v.begun {
		v.begun = true
		// A page is not told when its download starts, so its script watches for this cookie to change.
		http.SetCookie(v.w, &http.Cookie{Name: "pldata-download", Value: rand.Text(), Path: "/", SameSite: http.SameSiteStrictMode})
		v.w.Header().Set("Content-Type", a.mediaType)
		v.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": a.name}))
	}
	return v.w.Write(data)
}
