package daemon

import (
	"bytes"
	"os"

	"golang.org/x/sys/unix"
)

// avoidHugePages starts the program afresh without transparent huge pages, where the system gives
// them to everyone. They would nearly double the gateway's memory, and Go's runtime has taken them
// before any of our code runs. On any failure it returns, and the program goes on as it is.
func avoidHugePages() {
	setting, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	disabled, err := unix.PrctlRetInt(unix.PR_GET_THP_DISABLE, 0, 0, 0, 0)
	if !bytes.Contains(setting, []byte("[always]")) || err != nil || disabled != 0 {
		return
	}
	if self, err := os.Executable(); err == nil && unix.Prctl(unix.PR_SET_THP_DISABLE, 1, 0, 0, 0) == nil {
		_ = unix.Exec(self, os.Args, os.Environ())
	}
}
