package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync/demodtest"
)

func TestDecodeAndInfoSayWhatTheyFound(t *testing.T) {
	enterWorkspace(t)
	random := rand.New(rand.NewPCG(1, 2))
	file := demodtest.Samples(random, contentsOf(t, "sent.imx"), signal.Orientation{Inverted: true}, 0.1)
	putFile(t, "heard", demodtest.Store(slices.Concat(demodtest.Noise(random, 77, 3), file), signal.Uint8))
	mustRunLine(t, "decode sent.imx want.ppm")

	want := &receptionFacts{Form: "uint8", Inverted: true, OffsetBits: 77, Slips: []int{}, Description: "soft uint8 values, inverted, after 77 bits"}
	for _, line := range []string{"decode heard got.ppm --strict", "decode heard got.ppm --form uint8", "decode heard got.ppm --form auto", "info heard"} {
		wantMentions(t, mustRunLine(t, line).stdout, "received as "+want.Description)
		if got := jsonOf[fileFacts](t, line).Reception; !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", line, got)
		}
		if !bytes.Equal(contentsOf(t, "got.ppm"), contentsOf(t, "want.ppm")) {
			t.Errorf("%s: another picture", line)
		}
	}
	if printed := mustRunLine(t, "decode sent.imx got.ppm --json").stdout; strings.Contains(printed, "reception") {
		t.Errorf("a plain file got %s", printed)
	}
}

func TestWhatIsNoReceptionGetsAHint(t *testing.T) {
	enterWorkspace(t)
	mustRunLine(t, "send photo.png sent.packets --bytes 1024 --effort 1")
	putFile(t, "noise", demodtest.Store(demodtest.Noise(rand.New(rand.NewPCG(1, 2)), 40000, 1), signal.Packed))
	putFile(t, "sound", append([]byte("RIFF....WAVEfmt "), make([]byte, 2*glance)...))
	for line, hint := range map[string]string{
		"decode noise":                         "every form and bit offset was tried",
		"decode sound":                         `"imgmux receive" finds the pictures`,
		"decode sent.packets":                  `"imgmux receive" reads them`,
		"decode sent.imx --form bits":          "leave out --form",
		"decode sent.imx --form wav":           "the forms are auto, bytes",
		"decode sent.imx --form int8 --soft":   "--soft means --form float32",
		"decode sent.imx --effort 4":           "from 1 to 3",
		"channel sent.imx --loss 0.1":          "needs --packet-size",
		"channel sent.packets --loss 2":        "from 0 to 1",
		"channel sent.packets --slip-bits 8":   "--slip-bits needs --slips",
		"channel sent.packets --slips 0.5":     "from 0 to 0.01",
		"channel noise --loss 0.9 --burst 1.5": "at most 0.6",
	} {
		got := imgmux(t, strings.Fields(line)...)
		if wantMentions(t, got.stderr, hint); got.code == 0 {
			t.Errorf("%s succeeded", line)
		}
	}
}

func TestChannelLosesWholePackets(t *testing.T) {
	enterWorkspace(t)
	for name, flags := range map[string]string{"sent.packets": "", "sent.kiss": " --kiss --callsign N0CALL"} {
		mustRunLine(t, "send photo.png "+name+" --bytes 3000 --packet-size 100 --count 30 --effort 1"+flags)
		if mustRunLine(t, "channel "+name+" all --loss 0"); !bytes.Equal(contentsOf(t, "all"), contentsOf(t, name)) {
			t.Errorf("%s changed with no loss", name)
		}
		for seed, burst := range []string{"", "--burst 3", "--loss-burst 3 --ber 0"} {
			did := jsonOf[linkFacts](t, fmt.Sprintf("channel %s heard-%[1]s --loss 0.4 --seed %d %s", name, seed, burst))
			left := packetsIn(contentsOf(t, "heard-"+name))
			if *did.Packets != 30 || *did.LostPackets == 0 || len(left) != 1 || left[0].Packets != 30-*did.LostPackets {
				t.Errorf("%s %s: %d of %d lost, which left %+v", name, burst, *did.LostPackets, *did.Packets, left)
			}
		}
	}
	wantBackups(t, 1) // only "all", which held the other transmission
}

func TestChannelSlipsAndDecodeRegainsItsStep(t *testing.T) {
	enterWorkspace(t, "--scheme", "flc")
	rate := 3 / float64(8*len(contentsOf(t, "sent.imx")))
	for _, flags := range []string{"--slip-bits 8", "--ebn0 9 --soft"} {
		made := *jsonOf[linkFacts](t, fmt.Sprint("channel sent.imx heard --slips ", rate, " ", flags)).Slips
		if found := jsonOf[fileFacts](t, "decode heard got.ppm").Reception; made == 0 || found == nil || len(found.Slips) != made {
			t.Errorf("%s: %d slips were found as %+v", flags, made, found)
		}
	}
}

func TestDecodeReadsOtherTypesAndPairs(t *testing.T) {
	enterWorkspace(t, "--bytes", "1500", "--design-ber", "0.02")
	mustRunLine(t, "decode sent.imx want.ppm --plain")
	random := rand.New(rand.NewPCG(1, 2))
	plain := demodtest.Samples(random, contentsOf(t, "sent.imx"), signal.Orientation{}, 0.45)
	var turned, complexBPSK []float32
	for pair := range slices.Chunk(plain, 2) {
		turned = append(turned, -pair[1], pair[0])
	}
	for i, q := range demodtest.Noise(random, len(plain), 0.45) {
		complexBPSK = append(complexBPSK, 0.6*plain[i]-0.8*q, 0.8*plain[i]+0.6*q)
	}
	for form, data := range map[string][]byte{
		"float64":         demodtest.Store(plain, signal.Float64),
		"int16-turned":    demodtest.Store(turned, signal.Int16),
		"float32-complex": demodtest.Store(complexBPSK, signal.Float32),
	} {
		putFile(t, "heard", data)
		for _, flag := range []string{"", "--form " + form} {
			got := jsonOf[fileFacts](t, "decode heard got.ppm --plain "+flag).Reception
			if got.Form != form || !bytes.Equal(contentsOf(t, "got.ppm"), contentsOf(t, "want.ppm")) {
				t.Errorf("%s %s: another picture, or found as %+v", form, flag, got)
			}
		}
	}
}
