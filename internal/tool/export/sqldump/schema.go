package sqldump

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/storage"
)

// postgresKeyBytes is the longest entry of a PostgreSQL index, less its overhead.
const postgresKeyBytes = 2600

// index is a key as the server will have it.
type index struct {
	storage.Key
	part   *part
	prefix int // how much of each long text MySQL indexes; 0 for all
}

// isLong reports whether MySQL can index only the start of the column.
func (c *column) isLong() bool {
	return (c.kind == storage.Text || c.kind == storage.Blob) && c.size == 0
}

func (d *dump) planIndexes(t *table) {
	hasPrimary := false
	for _, key := range t.Keys {
		x, refusal := d.fitKey(t, key)
		if refusal != "" {
			d.warnf(t, "key %q is left out: %s", key.Name, refusal)
			continue
		}
		if d.Dialect == MySQL && slices.ContainsFunc(key.Parts, func(p storage.KeyPart) bool { return p.NoCase && t.columns[p.Column].kind == storage.Text }) {
			d.madeExact = append(d.madeExact, t.Name+"."+key.Name)
		}
		x.Primary = x.Primary && x.Unique && !hasPrimary &&
			!slices.ContainsFunc(x.Parts, func(p storage.KeyPart) bool { return t.columns[p.Column].extent.Null })
		if x.Primary {
			// A primary key compares exactly, so ignoring case takes an index of its own.
			hasPrimary = true
			primary := x
			primary.Parts = nil
			for _, p := range x.Parts {
				primary.Parts = append(primary.Parts, storage.KeyPart{Column: p.Column})
			}
			d.addIndex(t, primary)
			if x.Primary = false; !slices.ContainsFunc(x.Parts, func(p storage.KeyPart) bool { return p.NoCase }) {
				continue
			}
		}
		d.addIndex(t, x)
	}
}

// warnOfExactKeys warns once, as most keys on text are NOCASE.
func (d *dump) warnOfExactKeys() {
	const mostNamed = 10
	if len(d.madeExact) == 0 {
		return
	}
	names := strings.Join(d.madeExact[:min(len(d.madeExact), mostNamed)], ", ")
	if more := len(d.madeExact) - mostNamed; more > 0 {
		names += fmt.Sprintf(" and %d more", more)
	}
	d.warn("NOCASE keys are exact in MySQL, so there letter case matters to their order and to what a unique one refuses: " + names)
}

func (d *dump) addIndex(t *table, x index) {
	x.Name = d.relations.Take(d.legalRelation(x.part.name + "_" + x.Name))
	t.indexes = append(t.indexes, x)
}

// fitKey returns the nearest index that the server takes, or why there is none.
func (d *dump) fitKey(t *table, key storage.Key) (x index, refusal string) {
	x = index{Key: key, part: t.columns[key.Parts[0].Column].part}
	x.Parts = nil
	longest, declared, long := 0, 0, false
	for _, p := range key.Parts {
		c := &t.columns[p.Column]
		if c.part != x.part {
			return x, "its columns lie in different tables"
		}
		if slices.ContainsFunc(x.Parts, func(q storage.KeyPart) bool { return q.Column == p.Column }) {
			continue
		}
		p.NoCase = p.NoCase && c.kind == storage.Text && d.Dialect != MySQL
		x.Parts = append(x.Parts, p)
		longest, declared, long = longest+c.extent.Bytes+8, declared+c.declaredBytes(), long || c.isLong()
	}
	switch {
	case len(x.Parts) > d.keyPartLimit, len(t.indexes) >= d.indexLimit-1:
		return x, "more keys, or parts of a key, than " + d.name + " allows"
	case d.Dialect == Postgres && longest > postgresKeyBytes:
		return x, "its values are too long for PostgreSQL to index"
	case d.Dialect == MySQL && (long || declared > mysqlKeyBytes):
		if x.Unique {
			d.warnf(t, "key %q is too long for MySQL to keep unique, and is a plain index", key.Name)
		}
		x.Unique, x.prefix = false, mysqlKeyBytes/mysqlCharacterBytes/len(x.Parts)
	}
	return x, ""
}

// dropAll drops what the script is about to make. Nothing cascades, so whatever else
// depends on those tables stops the script and is not lost.
func (d *dump) dropAll() {
	names := map[string][]string{}
	for _, t := range d.tables {
		// The rows decide whether a view stays one, so MySQL drops it as whichever it was.
		either := d.Dialect == MySQL && t.View != nil
		for _, p := range t.parts {
			if t.isView || either {
				names["VIEW"] = append(names["VIEW"], d.quote(p.name))
			}
			if !t.isView || either {
				names["TABLE"] = append(names["TABLE"], d.quote(p.name))
			}
		}
	}
	kinds := []string{"VIEW", "TABLE"}
	if d.Dialect == MySQL {
		slices.Reverse(kinds) // Its DROP TABLE passes over a view, but its DROP VIEW may refuse a table.
		// It drops one table at a time, and minds their foreign keys.
		fmt.Fprint(d.w, "SET foreign_key_checks = 0;\n")
		defer fmt.Fprint(d.w, "SET foreign_key_checks = 1;\n")
	}
	for _, kind := range kinds {
		atOnce := max(len(names[kind]), 1)
		if d.Dialect == SQLite {
			atOnce = 1
		}
		for some := range slices.Chunk(names[kind], atOnce) {
			fmt.Fprintf(d.w, "DROP %s IF EXISTS %s;\n", kind, strings.Join(some, ", "))
		}
	}
}

func (d *dump) createTable(t *table, p *part) {
	var lines []string
	if t.rowColumn != "" {
		lines = append(lines, d.quote(t.rowColumn)+" BIGINT NOT NULL UNIQUE")
	}
	for _, c := range t.columns[p.first:p.end] {
		line := d.quote(c.Name) + " " + c.sql
		if !c.Nullable {
			line += " NOT NULL"
		}
		lines = append(lines, line+d.inlineComment(c.remark()))
	}
	for _, x := range t.indexes {
		if x.Primary && x.part == p {
			lines = append(lines, fmt.Sprintf("CONSTRAINT %s PRIMARY KEY (%s)", d.quote(x.Name), d.keyParts(t, x)))
		}
	}
	for _, r := range t.References {
		if d.inlineReferences && t.columns[r.Columns[0]].part == p {
			lines = append(lines, d.foreignKey(t, r))
		}
	}
	inside, after := "", d.inlineComment(remark(t.Caption, t.Comment, mysqlTableComment))
	if d.Dialect == SQLite { // It keeps nothing after the parenthesis.
		inside, after = after, ""
	}
	fmt.Fprintf(d.w, "\nCREATE TABLE %s (%s\n  %s\n)%s%s;\n", d.quote(p.name), inside, strings.Join(lines, ",\n  "), d.tableOptions, after)
	if d.Dialect == Postgres {
		d.addPostgresComments(t, p)
	}
}

func (d *dump) createIndexes(t *table) {
	for _, x := range t.indexes {
		kind := "INDEX"
		if x.Unique {
			kind = "UNIQUE INDEX"
		}
		if !x.Primary {
			fmt.Fprintf(d.w, "CREATE %s %s ON %s (%s);\n", kind, d.quote(x.Name), d.quote(x.part.name), d.keyParts(t, x))
		}
	}
}

func (d *dump) keyParts(t *table, x index) string {
	parts := make([]string, len(x.Parts))
	for i, p := range x.Parts {
		c := &t.columns[p.Column]
		parts[i] = d.quote(c.Name)
		switch {
		case p.NoCase && d.Dialect == Postgres:
			parts[i] = "lower(" + parts[i] + ")"
		case p.NoCase:
			parts[i] += " COLLATE NOCASE"
		case x.prefix > 0 && (c.isLong() || c.size > x.prefix):
			parts[i] += fmt.Sprintf("(%d)", x.prefix)
		}
		if p.Descending {
			parts[i] += " DESC"
		}
	}
	return strings.Join(parts, ", ")
}
