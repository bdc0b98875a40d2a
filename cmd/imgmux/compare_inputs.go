package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/journal"
)

// An input is a file for compare to read.
type input struct {
	path string // empty for the built-in picture
	name string // for the report: the last part of path, unless two inputs share it
	// mayBeOther is set for a file that was only found in a folder and is not
	// named like a picture. If it is none, that is no error.
	mayBeOther bool
	err        error // why a folder gave no files
}

// findInputs turns operands into files, each once.
func findInputs(args []string) []input {
	if len(args) == 0 {
		return []input{{name: "camera.png"}}
	}
	var inputs []input
	reports := journal.Manifests{}
	for _, arg := range args {
		if info := statOf(arg, nil); info == nil || !info.IsDir() {
			inputs = append(inputs, input{path: arg})
		} else if found := filesIn(arg, reports); len(found) > 0 {
			inputs = append(inputs, found...)
		} else {
			inputs = append(inputs, input{path: arg, err: inputError(arg, errors.New("the folder holds no picture"))})
		}
	}
	seen, namesakes := map[string]bool{}, map[string]int{}
	inputs = slices.DeleteFunc(inputs, func(in input) bool {
		key, err := filepath.Abs(in.path)
		if err == nil && seen[key] {
			return true
		}
		seen[key] = true
		namesakes[filepath.Base(in.path)]++
		return false
	})
	for i, in := range inputs {
		inputs[i].name = inputName(in.path)
		if base := filepath.Base(inputs[i].name); namesakes[base] == 1 {
			inputs[i].name = base
		}
	}
	return inputs
}

// filesIn lists dir and its subfolders by name. It leaves out hidden entries,
// earlier reports, links to folders, and pipes and devices, which could block.
func filesIn(dir string, reports journal.Manifests) []input {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return []input{{path: dir, err: inputError(dir, err)}}
	}
	var inputs []input
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		switch info := statOf(path, nil); {
		case strings.HasPrefix(entry.Name(), ".") || reports.Owns(path):
		case entry.IsDir():
			inputs = append(inputs, filesIn(path, reports)...)
		case info == nil || info.Mode().IsRegular():
			inputs = append(inputs, input{path: path, mayBeOther: !namedLikePicture(path)})
		}
	}
	return inputs
}
