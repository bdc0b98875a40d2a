package audio

import (
	"bufio"
	"slices"
)

// The formats that a [Reader] reads.
const (
	WAV  = "WAV"
	AU   = "AU"
	FLAC = "FLAC"
	MP3  = "MP3"
)

// A signature is how the files of a format start. A question mark stands for any byte.
type signature struct{ format, start string }

// signatures has the longer before the shorter, where one starts the other.
var signatures = []signature{
	{WAV, "RIFF????WAVE"}, {WAV, "RIFX????WAVE"}, {WAV, "RF64????WAVE"}, {WAV, "BW64????WAVE"},
	{AU, ".snd\x00\x00"}, {AU, "dns.??\x00\x00"},
	{FLAC, "fLaC"},
	{MP3, "ID3\x02\x00"}, {MP3, "ID3\x03\x00"}, {MP3, "ID3\x04\x00"},
	{"Ogg Opus", "OggS????????????????????????Opus"}, {"Ogg", "OggS\x00"},
	{"M4A", "\x00\x00\x00?ftypM4"}, {"MP4", "\x00\x00\x00?ftypmp4"}, {"MP4", "\x00\x00\x00?ftypiso"},
	{"3GP", "\x00\x00\x00?ftyp3g"}, {"QuickTime", "\x00\x00\x00?ftypqt"},
	{"AIFF", "FORM????AIF"}, {"CAF", "caff\x00\x01"}, {"Wave64", "riff\x2e\x91\xcf\x11"},
	{"WebM", "\x1a\x45\xdf\xa3"}, {"WMA", "\x30\x26\xb2\x75\x8e\x66"}, {"AMR", "#!AMR"}, {"WavPack", "wvpk"},
}

// agrees reports whether data is as the signature, as far as both go.
func (s signature) agrees(data []byte) bool {
	for i := range min(len(data), len(s.start)) {
		if s.start[i] != '?' && s.start[i] != data[i] {
			return false
		}
	}
	return true
}

// StartBytes is the most of a file that [Format] looks at.
const StartBytes = 3*mostMP3FrameBytes + mp3HeaderBytes

// Format names the kind of sound file that starts so, or returns "" if it is none. It also
// names those that [NewReader] refuses, whose error says how to convert them.
func Format(start []byte) string {
	start = start[:min(len(start), StartBytes)]
	if size := id3Size(start); size > 0 && size < len(start) {
		if tagged := Format(start[size:]); tagged != "" {
			return tagged
		}
	}
	for _, s := range signatures {
		if len(start) >= len(s.start) && s.agrees(start) {
			return s.format
		}
	}
	// A piece of an MP3 stream starts anywhere in a frame.
	for i := range min(len(start), mostMP3FrameBytes) {
		if found, _ := startsMP3(start[i:]); found {
			return MP3
		}
	}
	return ""
}

// undecided reports whether a live stream that starts so is worth waiting for, because more
// bytes may show it to be sound. Of nearly all other data, the first byte or two tell.
func undecided(start []byte) bool {
	_, short := startsMP3(start)
	return short || slices.ContainsFunc(signatures, func(s signature) bool { return len(start) < len(s.start) && s.agrees(start) })
}

// sniff returns the [Format] of a stream, and consumes nothing. It waits only while that is undecided.
func sniff(r *bufio.Reader) string {
	for {
		start, _ := r.Peek(r.Buffered())
		if !undecided(start) {
			return Format(start)
		}
		if start, err := r.Peek(len(start) + 1); err != nil {
			return Format(start)
		}
	}
}

const id3HeaderBytes = 10

// id3Size returns the length of the ID3v2 tag that data starts with, or 0.
func id3Size(data []byte) (size int) {
	const hasFooter = 0x10
	if len(data) < id3HeaderBytes || string(data[:3]) != "ID3" || data[3] < 2 || data[3] > 4 || data[4] != 0 {
		return 0
	}
	for _, b := range data[6:id3HeaderBytes] {
		size = size<<7 | int(b&0x7f)
	}
	if data[5]&hasFooter != 0 {
		size += id3HeaderBytes
	}
	return id3HeaderBytes + size
}

// skipID3 discards any ID3v2 tags, and reports whether there were some.
func skipID3(r *bufio.Reader) (found bool) {
	for {
		header, _ := r.Peek(id3HeaderBytes)
		size := id3Size(header)
		if size == 0 {
			return found
		}
		r.Discard(size)
		found = true
	}
}
