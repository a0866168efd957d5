//go:build system

package winmm

import (
	"testing"

	"github.com/momidi-gw/momidi-gw/internal/port"
	"github.com/momidi-gw/momidi-gw/internal/port/porttest"
	"github.com/momidi-gw/momidi-gw/internal/testkit"
)

// This is run under Wine, and needs two loopback pairs: "Test Key" with "Test Key (B)", and "Test Output (A)" with "Test Output (B)".
func TestConformanceOnWinMM(t *testing.T) {
	driver, err := Open(nil)
	testkit.Must(t, err)
	defer driver.Close()
	farSide := func(t *testing.T, name string, heard *porttest.Recorder) porttest.Far {
		return porttest.FarEnd(t, porttest.Open(t, driver, name+" (B)", port.ReadAndReply, heard))
	}
	porttest.Run(t, porttest.Rig{Driver: driver, Plug: farSide, Join: farSide, FixedPorts: true, GarblesSystemMessages: true})
}
