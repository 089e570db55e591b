package source

import (
	"cmp"
	"io/fs"
	"net/url"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
)

// PathOf returns the path that a file: URL names, or any other text as it is.
// A URL with a host gives a UNC path.
func PathOf(text string) (string, error) {
	const scheme = "file:"
	if len(text) < len(scheme) || !strings.EqualFold(text[:len(scheme)], scheme) {
		return text, nil
	}
	name := text[len(scheme):]
	if rest, ok := strings.CutPrefix(name, "//"); ok {
		host, _, _ := strings.Cut(rest, "/")
		switch {
		case strings.Contains(host, "@"):
			return "", errs.New(errs.Syntax, "a file: URL cannot name a user; use the options user and password")
		case host == "" || strings.EqualFold(host, "localhost"):
			name = rest[len(host):]
		case hasDrive(host) || host == "." || host == "..":
			name = rest
		}
	}
	name, err := url.PathUnescape(name)
	if err != nil {
		return "", errs.New(errs.Syntax, "the file: URL is not URL-encoded; write %% as %%25, or leave out file:")
	}
	if rest, ok := strings.CutPrefix(name, "/"); ok && hasDrive(rest) {
		return rest, nil
	}
	return name, nil
}

// hasDrive reports whether name starts with a Windows drive, such as C:\.
func hasDrive(name string) bool {
	return len(name) >= 2 && 'a' <= name[0]|0x20 && name[0]|0x20 <= 'z' && name[1] == ':' &&
		(len(name) == 2 || name[2] == '/' || name[2] == '\\')
}

// resolve returns where a path in a description leads. Either slash separates its
// elements, so that one description serves on every system.
func (l *Layout) resolve(from *Layer, text string) (string, error) {
	name, err := PathOf(text)
	if err != nil {
		return "", err
	}
	fsys := l.Source.options.FS
	if fsys != nil || filepath.Separator == '/' {
		name = strings.ReplaceAll(name, `\`, "/")
	}
	switch {
	case fsys != nil:
		if name = path.Join(path.Dir(from.Path), name); !fs.ValidPath(name) || path.IsAbs(text) {
			return "", errs.New(errs.NotFound, "%s is outside the Config's FS", errs.Path(text))
		}
		return name, nil
	case filepath.Separator == '/' && (hasDrive(name) || strings.HasPrefix(text, `\\`)):
		return "", errs.New(errs.NotFound, "%s is a path of Windows; here, name the place where it is mounted, or a path from the description's folder", errs.Path(text))
	case filepath.IsAbs(name):
		return filepath.Clean(name), nil
	case filepath.VolumeName(name) != "":
		return filepath.Abs(name)
	case strings.HasPrefix(filepath.ToSlash(name), "/"): // from the root of the description's drive
		return filepath.Clean(filepath.VolumeName(from.Path) + name), nil
	}
	return filepath.Abs(filepath.Join(filepath.Dir(cmp.Or(from.Path, ".")), name))
}

// FollowLink returns where the text of a link in a PLDATA file leads, and the folder
// that the files there must stay in. That is empty under links=any.
func (r *Root) FollowLink(file, text string) (target, fence string, err error) {
	name, err := linkPath(text)
	if err != nil {
		return "", "", err
	}
	folder := r.dir(r.RealPath(file))
	if target = r.Join(folder, name); path.IsAbs(name) || hasDrive(name) {
		target = filepath.Clean(name)
	}
	switch {
	case !r.Options.AnyLinks:
		return target, folder, r.Confine(target, folder)
	case r.fsys != nil && !r.Archived() && !fs.ValidPath(target):
		err = errs.New(errs.NotFound, "%s is outside the Config's FS", errs.Path(name))
	}
	return target, "", err
}

var urlScheme = regexp.MustCompile(`^[a-zA-Z][a-zA-Z0-9+.-]+:/`)

// linkPath returns the path that a link names, with forward slashes.
func linkPath(text string) (string, error) {
	if strings.ContainsRune(text, 0) {
		return "", errs.New(errs.Corrupt, "the link's path holds a NUL character")
	}
	target, err := PathOf(text)
	if err != nil {
		return "", err
	}
	target = strings.ReplaceAll(target, `\`, "/")
	switch {
	case target == "":
		return "", errs.New(errs.Corrupt, "the link has no path")
	case urlScheme.MatchString(target), strings.HasPrefix(target, "//"), strings.HasPrefix(target, "/??/"):
		// The text is left out, as a URL may hold a password.
		return "", errs.New(errs.Unsupported, "the link leads to a network, and nothing is fetched from one; copy the file and link to the copy")
	}
	return target, nil
}

// realPath resolves symbolic links, as far as the path exists.
func realPath(fsys fs.FS, name string) string {
	if fsys != nil {
		return name
	}
	if resolved, err := filepath.EvalSymlinks(name); err == nil {
		return resolved
	}
	if folder := filepath.Dir(name); folder != name {
		return filepath.Join(realPath(nil, folder), filepath.Base(name))
	}
	return name
}

// Confine fails if a path leads out of a folder, whose own path is real.
func (r *Root) Confine(name, folder string) error {
	relative, err := filepath.Rel(folder, realPath(r.fsys, name))
	inside := err == nil && filepath.IsLocal(relative)
	if fsys := r.fsys; fsys != nil {
		// An fs.FS cannot say where a symbolic link really leads.
		for ; inside && name != folder && name != "."; name = path.Dir(name) {
			info, err := fs.Lstat(fsys, name)
			inside = err != nil || info.Mode()&fs.ModeSymlink == 0
		}
	}
	if !inside {
		return errs.New(errs.Access, "the link leads out of the folder %s; if you trust the file, allow that with the option links=any", errs.Path(folder))
	}
	return nil
}

// RealPath resolves the symbolic links in a path of the root's file system.
func (r *Root) RealPath(name string) string { return realPath(r.fsys, name) }

// Join, dir and Base work on paths of the root's file system.
func (r *Root) Join(folder, name string) string {
	if r.fsys != nil {
		return path.Join(folder, name)
	}
	return filepath.Join(folder, name)
}

func (r *Root) dir(name string) string {
	if r.fsys != nil {
		return path.Dir(name)
	}
	return filepath.Dir(name)
}

// Base returns the last element of a path.
func (r *Root) Base(name string) string {
	if r.fsys != nil {
		return path.Base(name)
	}
	return filepath.Base(name)
}
