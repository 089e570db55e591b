package fields

import (
	"fmt"

	"github.com/pldata-go/pldata/storage"
)

// mostCellReports is for one column; the rest are counted.
const mostCellReports = 10

// ReportInvalid makes the decoder report invalid cells, and go on. The caller must call done at the end.
func (d *Decoder) ReportInvalid(report func(storage.Finding)) (done func()) {
	t := d.Table
	invalid := make([]int, len(t.Columns))
	d.notice = func(column int, err error) {
		// A field that overlays another is expected to hold nonsense at times.
		if t.Columns[column].Overlay {
			return
		}
		if invalid[column]++; invalid[column] <= mostCellReports {
			report(storage.Finding{Damage: !t.Columns[column].Lenient, Message: err.Error()})
		}
	}
	return func() {
		for column, n := range invalid {
			if n > mostCellReports {
				message := fmt.Sprintf("table %s, column %s: %d more cells are invalid", t.Name, t.Info[column].Name, n-mostCellReports)
				report(storage.Finding{Damage: !t.Columns[column].Lenient, Message: message})
			}
		}
	}
}
