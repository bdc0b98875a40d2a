package contract

import (
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	code        = regexp.MustCompile("(?s)```.*?```")
	link        = regexp.MustCompile(`\]\(([^):]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	punctuation = regexp.MustCompile(`[^\pL\pN_ -]`)
)

func contents(name string) string { return string(must(fs.ReadFile(project, name))) }

func prose(page string) string { return code.ReplaceAllString(contents(page), "") }

// anchors names a page's headings as GitHub does.
func anchors(page string) (names []string) {
	for _, match := range heading.FindAllStringSubmatch(prose(page), -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return names
}

func TestLinksResolveAndReachAllOfTheDocs(t *testing.T) {
	docs := projectFiles(t, func(name string) bool { return strings.HasPrefix(name, "docs/") })
	for _, page := range projectFiles(t, func(name string) bool { return path.Ext(name) == ".md" }) {
		for _, match := range link.FindAllStringSubmatch(prose(page), -1) {
			file, anchor, hasAnchor := strings.Cut(match[1], "#")
			target := page
			if file != "" {
				target = path.Join(path.Dir(page), file)
				docs = slices.DeleteFunc(docs, func(name string) bool { return name == target })
			}
			if _, err := fs.Stat(project, target); err != nil {
				t.Errorf("%s links to %s: %v", page, match[1], err)
			} else if hasAnchor && !slices.Contains(anchors(target), anchor) {
				t.Errorf("%s links to %s, which is none of %q", page, match[1], anchors(target))
			}
		}
	}
	if len(docs) > 0 {
		t.Errorf("no page links to %q", docs)
	}
}

func TestTheCodeNamesOnlyPagesThatExist(t *testing.T) {
	page := regexp.MustCompile(`docs/[\w/-]+\.md`)
	for _, name := range projectFiles(t, func(name string) bool { return path.Ext(name) == ".go" }) {
		for _, named := range page.FindAllString(contents(name), -1) {
			if _, err := fs.Stat(project, named); err != nil {
				t.Errorf("%s names %s: %v", name, named, err)
			}
		}
	}
}

func TestTheManualsProgramsPrintWhatItShows(t *testing.T) {
	programs := regexp.MustCompile("(?s)```go\n(.*?)```\n\n```text\n(.*?)```").FindAllStringSubmatch(contents("docs/use-from-go.md"), -1)
	if len(programs) == 0 {
		t.Fatal("the page has no program")
	}
	for i, program := range programs {
		source := filepath.Join(t.TempDir(), "main.go")
		if err := os.WriteFile(source, []byte(program[1]), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := exec.CommandContext(t.Context(), "go", "run", source).CombinedOutput(); err != nil || string(got) != program[2] {
			t.Errorf("program %d: %v; it prints\n%sand the page shows\n%s", i+1, err, got, program[2])
		}
	}
}
