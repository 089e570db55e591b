package proposal

import (
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/format"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/leftout"
	"github.com/pldata-go/pldata/internal/tool/common/naming"
	"github.com/pldata-go/pldata/internal/value/fold"
)

var notInName = regexp.MustCompile(`[^\pL\pN]+`)

// reach takes in the subfolders and the files that a source leaves out, and reports whether there were any.
func (p *Proposal) reach(source *session.Listing) bool {
	var schemas naming.Pool
	schemas.Reserve("main", "sys", "information_schema", "mysql", "performance_schema")
	stems := map[string]bool{}
	stem := func(name string) string { return fold.String(strings.TrimSuffix(name, path.Ext(name))) }
	for _, f := range source.Files {
		schemas.Reserve(stem(f.Name))
		stems[stem(f.Name)], stems[fold.String(f.Name)] = true, true // The second is the stem of data.tps.bak.
	}
	for _, t := range source.Tables {
		schemas.Reserve(t.Schema)
	}
	for _, item := range leftout.OfSource(source.Path, source.Files) {
		switch whole, _ := filepath.Abs(item.Path); {
		case item.Folder && item.Readable:
			name := schemaName(item.Name)
			// A file that cannot be read might have any schema whose name starts with its own.
			if slices.ContainsFunc(source.Files, func(f session.File) bool { return f.Err != nil && strings.HasPrefix(name+"_", stem(f.Name)+"_") }) {
				name = "folder_" + name
			}
			p.attach = append(p.attach, attachment{schemas.Take(name), whole})
		case item.Folder:
			p.remarks = append(p.remarks, "Left out: "+item.String())
		case slices.ContainsFunc(p.files, func(f *file) bool { return fold.Equal(f.name, item.Name) }): // One entry serves both.
		case stems[stem(item.Name)]:
			p.files = append(p.files, &file{name: item.Name, line: line{true, "may be a copy of another file, whose name it would take"}})
		case item.Kind == format.EncryptedTPS:
			p.files = append(p.files, &file{name: item.Name, line: line{true, "seems to be encrypted data"}})
		default:
			p.files = append(p.files, &file{name: item.Name, line: line{remark: "data by its content"}})
		}
	}
	return p.attach != nil || slices.ContainsFunc(p.files, func(f *file) bool { return !f.doubtful })
}

// schemaName makes of a subfolder's path a name that SQL takes without quotes.
func schemaName(folder string) string {
	name := strings.Trim(notInName.ReplaceAllString(strings.ToLower(folder), "_"), "_")
	switch {
	case len(name) >= 4 && slices.Contains([]string{"19", "20"}, name[:2]):
		return "y" + name
	case name == "" || name[0] <= '9':
		return "folder_" + name
	}
	return name
}
