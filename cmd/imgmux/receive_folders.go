package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/station"
)

// noReceptions says what a folder holds instead.
type noReceptions string

func (why noReceptions) Error() string { return string(why) }

// receptionsIn lists the files of a folder that may hold a reception, by name. It leaves out
// pictures, a station's backups, hidden files, subfolders, and pipes and devices, which could block.
func receptionsIn(dir string) (paths []string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, inputError(dir, err)
	}
	why := "the folder is empty"
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		switch info := statOf(path, nil); {
		case strings.HasPrefix(entry.Name(), ".") || info == nil:
		case info.IsDir():
			why = "the folder holds no reception, and its subfolders are not read; name them, such as " + path
		case !info.Mode().IsRegular() || isStationBackup(entry.Name()):
		case namedLikePicture(path) || !station.IsOwnName(entry.Name()) && imagefile.FormatOf(startOf(path)) != "":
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

var backupSuffix = regexp.MustCompile(`(\.[0-9]+)?\.bak$`)

// isStationBackup reports whether a file is one that a station has put aside, since it was damaged or not its own.
func isStationBackup(name string) bool {
	return backupSuffix.MatchString(name) && station.IsOwnName(backupSuffix.ReplaceAllString(name, ""))
}
