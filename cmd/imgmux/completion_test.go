//go:build unix

package main

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestCompletions(t *testing.T) {
	for line, want := range map[string]string{
		"":                            "\nencode\t",
		"help ":                       "\ndecode\t",
		"encode ":                     anyFile,
		"encode --gray ":              anyFile,
		"encode --scheme mux ":        anyFile,
		"encode -- -":                 anyFile,
		"encode a -o ":                anyFile,
		"encode a --out-dir ":         anyFolder,
		"receive --out ":              anyFolder,
		"encode --scheme ":            "\nmux-fec\n",
		"encode --hf-code=":           "\ntcode\n",
		"encode --mux-code = ":        "\nexact\n",
		"decode --form f":             "\nfloat32\n",
		"decode --format ":            "\ngif\n",
		"psnr --range ":               "\nfull\n",
		"compare --schemes mux,":      "\nmux,flc\n",
		"code --radix 3 ":             "\nhuffman\n",
		"code vlrs ":                  anyFile,
		"reproduce mux-fig3 --json m": "\nmux-fig4\n",
	} {
		if got := imgmux(t, strings.Split(completeRequest+" "+line, " ")...).stdout; !strings.Contains(got, want) {
			t.Errorf("%q: %q is not in %q", line, want, got)
		}
	}
}

func TestEveryFlagIsCompleted(t *testing.T) {
	for name, cmd := range commands {
		offers := complete([]string{name, "--"})
		flags, _ := cmd.declare()
		flags.VisitAll(func(flag *pflag.Flag) { wantMentions(t, offers, "\n--"+flag.Name+"\t") })
	}
}

// tabInShell has each shell load its script and complete "imgmux encode --scheme hu".
var tabInShell = map[string]string{
	"bash": `bash --norc -c 'eval "$(imgmux completion bash)"
		COMP_WORDS=(imgmux encode --scheme hu) COMP_CWORD=3; $(complete -p imgmux | cut -d" " -f3); echo "${COMPREPLY[@]}"'`,
	"fish": `fish --no-config -c 'imgmux completion fish | source; complete -C "imgmux encode --scheme hu"'`,
	"zsh": `zsh -f -c 'zmodload zsh/zpty; zpty z zsh -f
		zpty -w z "autoload -U compinit; compinit -u -D; source <(imgmux completion zsh)"
		zpty -w z "$(printf "imgmux encode --scheme hu\t --help; print fin\${:-}ished")"
		zpty -r z screen "*finished*"; print -r -- ${screen%%--help*}'`,
}

func TestCompletionInRealShells(t *testing.T) {
	for shell, script := range tabInShell {
		t.Run(shell, func(t *testing.T) {
			if _, err := exec.LookPath(shell); err != nil {
				t.Skip(err)
			}
			t.Chdir(t.TempDir())
			out, err := inShell(t, `ln -s "$0" imgmux; export HOME=$PWD PATH=$PWD:$PATH TERM=dumb; `+script).CombinedOutput()
			if err != nil || !strings.Contains(string(out), "ffman") {
				t.Errorf("%v: %q", err, out)
			}
		})
	}
}
