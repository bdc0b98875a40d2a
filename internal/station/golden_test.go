package station

import (
	"bytes"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/metrics"
)

const release2 = "testdata/release2/"

func copyOfRelease2(t *testing.T) *site {
	s := newSite(t)
	s.Plain, s.Effort = false, 0
	if err := os.CopyFS(s.Folder, os.DirFS(release2+"folder")); err != nil {
		t.Fatal(err)
	}
	return s
}

func decodePNG(t *testing.T, path string) image.Image {
	t.Helper()
	m, err := png.Decode(bytes.NewReader(contentsOf(t, path)))
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return m
}

// wantPicturesOf allows for rounding, which differs between processors.
func (s *site) wantPicturesOf(folder string) {
	s.t.Helper()
	paths, _ := filepath.Glob(release2 + folder + "/*.png")
	if len(paths) != 3 {
		s.t.Fatalf("%s holds %q", folder, paths)
	}
	for _, path := range paths {
		psnr, err := metrics.PSNR(decodePNG(s.t, path), decodePNG(s.t, s.path(filepath.Base(path))))
		if err != nil || psnr < 50 {
			s.t.Errorf("%s is matched to %.1f dB: %v", path, psnr, err)
		}
	}
}

func TestGoldenFolderOpensWhole(t *testing.T) {
	s := copyOfRelease2(t)
	names := s.files()
	var stored []byte
	for _, name := range names {
		if strings.HasSuffix(name, ".packets") {
			stored = append(stored, contentsOf(t, s.path(name))...)
		}
	}
	type facts struct {
		callsign            string
		packets, newPackets int
		complete            bool
	}
	var got []facts
	for _, p := range s.run(stored).Pictures() {
		got = append(got, facts{p.Callsign, p.Packets, p.NewPackets, p.Complete})
	}
	if want := []facts{{"", 10, 0, false}, {"G4XYZ/P", 20, 0, true}, {"K1A", 3, 0, false}, {"N0CALL-7", 9, 0, false}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	for _, name := range names {
		if !bytes.Equal(contentsOf(t, s.path(name)), contentsOf(t, release2+"folder/"+name)) {
			t.Errorf("%s has changed", name)
		}
		if strings.HasSuffix(name, ".png") {
			os.Remove(s.path(name))
		}
	}

	s.run(stored)
	s.wantFiles(names...)
	s.wantPicturesOf("folder")
}

func TestGoldenFolderIsContinued(t *testing.T) {
	s := copyOfRelease2(t)
	station := s.run(contentsOf(t, release2+"next-pass"))
	for _, p := range station.Pictures() {
		if !p.Complete || p.Packets != 16 {
			t.Errorf("%+v", p)
		}
	}
	var want []string
	for _, stem := range []string{"497e75c9b361", "G4XYZ-P_f6296c430cd0", "K1A_c439040a85fc", "N0CALL-7_0314b7f75921"} {
		want = append(want, stem+".png", stem+".packets")
	}
	s.wantFiles(want...)
	s.wantPicturesOf("completed")
}
