package load

import (
	"fmt"
	"strings"

	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
	"github.com/pldata-go/pldata/internal/value/fold"
)

// everyColumn stands for a column's name in a --type.
const everyColumn = "*"

// flaggedTypes reads the types of the Options.
func (j *job) flaggedTypes() (map[*table][]schemafile.Column, error) {
	types := map[*table][]schemafile.Column{}
	for _, text := range j.Types {
		spec, err := schemafile.ParseTypeFlag(text)
		if err != nil {
			return nil, err
		}
		owners := j.tables
		if t, name, err := j.splitPath(spec.Name, j.tables[0].schema); err == nil {
			owners, spec.Name = []*table{t}, name
		} else if spec.Name != everyColumn && (len(j.tables) > 1 || strings.Contains(spec.Name, ".")) {
			return nil, spec.Wrap(err)
		}
		for _, t := range owners {
			types[t] = append(types[t], spec)
		}
	}
	return types, nil
}

// stateType gives a column a type, in place of any that the schema file or an earlier flag states.
func (t *table) stateType(spec schemafile.Column) error {
	found := false
	for _, c := range t.columns {
		name := c.name
		if c.spec.From != "" {
			name = c.spec.Name
		}
		if spec.Name == everyColumn && c.position != absent || fold.Equal(name, spec.Name) {
			c.spec.Type, c.spec.Place, found = spec.Type, spec.Place, true
		}
	}
	if found {
		return nil
	}
	if c := t.createColumn(spec); c != nil {
		c.spec = spec
		return nil
	}
	if _, err := t.column(spec.Name); err != nil {
		return err
	}
	return fmt.Errorf("the schema file gives column %q another name; use that", spec.Name)
}
