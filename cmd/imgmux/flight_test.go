//go:build linux

package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// A program runs beside the test, with its two outputs in one log.
type program struct {
	*exec.Cmd
	input io.WriteCloser
	log   *bufio.Scanner
}

// enterAsUser moves to a folder that anyone may write in, and that has the program as imgmux.
func enterAsUser(t *testing.T) {
	enterWorkspace(t)
	folder, _ := os.Getwd()
	self, _ := os.Executable()
	if err := errors.Join(os.Chmod(filepath.Dir(folder), 0o755), os.Chmod(folder, 0o777), os.WriteFile("imgmux", contentsOf(t, self), 0o755)); err != nil {
		t.Fatal(err)
	}
}

// startAsUser runs a line of shell, as nobody if the test is root.
func startAsUser(t *testing.T, line string) *program {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	p := &program{Cmd: exec.CommandContext(ctx, "sh", "-c", "exec 2>&1; PATH=$PWD:$PATH; exec "+line)}
	p.Env = append(os.Environ(), asProgram+"=1", "HOME=.")
	if os.Getuid() == 0 {
		p.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
	}
	p.input, _ = p.StdinPipe()
	log, _ := p.StdoutPipe()
	p.log = bufio.NewScanner(log)
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { cancel(); p.Wait() })
	return p
}

func (p *program) stop() {
	p.Process.Signal(syscall.SIGTERM)
	p.Wait()
}

// startTNC starts a Dire Wolf, and makes kisstnc a link to its port, as it does /tmp/kisstnc, which other tests share.
func startTNC(t *testing.T, output string) *program {
	t.Helper()
	putFile(t, "direwolf.conf", []byte("ADEVICE stdin "+output+"\nARATE 48000\nMYCALL N0CALL\nMODEM 9600\nFULLDUP ON\nTXDELAY 3\nTXTAIL 1\nAGWPORT 0\nKISSPORT 0\n"))
	tnc := startAsUser(t, "direwolf -p -t 0 -q hd -d o")
	_, port, _ := strings.Cut(await(t, tnc.log, "KISS TNC is available on "), "available on ")
	os.Remove("kisstnc")
	if err := os.Symlink(port, "kisstnc"); err != nil {
		t.Fatal(err)
	}
	return tnc
}

func TestModemFlight(t *testing.T) {
	needPrograms(t, "direwolf")
	page := strings.ReplaceAll(string(contentsOf(t, "../../docs/flight.md")), "/tmp/kisstnc", "kisstnc")
	recipe := regexp.MustCompile(`(?m)^imgmux .*`).FindAllString(page, 3)
	enterAsUser(t)
	startAsUser(t, "mkdir camera").Wait()

	sender := startAsUser(t, recipe[0]+" --bytes 4000 --effort 1 --pace 19200 --via WIDE1-1")
	await(t, sender.log, "waiting for the TNC")
	var air []byte
	for number, frames := range []int{20, 1} { // the TNC restarts for the second picture
		putFile(t, fmt.Sprintf("camera/%d.png", number), contentsOf(t, "photo.png"))
		tnc := startTNC(t, "file:FILE=air.raw,FORMAT=raw")
		await(t, sender.log, "no position in its EXIF")
		await(t, sender.log, fmt.Sprintf("number %d,", number+1))
		for range frames {
			await(t, tnc.log, "N0CALL-11>IMGMUX,WIDE1-1:")
		}
		tnc.input.Close()
		tnc.Wait()
		await(t, sender.log, "waiting for it to come back")
		air = append(air, contentsOf(t, "air.raw")...)
	}
	sender.stop()

	// A frame takes 0.23 to 0.28 s, so each station hears 5 to 8 packets. The picture needs 9.
	const pass = 2 * 48000 * 19 / 10
	for i, name := range []string{"north", "south"} {
		os.Remove("kisstnc")
		receiver := startAsUser(t, strings.Replace(recipe[1], "north", name, 1))
		await(t, receiver.log, "waiting for the TNC")
		tnc := startTNC(t, "null")
		go func() { // it stalls if its log is not read
			for tnc.log.Scan() {
			}
		}()
		await(t, receiver.log, "the link is up")
		tnc.input.Write(slices.Concat(air[i*pass:][:pass], make([]byte, 1<<16)))
		eventually(t, func() bool { return packetBytesIn(name) >= 5*256 })
		receiver.stop()
		if heard := packetBytesIn(name) / 256; heard >= 9 {
			t.Fatalf("%s has %d packets, and needs no pooling", name, heard)
		}
	}

	pooling := startAsUser(t, recipe[2])
	await(t, pooling.log, "from N0CALL-11, complete")
	pooling.Wait()
	pooled, _ := filepath.Glob("all/*.packets")
	wantMentions(t, mustRunLine(t, "send "+strings.Join(pooled, " ")+" relayed").stdout, "number 1,", `"Flight 7"`)
}

func packetBytesIn(folder string) (sum int64) {
	files, _ := filepath.Glob(folder + "/*.packets")
	for _, file := range files {
		if info, err := os.Stat(file); err == nil {
			sum += info.Size()
		}
	}
	return sum
}
