// Package leftout finds the data in a folder that reading the folder does not
// reach: files that are data by their content and not by their names, subfolders and archives.
package leftout

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/format"
)

// Item is a file or a subfolder that holds data, or may, and is not read. An archive counts as a subfolder.
type Item struct {
	Path   string `json:"path"`
	Folder bool   `json:"folder,omitempty"`

	// Reason completes a sentence that starts with Path.
	Reason string `json:"reason"`

	Name string         `json:"-"` // Path within the folder searched, with slashes
	Kind *format.Format `json:"-"` // of a file

	// Readable says that a subfolder, as a source, would have files.
	Readable bool `json:"-"`
}

func (i Item) String() string { return i.Path + " " + i.Reason }

// Someone may name their whole disk, so the search of subfolders is bounded.
const (
	deepest     = 4
	mostEntries = 20_000
)

// InFolder lists what is left out of a folder, given which of its files and
// subfolders are read, by their paths. It finds nothing if folder is a file.
func InFolder(folder string, isRead func(path string) bool) []Item {
	return find(os.DirFS(folder), folder, isRead)
}

type search struct {
	fsys    fs.FS
	root    string
	isRead  func(path string) bool
	entries int
	items   []Item

	unsearched string // the first folder that the bounds cut short
}

func find(fsys fs.FS, root string, isRead func(path string) bool) []Item {
	s := search{fsys: fsys, root: root, isRead: isRead}
	s.folder(".", 0)
	if s.unsearched != "" {
		s.items = append(s.items, Item{
			Path: s.pathOf(s.unsearched), Name: s.unsearched, Folder: true,
			Reason: "was not searched for data, and others may not have been: the subfolders are too many or too deep; name it as the source to see what it holds",
		})
	}
	return s.items
}

func (s *search) pathOf(name string) string { return filepath.Join(s.root, filepath.FromSlash(name)) }

// folder names each file of the top folder, and a subfolder once for all of its files.
func (s *search) folder(folder string, depth int) {
	entries, _ := fs.ReadDir(s.fsys, folder) // Whoever reads the folder reports why it cannot.
	var subfolders []string
	var files []Item
	for _, entry := range entries {
		name := path.Join(folder, entry.Name())
		if s.entries++; depth > 0 && s.entries > mostEntries {
			s.unsearched = cmp.Or(s.unsearched, folder)
			break
		}
		if strings.HasPrefix(entry.Name(), ".") && entry.IsDir() || strings.HasPrefix(entry.Name(), "._") || s.isRead(s.pathOf(name)) {
			continue
		}
		switch info, err := fs.Stat(s.fsys, name); {
		case err != nil:
		case info.IsDir() && (depth == 0 || entry.IsDir()): // A link further down may lead in a circle.
			subfolders = append(subfolders, name)
		case info.Mode().IsRegular():
			if item, isData := s.file(name, info.Size()); isData {
				files = append(files, item)
			}
		}
	}
	if depth == 0 {
		s.items = append(s.items, files...)
	} else if len(files) > 0 {
		held := path.Base(files[0].Name)
		if len(files) > 1 {
			held += fmt.Sprintf(" and %d more", len(files)-1)
		}
		s.items = append(s.items, Item{
			Path: s.pathOf(folder), Name: folder, Folder: true, Readable: slices.ContainsFunc(files, hasUsualName),
			Reason: fmt.Sprintf("is a subfolder that holds data (%s); name it as the source, or attach it in a description", held),
		})
	}
	if depth < deepest {
		for _, name := range subfolders {
			s.folder(name, depth+1)
		}
	} else if len(subfolders) > 0 {
		s.unsearched = cmp.Or(s.unsearched, subfolders[0])
	}
}

func hasUsualName(file Item) bool { return file.Kind.Suits(file.Name) }

func (s *search) file(name string, size int64) (item Item, isData bool) {
	item = Item{Path: s.pathOf(name), Name: name, Kind: format.OfFile(s.fsys, name)}
	const remedy = " under another extension; name it as the source, or under files: in a description"
	switch f := item.Kind; {
	case f == format.TPS && s.definesNothing(name, size), f == format.EncryptedTPS && strings.EqualFold(path.Ext(name), ".tcf"):
	case f.IsData():
		item.Reason = "is " + f.Noun + remedy
	case f == format.EncryptedTPS:
		item.Reason = "seems to be " + f.Noun + remedy
	case f == format.Zip:
		if member := s.dataMember(name, size); member != "" {
			item.Folder, item.Reason = true, fmt.Sprintf("is an archive that holds data (%q); name it as the source, or attach it in a description", member)
		}
	}
	return item, item.Reason != ""
}

// definesNothing reports whether a TopSpeed file is sound and has no tables, as
// Clarion's transaction file and those of its IDE have none.
func (s *search) definesNothing(name string, size int64) bool {
	const largestUnpacked = 64 << 20
	file, err := s.fsys.Open(name)
	if err != nil {
		return false
	}
	defer file.Close()
	data, ok := file.(io.ReaderAt)
	if !ok { // It is in an archive.
		whole, _ := io.ReadAll(io.LimitReader(file, largestUnpacked))
		data = bytes.NewReader(whole)
	}
	opened, err := format.Open(format.Input{Part: format.Part{Data: data, Size: size}, Format: format.TPS}, &format.Options{})
	if err == nil {
		_ = opened.Close()
	}
	return errors.Is(err, format.ErrNoTables)
}

// dataMember returns the first member of a zip archive that is named like a data file, or "".
func (s *search) dataMember(name string, size int64) string {
	file, err := s.fsys.Open(name)
	if err != nil {
		return ""
	}
	defer file.Close()
	whole, ok := file.(io.ReaderAt) // An archive inside another is not.
	if !ok {
		return ""
	}
	archive, _ := zip.NewReader(whole, size) // It may come with an error about names, which we use for no path.
	if archive == nil {
		return ""
	}
	for _, member := range archive.File {
		if format.PassesForData(archive, member.Name) {
			return member.Name
		}
	}
	return ""
}
