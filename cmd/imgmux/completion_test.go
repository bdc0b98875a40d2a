//go:build unix

package main

import (
	"errors"
	"os/exec"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func TestCompletions(t *testing.T) {
	for line, want := range map[string]string{
		"":                            "\nencode\t",
		"help ":                       "\ndecode\n",
		"encode ":                     ":0\n",
		"encode --gray ":              ":0\n",
		"encode --scheme mux ":        ":0\n",
		"encode -- -":                 ":0\n",
		"encode a -o ":                ":0\n",
		"encode a --out-dir ":         ":16\n",
		"receive --out ":              ":16\n",
		"encode --scheme ":            "\nmux-fec\n",
		"encode --hf-code=":           "\ntcode\n",
		"encode --mux-code ":          "\nexact\n",
		"code mux --mux-code ":        "\nexact\n",
		"decode --form f":             "\nfloat32\n",
		"decode --format ":            "\ngif\n",
		"psnr --range ":               "\nfull\n",
		"compare --schemes mux,":      "\nmux,flc\n",
		"code --radix 3 ":             "\nhuffman\n",
		"code vlrs ":                  ":0\n",
		"reproduce mux-fig3 --json m": "\nmux-fig4\n",
	} {
		if got := "\n" + imgmux(t, strings.Split(cobra.ShellCompRequestCmd+" "+line, " ")...).stdout; !strings.Contains(got, want) {
			t.Errorf("%q: %q is not in %q", line, want, got)
		}
	}
}

func TestEveryFlagIsCompleted(t *testing.T) {
	for name, cmd := range commands {
		offers := "\n" + imgmux(t, cobra.ShellCompRequestCmd, name, "--").stdout
		cmd.attach(nil).Flags().VisitAll(func(flag *pflag.Flag) { wantMentions(t, offers, "\n--"+flag.Name+"\t") })
	}
}

// tabInShell has each shell load its script and complete "imgmux encode --scheme hu".
var tabInShell = map[string]string{
	"bash": `bash --norc -c '. /usr/share/bash-completion/bash_completion || exit 77; eval "$(imgmux completion bash)"
		COMP_LINE="imgmux encode --scheme hu" COMP_POINT=25 COMP_WORDS=(imgmux encode --scheme hu) COMP_CWORD=3; $(complete -p imgmux | sed "s/.*-F //"); echo "${COMPREPLY[@]}"'`,
	"fish": `fish --no-config -c 'imgmux completion fish | source; complete -C "imgmux encode --scheme hu"'`,
	"zsh": `zsh -f -c 'zmodload zsh/zpty; zpty z zsh -f
		zpty -w z "autoload -U compinit; compinit -u -D; "'"'"'eval "$(imgmux completion zsh)"'"'"'
		zpty -w z "$(printf "imgmux encode --scheme hu\t --stop; print fin\${:-}ished")"
		zpty -r z screen "*finished*"; print -r -- $screen'`,
}

func TestCompletionInRealShells(t *testing.T) {
	for shell, script := range tabInShell {
		t.Run(shell, func(t *testing.T) {
			if _, err := exec.LookPath(shell); err != nil {
				t.Skip(err)
			}
			t.Chdir(t.TempDir())
			out, err := inShell(t, `ln -s "$0" imgmux; export HOME=$PWD PATH=$PWD:$PATH TERM=dumb; `+script).CombinedOutput()
			if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == 77 {
				t.Skip("bash-completion is not installed")
			}
			if err != nil || !strings.Contains(string(out), "ffman") {
				t.Errorf("%v: %q", err, out)
			}
		})
	}
}
