package contract

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"
)

const module = "github.com/imgmux/imgmux/"

var project = os.DirFS("../..")

// A layout gives each folder of ARCHITECTURE.md's table its row, from the top.
type layout map[string]int

func readLayout() layout {
	rows := layout{}
	for row, firstCell := range regexp.MustCompile("(?m)^\\| `[^|]*").FindAllString(contents("ARCHITECTURE.md"), -1) {
		for folder := range strings.SplitSeq(firstCell, ",") {
			rows[strings.Trim(folder, "|` ")] = row
		}
	}
	return rows
}

// rowOf goes by the nearest folder that is listed.
func (l layout) rowOf(folder string) (row int, listed bool) {
	for ; folder != "." && !listed; folder = path.Dir(folder) {
		row, listed = l[folder]
	}
	return row, listed
}

// projectFiles lists the files that keep accepts, outside the developers' own modules.
func projectFiles(t *testing.T, keep func(name string) bool) (files []string) {
	err := fs.WalkDir(project, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		if entry.IsDir() {
			_, noModule := fs.Stat(project, name+"/go.mod")
			if noModule == nil || entry.Name() == "node_modules" || strings.HasPrefix(entry.Name(), ".") {
				return fs.SkipDir
			}
		} else if keep(name) {
			files = append(files, name)
		}
		return nil
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("found %d files: %v", len(files), err)
	}
	return files
}

func TestNoPackageImportsFromARowAbove(t *testing.T) {
	rows := readLayout()
	for folder := range rows {
		if _, err := fs.Stat(project, folder); err != nil {
			t.Errorf("ARCHITECTURE.md lists %s: %v", folder, err)
		}
	}
	isSource := func(name string) bool { return strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") }
	for _, name := range projectFiles(t, isSource) {
		row, listed := rows.rowOf(path.Dir(name))
		if !listed {
			t.Errorf("%s is in no row of ARCHITECTURE.md", name)
		}
		file := must(parser.ParseFile(token.NewFileSet(), name, contents(name), parser.ImportsOnly))
		for _, spec := range file.Imports {
			imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module)
			if other, _ := rows.rowOf(imported); ours && other < row {
				t.Errorf("%s imports %s, which stands above it in ARCHITECTURE.md", name, imported)
			}
		}
	}
}
