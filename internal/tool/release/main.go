// Release builds the archives that people without Go install from, and a file
// of their checksums. Run it in the checkout's root:
//
//	go run ./internal/tool/release -version v1.2.0
//
// The same commit, version and Go release give the same bytes.
package main

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const (
	command    = "./cmd/pldata"
	allTargets = "windows/386,windows/amd64,linux/amd64,linux/arm64,darwin/amd64,darwin/arm64"
)

// companions go into every archive: the manual, and the sample that its examples read.
var companions = []string{"README.md", "CONTRIBUTING.md", "docs", "testdata/shop"}

func main() {
	log.SetFlags(0)
	log.SetPrefix("release: ")
	version := flag.String("version", "", "the version, such as v1.2.0 (default: what git describe says)")
	out := flag.String("out", "dist", "the folder to write to")
	targets := flag.String("targets", allTargets, "the systems to build for")
	if flag.Parse(); flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := release(*version, *out, strings.Split(*targets, ",")); err != nil {
		log.Fatal(err)
	}
}

var plainVersion = regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z.+-]*$`)

func release(version, out string, targets []string) (err error) {
	if _, err := os.Stat(command); err != nil {
		return fmt.Errorf("run this in the root of the checkout: %w", err)
	}
	if version == "" {
		if version, err = output(nil, "git", "describe", "--tags", "--always", "--dirty"); err != nil {
			return fmt.Errorf("give -version: %w", err)
		}
	}
	if !plainVersion.MatchString(version) {
		return fmt.Errorf("the version %q cannot be part of a file's name; give one such as -version v1.2.0", version)
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums []byte
	for _, target := range targets {
		name, archive, err := build(version, target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := os.WriteFile(filepath.Join(out, name), archive, 0o666); err != nil {
			return err
		}
		fmt.Println(filepath.Join(out, name))
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums, 0o666)
}

// build returns the archive for one system.
func build(version, target string) (name string, archive []byte, err error) {
	system, processor, _ := strings.Cut(target, "/")
	env := []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + processor}
	program, extension, pack := "pldata", ".tar.gz", packTar
	if system == "windows" {
		program, extension, pack = "pldata.exe", ".zip", packZip
	}
	binary, err := compile(env, version)
	if err != nil {
		return "", nil, err
	}
	notices, err := licences(env)
	if err != nil {
		return "", nil, err
	}
	members, err := readCompanions()
	if err != nil {
		return "", nil, err
	}
	members = append(members, member{program, 0o755, binary}, member{"THIRD-PARTY.txt", 0o644, notices})
	folder := strings.Join([]string{"pldata", version, strings.Replace(system, "darwin", "macos", 1), processor}, "_")
	archive, err = pack(folder, members, commitTime())
	return folder + extension, archive, err
}

func compile(env []string, version string) ([]byte, error) {
	scratch, err := os.MkdirTemp("", "pldata-release")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	path := filepath.Join(scratch, "pldata")
	if _, err := output(env, "go", "build", "-trimpath", "-buildvcs=false", "-ldflags", "-s -w -X main.released="+version, "-o", path, command); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

func readCompanions() (members []member, err error) {
	for _, root := range companions {
		err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			content, err := os.ReadFile(path)
			members = append(members, member{filepath.ToSlash(path), 0o644, content})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return members, nil
}

var licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice)`)

// licences gathers the notices of Go and of the modules in the program, which
// their terms ask to go with every copy.
func licences(env []string) ([]byte, error) {
	goRoot, err := output(nil, "go", "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	modules, err := output(env, "go", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}", command)
	if err != nil {
		return nil, err
	}
	var text []byte
	seen := map[string]bool{}
	for line := range strings.SplitSeq("Go\t"+goRoot+"\n"+modules, "\n") {
		module, folder, _ := strings.Cut(line, "\t")
		if seen[module] {
			continue
		}
		seen[module] = true
		entries, err := os.ReadDir(folder)
		if err != nil {
			return nil, err
		}
		before := len(text)
		for _, entry := range entries {
			if licenceName.MatchString(entry.Name()) && !entry.IsDir() {
				terms, err := os.ReadFile(filepath.Join(folder, entry.Name()))
				if err != nil {
					return nil, err
				}
				text = fmt.Appendf(text, "==== %s: %s\n\n%s\n", module, entry.Name(), terms)
			}
		}
		if len(text) == before {
			log.Printf("warning: %s has no licence file to pass on", module)
		}
	}
	return text, nil
}

// commitTime is the time of every file in an archive. Outside git it is the present.
func commitTime() time.Time {
	stated, _ := output(nil, "git", "log", "-1", "--format=%ct")
	if seconds, err := strconv.ParseInt(stated, 10, 64); err == nil {
		return time.Unix(seconds, 0).UTC()
	}
	return time.Now().UTC().Truncate(time.Second)
}

// output runs a program with more variables in its environment.
func output(env []string, program string, args ...string) (string, error) {
	var messages bytes.Buffer
	run := exec.Command(program, args...)
	run.Env, run.Stderr = append(os.Environ(), env...), &messages
	printed, err := run.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w\n%s", program, args[0], err, messages.Bytes())
	}
	return strings.TrimSpace(string(printed)), nil
}
