//go:build system && linux

package system

import (
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/momidi-gw/momidi-gw/internal/testkit"
)

func awaitJACKPort(t *testing.T, name string) {
	t.Helper()
	testkit.Eventually(t, name, func() bool { return strings.Contains(succeed(t, "jack_lsp"), name) })
}

func TestHostJACKsOwnClients(t *testing.T) {
	g := runGateway(t, "status_address: 127.0.0.1:0\ninputs: [{port: paddle, profile: k3ng}]\n"+oneOutput, "--driver", "jack")
	dump := start(t, "stdbuf", "-oL", "jack_midi_dump", "radio")
	awaitJACKPort(t, "radio:input")
	succeed(t, "jack_connect", "momidi-gw Out:Out", "radio:input")

	for round := 1; round <= 3; round++ {
		// Note 1 for four seconds in every six, starting two seconds in.
		key := start(t, "jack_midiseq", "paddle", "288000", "96000", "1", "191000")
		dump.output.Await(t, "90 14 7f", round)
		key.signal(t, syscall.SIGTERM)
		_ = key.wait() // it ends by the signal
		dump.output.Await(t, "80 14 00", round)
	}
	g.stop(t, syscall.SIGTERM)
	if heard := regexp.MustCompile(`[89]0 1. ..`).FindAllString(dump.output.String(), -1); len(heard) != 6 {
		t.Errorf("heard %q", heard)
	}
}

func TestHostWithoutAJACKServer(t *testing.T) {
	t.Setenv("JACK_DEFAULT_SERVER", "absent")
	testkit.Contains(t, outcome(t, 1, binary, "run", "--driver", "jack", "--config", configFile(t, "")), "no JACK server is running")
}
