package dictedit

import (
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/pldata-go/pldata/internal/value/fold"
	"github.com/pldata-go/pldata/storage"
)

// LongestName is the most that NameLength gives for a name in a file.
const LongestName = 32

// NameLength counts UTF-16 units, in which names are stored.
func NameLength(name string) int { return len(utf16.Encode([]rune(name))) }

// IsReservedSchema reports whether SQL gives the name to a schema of its own.
func IsReservedSchema(name string) bool {
	return fold.Equal(name, "sys") || fold.Equal(name, "information_schema")
}

// generatedColumns are those of the tables that plfile's writer makes itself.
var generatedColumns = map[string][]string{
	"$schema_meta": strings.Fields("table_name field_name field_pos field_type field_len field_dec caption section comment " +
		"auto_incriment look_table look_field display_field look_scheme"),
	"$scheme_keys": strings.Fields("table_name key_name position field_name is_primary is_unique nocase"),
}

// ForeignColumns names the columns that another writer added to those tables.
func ForeignColumns(schemas []storage.Schema) (names []string) {
	for _, schema := range schemas {
		for _, table := range schema.Tables {
			info := table.Info()
			ours, generated := generatedColumns[fold.String(info.Name)]
			for _, column := range info.Columns {
				if generated && !slices.Contains(ours, fold.String(column.Name)) {
					names = append(names, info.Name+"."+column.Name)
				}
			}
		}
	}
	return names
}
