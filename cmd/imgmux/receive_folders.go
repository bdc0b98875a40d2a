package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

// stationFile matches the name under which a station keeps what it heard of a picture.
var stationFile = regexp.MustCompile(`^([^.]*[0-9a-f]{12})\.(packets|few\.packets|capture)$`)

// noReceptions says what a folder holds instead.
type noReceptions string

func (why noReceptions) Error() string { return string(why) }

// receptionsIn lists the files of a folder that may hold a reception, by name. It leaves out pictures, what
// a station keeps beside its packets and captures, hidden files, subfolders, and pipes and devices, which could block.
func receptionsIn(dir string) (paths []string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, inputError(dir, err)
	}
	kept := map[string]bool{}
	for _, entry := range entries {
		if match := stationFile.FindStringSubmatch(entry.Name()); match != nil {
			kept[match[1]] = true
		}
	}
	why := "the folder is empty"
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		stem, _, _ := strings.Cut(entry.Name(), ".")
		switch info := statOf(path, nil); {
		case stem == "" || info == nil:
		case info.IsDir():
			why = "the folder holds no reception, and its subfolders are not read; name them, such as " + path
		case !info.Mode().IsRegular():
		case stationFile.MatchString(entry.Name()):
			paths = append(paths, path)
		case kept[stem] || namedLikePicture(path) || imagefile.FormatOf(startOf(path)) != "":
			why = `the folder holds pictures, but no .packets or .capture file, log or recording; "imgmux send" sends pictures`
		default:
			paths = append(paths, path)
		}
	}
	if len(paths) == 0 {
		return nil, inputError(dir, noReceptions(why))
	}
	return paths, nil
}
