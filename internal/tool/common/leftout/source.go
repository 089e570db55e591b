package leftout

import (
	"archive/zip"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/pldata-go/pldata/internal/session"
)

// OfSource lists what is left out of the source at a path, given the files that
// it has: of its folder or archive, and of those that a description leads to.
func OfSource(source string, files []session.File) (items []Item) {
	read := map[string]bool{}
	var folders []string
	for _, file := range files {
		whole := absolute(file.Path)
		read[whole] = true
		if folder := filepath.Dir(whole); !file.Linked && file.Options.Path != "" && absolute(file.Options.Path) != whole && !read[folder] {
			read[folder], folders = true, append(folders, folder)
		}
	}
	if !slices.ContainsFunc(files, func(file session.File) bool { return !file.Attached }) {
		folders = slices.Insert(folders, 0, absolute(source))
	}
	for _, folder := range folders {
		if rest, err := filepath.Rel(absolute(source), folder); err == nil && filepath.IsLocal(rest) {
			folder = filepath.Join(source, rest) // as the user spelt it
		}
		items = append(items, inFolderOrArchive(folder, func(path string) bool { return read[absolute(path)] })...)
	}
	return items
}

func inFolderOrArchive(folder string, isRead func(path string) bool) []Item {
	file, inner := folder, "."
	info, err := os.Stat(file)
	for ; err != nil && filepath.Dir(file) != file; info, err = os.Stat(file) {
		file, inner = filepath.Dir(file), path.Join(filepath.Base(file), inner)
	}
	if err != nil || !info.Mode().IsRegular() {
		return InFolder(folder, isRead)
	}
	archive, _ := zip.OpenReader(file) // It may come with an error about names, which we use for no path.
	if archive == nil {
		return nil
	}
	defer archive.Close()
	members, err := fs.Sub(archive, inner)
	if err != nil {
		return nil
	}
	return find(members, folder, isRead)
}

func absolute(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}
