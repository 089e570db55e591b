package infoschema

import (
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/engine/memtable"
)

// Rights appear as grants of SELECT to the user who asks, and to nobody else.

func (a *Asker) grantRow(privilege string) memtable.Row {
	return memtable.Row{
		"GRANTEE": memtable.Text(quoteText(a.User) + "@'%'"), "HOST": memtable.Text("%"), "USER": memtable.Text(a.User),
		"TABLE_CATALOG": catalogName, "PRIVILEGE_TYPE": memtable.Text(strings.ToUpper(privilege)), "PRIV": memtable.Text(privilege),
		"IS_GRANTABLE": yesNo(false), "GRANTOR": empty, "NONE": empty, "TIMESTAMP": new(Table).modified(),
	}
}

func accountRows(r *Request, add func(memtable.Row)) error {
	row, no := r.grantRow("Usage"), memtable.Text("N")
	row["SELECT_PRIV"], row["N"], row["PLUGIN"] = no, no, memtable.Text("caching_sha2_password")
	add(row)
	return nil
}

// readable returns the columns that may be read, and whether those are all.
func (t *Table) readable() (names []string, all bool) {
	for i, column := range t.Columns {
		if !column.Hidden && (i >= len(t.Unreadable) || !t.Unreadable[i]) {
			names = append(names, column.Name)
		}
	}
	return names, !slices.Contains(t.Unreadable, true)
}

func tableGrantRows(t described, add func(memtable.Row)) {
	if _, all := t.readable(); all {
		add(t.grantRow("Select"))
	}
}

func columnGrantRows(t described, add func(memtable.Row)) {
	if names, all := t.readable(); !all {
		for _, name := range names {
			row := t.grantRow("Select")
			row["COLUMN_NAME"] = memtable.Text(name)
			add(row)
		}
	}
}

func grantStatements(r *Request, add func(memtable.Row)) error {
	grant := func(what string) {
		add(memtable.Row{"GRANTS": memtable.Text("GRANT " + what + " TO " + quoteName(r.User) + "@`%`")})
	}
	grant("USAGE ON *.*")
	return perTable(func(t described, _ func(memtable.Row)) {
		on := " ON " + quoteName(t.Schema) + "." + quoteName(t.Name)
		names, all := t.readable()
		for i, name := range names {
			names[i] = quoteName(name)
		}
		if all {
			grant("SELECT" + on)
		} else if len(names) > 0 {
			grant("SELECT (" + strings.Join(names, ", ") + ")" + on)
		}
	})(r, add)
}

func privilegeRows(_ *Request, add func(memtable.Row)) error {
	add(memtable.Row{"PRIVILEGE": memtable.Text("Select"), "CONTEXT": memtable.Text("Tables"), "COMMENT": memtable.Text("To read rows")})
	add(memtable.Row{"PRIVILEGE": memtable.Text("Usage"), "CONTEXT": memtable.Text("Server Admin"), "COMMENT": memtable.Text("To log in")})
	return nil
}
