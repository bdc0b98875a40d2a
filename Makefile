# Everything here needs only Go and make, but for lint-scripts (npm) and lint-python (ruff, mypy).

GO        ?= go
VERSION   ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
BENCH     ?= .
FUZZ      ?= .
FUZZTIME  ?= 30s
PACKAGES  ?= ./...
TESTFLAGS ?=
PLATFORMS ?= linux/amd64 linux/arm64 linux/arm darwin/amd64 darwin/arm64 windows/amd64 windows/arm64

STAMP    = -X main.stampedVersion=$(VERSION)
ASSEMBLY = $$(GOARCH=amd64 $(GO) list -f '{{if .SFiles}}{{.ImportPath}}{{end}}' ./...)
# The names that internal/browsertest looks for.
BROWSERS = chromium chromium-browser google-chrome google-chrome-stable
MODEMS   = minimodem fsk_mod direwolf
# What only developers need has modules of its own, and stays out of the users' go.mod.
MODULES  = . internal/asm internal/browsertest internal/rivals
TOOL     = $$($(GO) tool -C internal/tools -n $(1))
TRAINERS = $(sort $(dir $(wildcard internal/cmd/train/*.py internal/cmd/train/*/*.py)))

.PHONY: build demo generate test tidy lint lint-go lint-python lint-scripts bench fuzz dist clean

build:
	$(GO) build -ldflags '$(STAMP)' -o bin/ ./cmd/imgmux

demo: build
	bin/imgmux compare samples/camera.png --trials 3 --out out/demo

# Rewrites the assembly.
generate:
	$(GO) generate -C internal/asm ./...

# go test is silent about skipped tests, so say it here.
test:
	$(GO) test $(TESTFLAGS) $(PACKAGES)
	$(GO) test -C internal/rivals $(TESTFLAGS) -bench . -benchtime 1x ./...
	$(GO) test -C internal/browsertest $(TESTFLAGS) -count=1 ./...
	@for name in $(BROWSERS); do command -v $$name >/dev/null && exit 0; done; \
	echo "SKIPPED the browser tests: none of $(BROWSERS) is on PATH"
	@for name in $(MODEMS); do command -v $$name >/dev/null || echo "SKIPPED the tests with $$name: it is not on PATH"; done

tidy:
	@set -e; for module in $(MODULES) internal/tools; do $(GO) mod tidy -C $$module $(TIDYFLAGS); done

lint: lint-go lint-scripts lint-python

# The last lines check the packages that have assembly: that of arm64, and the Go fallbacks.
lint-go:
	@files=$$(find . -name node_modules -prune -o -name '*.go' -exec "$$($(GO) env GOROOT)/bin/gofmt" -l {} +) || exit 1; \
	if [ -n "$$files" ]; then echo "not formatted by gofmt:"; echo "$$files"; exit 1; fi
	@set -e; staticcheck="$(call TOOL,staticcheck)"; for module in $(MODULES); do \
		echo "go vet and staticcheck in $$module"; \
		(cd $$module && $(GO) vet ./... && "$$staticcheck" ./...); \
	done
	GOARCH=arm64 $(GO) vet -asmdecl $(ASSEMBLY)
	$(GO) vet -tags purego $(ASSEMBLY)
	"$(call TOOL,staticcheck)" -tags purego $(ASSEMBLY)

# mypy takes one folder at a time, since the trainers' modules have the same names.
lint-python:
	ruff check --no-cache internal/cmd/train
	@set -e; for folder in $(TRAINERS); do echo "mypy in $$folder"; mypy $$folder*.py; done

lint-scripts: node_modules/.package-lock.json
	npm run lint

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --no-audit --no-fund

# One package at a time, so that the benchmarks do not disturb each other.
bench:
	$(GO) test -p 1 -run '^$$' -bench '$(BENCH)' $(PACKAGES)

# go test fuzzes one target at a time. Each one that matches FUZZ gets FUZZTIME.
fuzz:
	@set -e; packages=$$($(GO) list $(PACKAGES)); for package in $$packages; do \
		names=$$($(GO) test -list '^Fuzz' $$package); \
		for name in $$(echo "$$names" | grep '^Fuzz' | grep -E '$(FUZZ)'); do \
			echo "== $$package $$name"; \
			$(GO) test -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 5x $$package; \
		done; \
	done

# GOARM=6 runs on every Raspberry Pi.
dist:
	rm -rf dist
	@set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*}; arch=$${platform#*/}; \
		binary=dist/imgmux-$(VERSION)-$$os-$$arch$$(GOOS=$$os $(GO) env GOEXE); \
		echo $$binary; \
		CGO_ENABLED=0 GOOS=$$os GOARCH=$$arch GOARM=6 \
			$(GO) build -trimpath -ldflags '-s -w $(STAMP)' -o $$binary ./cmd/imgmux; \
	done
	cd dist && $$(command -v sha256sum || echo shasum -a 256) imgmux-* > SHA256SUMS

clean:
	rm -rf bin dist out
