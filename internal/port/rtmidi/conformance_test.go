//go:build system && (linux || darwin)

package rtmidi

import (
	"testing"

	"github.com/momidi-gw/momidi-gw/internal/port"
	"github.com/momidi-gw/momidi-gw/internal/port/porttest"
	"github.com/momidi-gw/momidi-gw/internal/testkit"
)

func conform(t *testing.T, api API) {
	t.Helper()
	var drivers []port.Driver
	for _, name := range []string{port.ClientName, "peer"} {
		driver, err := Open(api, name)
		testkit.Must(t, err)
		t.Cleanup(driver.Close)
		drivers = append(drivers, driver)
	}
	porttest.Run(t, porttest.PeerRig(drivers[0], drivers[1]))
}
