package sqldump

import (
	"fmt"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/common/result"
	"github.com/pldata-go/pldata/storage"
)

// MySQL refuses a statement longer than max_allowed_packet, and hex doubles a
// value. So a large row's values go ahead of it in pieces, as variables.
const (
	mysqlPiece    = 1 << 20  // in hex, half of the least default packet (MySQL 5.7's)
	mysqlInline   = 1 << 10  // a value of a large row that stays in the INSERT
	mariaDBPacket = 16 << 20 // no value longer than the packet can be stored at all
)

func isLarge(cells result.Row) bool {
	size := 0
	for i := range cells {
		size += len(cells[i].Text)
	}
	return size > mysqlPiece
}

// insertInPieces writes one row. Should a value be too long for the server, the
// script's strict mode makes that an error, where CONCAT alone would give NULL.
func (d *dump) insertInPieces(t *table, p *part, number int64, row result.Row) {
	var values, variables []string
	if t.rowColumn != "" {
		values = append(values, fmt.Sprint(number))
	}
	for i := p.first; i < p.end; i++ {
		rest, first := row[i].Text, len(variables)
		if len(rest) <= mysqlInline {
			values = append(values, string(d.appendValue(nil, &t.columns[i], row[i])))
			continue
		}
		for ; rest != ""; rest = rest[min(len(rest), mysqlPiece):] {
			name := fmt.Sprint("@piece", len(variables))
			fmt.Fprintf(d.w, "SET %s = X'%x';\n", name, rest[:min(len(rest), mysqlPiece)])
			variables = append(variables, name)
		}
		whole := "CONCAT(" + strings.Join(variables[first:], ",") + ")"
		if t.columns[i].kind == storage.Text {
			whole = "CONVERT(" + whole + " USING utf8mb4)"
		}
		values = append(values, whole)
	}
	fmt.Fprintf(d.w, "INSERT INTO %s VALUES\n(%s);\n", d.quote(p.name), strings.Join(values, ","))
	if len(variables) > 0 {
		fmt.Fprintf(d.w, "SET %s = NULL;\n", strings.Join(variables, " = NULL, "))
	}
}

func (d *dump) warnOfPacket(t *table, c *column) {
	if d.Dialect == MySQL && c.extent.Bytes >= mariaDBPacket {
		d.warnf(t, "column %q has a value of %d bytes, more than MariaDB takes by default; set the server's max_allowed_packet to at least %dM before loading",
			c.Name, c.extent.Bytes, c.extent.Bytes>>20+1)
	}
}
